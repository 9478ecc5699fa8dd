"""Tells what kind of file a source is, and reads it."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from zoomer import scene as scenes
from zoomer.errors import InputError
from zoomer.locations.deepdrill import ini_entries, read_deepdrill
from zoomer.locations.dive import dive_to
from zoomer.locations.fields import Data, Fields
from zoomer.locations.fraktaler import SECTIONS, read_fraktaler
from zoomer.locations.kalles import read_kalles
from zoomer.locations.rust_fractal import read_rust_fractal
from zoomer.locations.toml import toml_entries
from zoomer.palettes.files.kalles import kalles_entries
from zoomer.scene import NO_FILES, Scene, find_scene, parse_scene, scene_from_data
from zoomer.scene.problems import refusal
from zoomer.text import LineError, Setting, plain_lines, read_text

MAX_BYTES = 2 * 2**20

_MEDIA = (".png", ".jpg", ".jpeg", ".mp4", ".mov", ".mkv", ".webm")


class LoadedSource(NamedTuple):
    """A scene, from whichever kind of file."""

    scene: Scene
    warnings: tuple[str, ...] = ()
    """One for each setting of another program that the scene does not honour."""


class _LocationFormat(NamedTuple):
    entries: Callable[[str], dict[str, Setting]]
    read: Callable[[Fields], Data]


def _read_toml(fields: Fields) -> Data:
    is_fraktaler = any(key.startswith(SECTIONS) for key in fields.entries)
    return read_fraktaler(fields) if is_fraktaler else read_rust_fractal(fields)


_KALLES = _LocationFormat(kalles_entries, read_kalles)
_FORMATS = {
    ".kfr": _KALLES,
    ".kfp": _KALLES,
    ".toml": _LocationFormat(toml_entries, _read_toml),
    ".ini": _LocationFormat(ini_entries, read_deepdrill),
}


def load_scene(source: str | Path) -> Scene:
    """Load a scene, another program's location, or a picture or video that zoomer made.

    A shipped scene goes by its name. Settings that cannot be honoured each give a UserWarning.
    """
    opened = open_source(source)
    for warning in opened.warnings:
        warnings.warn(warning, stacklevel=2)
    return opened.scene


def open_source(source: str | Path, *, moving: bool = False) -> LoadedSource:
    """A location becomes a dive. With `moving`, so does a picture that carries only one view."""
    path = find_scene(source)
    # Notepad and browsers add `.txt`.
    named = Path(path.stem) if path.suffix.lower() == ".txt" else path
    if format := _FORMATS.get(named.suffix.lower()):
        name = Path(named.stem).stem if named.stem.lower().endswith(".f3") else named.stem
        return _read_location(read_text(path, MAX_BYTES), format, name, path)
    if path.suffix.lower() in _MEDIA:
        scene, notes = _read_carried(path)
        return LoadedSource(
            dive_to(scene) if moving and len(scene.keyframes) == 1 else scene, notes
        )
    return LoadedSource(scenes.load_scene(path))


def _read_location(text: str, format: _LocationFormat, name: str, path: Path) -> LoadedSource:
    try:
        fields = Fields(format.entries(text))
    except LineError as error:
        raise error.in_file(path) from None
    data = format.read(fields)
    if fields.problems:
        raise refusal(str(path), fields.problems, {})
    still = scene_from_data({"version": scenes.VERSION} | data, name=name, source=str(path))
    notes = str(refusal(str(path), fields.warnings, {})).splitlines()
    return LoadedSource(dive_to(still), tuple(notes))


def _read_carried(path: Path) -> LoadedSource:
    from zoomer.encoder.carried import read_scene_text
    from zoomer.encoder.png_text import read_png_text

    # The name becomes the default output's, which must never be this very file.
    name = f"{path.stem}-again"
    if (text := read_scene_text(path)) is not None:
        return LoadedSource(
            parse_scene(text, name=name, folder=NO_FILES, source=f"{path} (its scene)")
        )
    for comment in read_png_text(path).values() if path.suffix.lower() == ".png" else ():
        if "Re:" in comment and "Zoom:" in comment and len(comment) <= MAX_BYTES:
            return _read_location(plain_lines(comment), _KALLES, name, path)
    raise InputError(
        f"{path}: carries no scene; either zoomer did not make it, or an editor or website "
        "has removed the scene. Use the original file"
    )
