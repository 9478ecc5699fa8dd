"""How a video is to be encoded."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Encoding:
    """What the user asked for. None means the default of the file type or codec."""

    codec: str | None = None
    bit_depth: int | None = None
    crf: float | None = None
    preset: str | None = None
    nvenc: bool | None = None
    """None means NVENC under CUDA, if it works."""
