"""Files that a scene refers to."""

import re
from pathlib import Path

from zoomer.scene.spelling import describe_value, nearest
from zoomer.support.errors import InputError
from zoomer.support.files import as_on_disk, data_folder

# The usual ones. A file is taken or refused by its content.
AUDIO_SUFFIXES = (
    *(".3g2", ".3gp", ".aac", ".ac3", ".aif", ".aifc", ".aiff", ".amr", ".ape", ".asf", ".au"),
    *(".avi", ".caf", ".dsf", ".dts", ".eac3", ".flac", ".flv", ".m2ts", ".m4a", ".m4b", ".m4v"),
    *(".mka", ".mkv", ".mov", ".mp2", ".mp3", ".mp4", ".mpc", ".mpeg", ".mpg", ".mts", ".oga"),
    *(".ogg", ".ogv", ".opus", ".spx", ".tak", ".ts", ".tta", ".w64", ".wav", ".weba", ".webm"),
    *(".wma", ".wmv", ".wv"),
)

NO_FILES = Path("\0")
"""The folder of a scene from elsewhere, which may not name any file of this machine."""


def file_beside(value: object, folder: Path | None) -> Path:
    """An existing file, as an absolute path, which ffmpeg cannot take for a protocol or flag."""
    if not isinstance(value, str | Path):
        raise ValueError(f"expected a file name, not {describe_value(value)}")
    if folder is NO_FILES:
        raise ValueError(f"{describe_value(value)} is a file, which only a scene file may name")
    name = str(value).strip().replace("\\", "/") if isinstance(value, str) else str(value)
    if isinstance(value, str) and re.match("//|[A-Za-z][A-Za-z0-9+.-]+:/", name):
        raise ValueError(
            f"{describe_value(value)} is an address; put the file beside the scene and name it"
        )
    path = as_on_disk((folder or Path()) / name).absolute()
    if not is_file(path):
        raise ValueError(_why_missing(name, path))
    return path


def audio_file(value: object, folder: Path | None) -> Path:
    """One with a usual suffix is checked only when it is to be heard: a still needs no ffmpeg."""
    path = file_beside(value, folder)
    if path.suffix.lower() not in AUDIO_SUFFIXES:
        from zoomer.encoder.audio import check_audio

        try:
            check_audio(path)
        except InputError as error:
            raise ValueError(str(error)) from None
    return path


def scene_file(value: object, folder: Path | None) -> Path:
    """A file of the user's own comes before a shipped scene of the same name."""
    try:
        return file_beside(value, folder)
    except ValueError:
        if folder is NO_FILES or not (shipped := shipped_scenes().get(str(value))):
            raise
        return shipped


def shipped_scenes() -> dict[str, Path]:
    """The scenes that come with the package, by name."""
    root = data_folder("scenes")
    return {p.relative_to(root).with_suffix("").as_posix(): p for p in sorted(root.rglob("*.yaml"))}


def font_file_or_name(value: object, folder: Path | None) -> Path | str:
    """A scene from elsewhere may name a font that is not installed here, and any scene one that
    came with a release. They get the default."""
    from zoomer.fonts import came_with_a_release, installed_fonts, is_usable

    if not isinstance(value, str) or re.search(r"[/\\]|\.\w{3,5}$", value):
        if not is_usable(path := file_beside(value, folder)):
            raise ValueError(f"{describe_value(path.name)} is not a font; use a .ttf or .otf file")
        return path
    name = " ".join(value.split())
    may_be_absent = folder is NO_FILES or came_with_a_release(name)
    if not may_be_absent and name.casefold() not in installed_fonts():
        guess = nearest(name, installed_fonts())
        fix = f"did you mean {guess}?" if guess else "put its file beside the scene, and name that"
        raise ValueError(f"no font named {describe_value(name)} is installed; {fix}")
    return name


def is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # A name that is too long, or a folder that may not be entered.
        return False


def _why_missing(name: str, path: Path) -> str:
    try:
        others = sorted(other.name for other in path.parent.iterdir())
        guess = next((name for name in others if Path(name).stem == path.stem), None)
        guess = nearest(path.name, others) or guess
    except (OSError, ValueError):
        guess = None
    fix = f"did you mean {guess}?" if guess and guess != path.name else f"put it in {path.parent}"
    return f"there is no file {describe_value(name)}; {fix}"
