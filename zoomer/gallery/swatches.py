"""`zoomer palettes`: the looks, each on a shallow and a deep view, and palettes as bars."""

from pathlib import Path

import numpy as np

from zoomer.encoder.pictures import check_picture_path
from zoomer.gallery.sheets import Cell, write_sheet
from zoomer.library.api import render_image
from zoomer.palettes import Stops, find_palette, split_entry
from zoomer.palettes.spaces import gradient
from zoomer.palettes.stops import DEFAULT, OWN
from zoomer.scene import Color, load_scene, override, still_scene
from zoomer.scene.color import Palette
from zoomer.scene.keys import value_type_of
from zoomer.scene.looks import DEFAULT_LOOK, LOOKS
from zoomer.support.errors import InputError
from zoomer.support.files import refuse_to_replace
from zoomer.support.pixels import Pixels
from zoomer.support.progress import Progress, Pulses

_WIDTH, _BAR_HEIGHT, _PICTURE_HEIGHT = 560, 72, 200

# Shipped scenes, each with a zoom on the way to its last centre.
_VIEWS = ("seahorse", "1.6e-3"), ("deep-145", "1e-88")


def write_swatches(names: list[str], path: Path, progress: Progress) -> None:
    """`names` are written as in a scene's `palette`. Without any, it shows all our own."""
    check_picture_path(path)
    cells = []
    for name in names or OWN:
        if isinstance(palette := _palette(name), Path):
            refuse_to_replace([split_entry(palette)[0]], path)
        cells.append(Cell(_bar(find_palette(palette)), name, "default" * (name == DEFAULT)))
    if names:
        write_sheet(path, "Palettes", cells, columns=1 if len(cells) < 4 else 2)
    else:
        write_sheet(path, "Looks and palettes", look_cells(progress) + cells, columns=3)


def look_cells(progress: Progress) -> list[Cell]:
    views = [still_scene(load_scene(name), zoom=zoom) for name, zoom in _VIEWS]
    size, cells = (_WIDTH // len(views), _PICTURE_HEIGHT), []
    for name, look in LOOKS.items():
        scenes = (override(view, size=size, samples=4, look=name) for view in views)
        unlabelled = (scene.model_copy(update={"depth_counter": False}) for scene in scenes)
        pixels = np.hstack([render_image(scene, progress=Pulses(progress)) for scene in unlabelled])
        cells.append(Cell(pixels, name + " (default)" * (name == DEFAULT_LOOK), look.summary))
        progress.advance("looks", len(cells), len(LOOKS))
    return cells


def _palette(name: str) -> Palette:
    kind = value_type_of(Color, "palette")
    assert kind
    try:
        palette: Palette = kind.read(name, Path())
    except ValueError as error:
        raise InputError(str(error)) from None
    return palette


def _bar(stops: Stops) -> Pixels:
    """Once through the palette."""
    light = gradient(stops, "oklab", _WIDTH, cyclic=stops.closes)
    srgb = np.where(light <= 0.0031308, light * 12.92, 1.055 * light ** (1 / 2.4) - 0.055)
    return np.tile(np.rint(srgb * 255).astype(np.uint8), (_BAR_HEIGHT, 1, 1))
