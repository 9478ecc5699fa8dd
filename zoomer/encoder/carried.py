"""Reading back the scene that a picture or video carries."""

from collections.abc import Callable
from pathlib import Path

from zoomer.encoder import envelope
from zoomer.encoder.jpeg import read_jpeg_envelope
from zoomer.encoder.png import SIGNATURE
from zoomer.encoder.png_text import read_png_envelope
from zoomer.encoder.reading import reading
from zoomer.encoder.tags import read_video_envelope

# Files are known by their first bytes, whatever their names: (offset, signature, reader).
_READERS: tuple[tuple[int, bytes, Callable[[Path], bytes | None]], ...] = (
    (0, SIGNATURE, read_png_envelope),
    (0, b"\xff\xd8\xff", read_jpeg_envelope),
    (0, b"\x1a\x45\xdf\xa3", read_video_envelope),
    (4, b"ftyp", read_video_envelope),
)
_CARRYING_SUFFIXES = (".png", ".jpg", ".jpeg", ".mp4", ".mov", ".mkv", ".webm")


def read_scene_text(path: Path) -> str | None:
    """The scene in `path`, or None if it has none. No pixel is decoded."""
    with reading(path):
        packed = _read_envelope(path)
        return None if packed is None else envelope.unpack(packed)


def _read_envelope(path: Path) -> bytes | None:
    with path.open("rb") as file:
        start = file.read(16)
    for offset, signature, read in _READERS:
        if start.startswith(signature, offset):
            return read(path)
    if path.suffix.lower() in _CARRYING_SUFFIXES:
        raise ValueError(f"it is not a {path.suffix} file")
    return None
