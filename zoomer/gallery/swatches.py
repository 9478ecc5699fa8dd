"""A sheet of palettes, each as a bar."""

from pathlib import Path

import numpy as np

from zoomer.color.canvas import Pixels
from zoomer.color.gradient import gradient
from zoomer.encoder import check_picture_path
from zoomer.errors import InputError
from zoomer.gallery.sheet import Cell, write_sheet
from zoomer.palettes import Stops, find_palette
from zoomer.palettes.own import DEFAULT, OWN
from zoomer.scene import Color
from zoomer.scene.keys import kind_of

_WIDTH, _HEIGHT = 560, 72


def write_swatches(names: list[str], path: Path) -> None:
    """`names` are written as in a scene's `palette`. Without any, the sheet shows our own."""
    check_picture_path(path)
    cells = [
        Cell(_bar(_palette(name)), name, "default" * (name == DEFAULT)) for name in names or OWN
    ]
    write_sheet(path, "Palettes", cells, columns=1 if len(cells) < 4 else 2)


def _palette(name: str) -> Stops:
    kind = kind_of(Color, "palette")
    assert kind
    try:
        return find_palette(kind.read(name, Path()))
    except ValueError as error:
        raise InputError(str(error)) from None


def _bar(stops: Stops) -> Pixels:
    """Once through the palette."""
    light = gradient(stops, "oklab", _WIDTH, cyclic=stops.closes)
    srgb = np.where(light <= 0.0031308, light * 12.92, 1.055 * light ** (1 / 2.4) - 0.055)
    return np.tile(np.rint(srgb * 255).astype(np.uint8), (_HEIGHT, 1, 1))
