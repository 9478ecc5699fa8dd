"""What the ffmpeg at hand says of itself."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from zoomer.encoder import ffmpeg
from zoomer.encoder.codecs import CODECS, NVENC_CODECS, SUBSTITUTES


@dataclass(frozen=True)
class FfmpegReport:
    """Which ffmpeg this is, and which codecs it has."""

    path: Path
    version: str
    codecs: tuple[str, ...]
    missing_codecs: tuple[str, ...]
    nvenc_codecs: tuple[str, ...]  # built in; only a trial encode tells whether a GPU has them


def ffmpeg_report() -> FfmpegReport:
    """Ask ffmpeg about itself. Raises ZoomerError if there is none, or it does not run."""
    needed = [name for name in CODECS if name != "png"]
    return FfmpegReport(
        path=ffmpeg.executable(),
        version=ffmpeg_version(),
        codecs=tuple(filter(can_encode, needed)),
        missing_codecs=tuple(name for name in needed if not can_encode(name)),
        nvenc_codecs=tuple(name for name, it in NVENC_CODECS.items() if has_encoder(it.encoder)),
    )


def can_encode(codec: str) -> bool:
    recipes = (table[codec] for table in (CODECS, SUBSTITUTES) if codec in table)
    return codec == "png" or any(has_encoder(recipe.encoder) for recipe in recipes)


def has_encoder(name: str) -> bool:
    return name in _encoders(ffmpeg.executable())


@cache
def _encoders(program: Path) -> frozenset[str]:
    return frozenset(re.findall(r"^ [VA]\S{5} (\S+)", _ask("-encoders", program), re.MULTILINE))


def ffmpeg_version(program: Path | None = None) -> str:
    version = re.search(r"version (\S+)", _ask("-version", program))
    return version[1] if version else "unknown"


def _ask(option: str, program: Path | None = None) -> str:
    return ffmpeg.run([option], program=program).decode(errors="replace")
