"""Files that a scene refers to."""

import re
from pathlib import Path

from zoomer.scene.spelling import nearest, shown

# No playlists: ffmpeg would follow the addresses in them.
AUDIO_SUFFIXES = (
    *(".aac", ".ac3", ".aif", ".aiff", ".flac", ".m4a", ".mka", ".mkv", ".mov", ".mp3", ".mp4"),
    *(".oga", ".ogg", ".opus", ".wav", ".webm", ".wma"),
)

NO_FILES = Path("\0")
"""The folder of a scene from elsewhere, which may not name any file of this machine."""


def file_beside(value: object, folder: Path | None) -> Path:
    """An existing file, as an absolute path, which ffmpeg cannot take for a protocol or flag."""
    if not isinstance(value, str | Path):
        raise ValueError(f"expected a file name, not {shown(value)}")
    if folder is NO_FILES:
        raise ValueError(f"{shown(value)} is a file, which only a scene file may name")
    name = str(value).strip().replace("\\", "/") if isinstance(value, str) else str(value)
    if isinstance(value, str) and re.match("//|[A-Za-z][A-Za-z0-9+.-]+:/", name):
        raise ValueError(f"{shown(value)} is an address; put the file beside the scene and name it")
    path = ((folder or Path()) / name).absolute()
    if not is_file(path):
        raise ValueError(_why_missing(name, path))
    return path


def audio_file(value: object, folder: Path | None) -> Path:
    path = file_beside(value, folder)
    if path.suffix.lower() not in AUDIO_SUFFIXES:
        raise ValueError(f"{shown(value)} is not audio; use one of {' '.join(AUDIO_SUFFIXES)}")
    return path


def is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # A name that is too long, or a folder that may not be entered.
        return False


def _why_missing(name: str, path: Path) -> str:
    try:
        guess = nearest(path.name, (other.name for other in path.parent.iterdir()))
    except (OSError, ValueError):
        guess = None
    fix = f"did you mean {guess}?" if guess and guess != path.name else "put it beside the scene"
    return f"there is no file {shown(name)}; {fix}"
