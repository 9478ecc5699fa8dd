"""Grids of labelled pictures: a scene's contact sheet, and palettes' swatches."""

import math
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from zoomer.color.spaces import gradient
from zoomer.encoder.pictures import check_picture_path, write_picture
from zoomer.errors import InputError
from zoomer.options import Options
from zoomer.palettes import Stops, find_palette
from zoomer.palettes.stops import DEFAULT, OWN
from zoomer.pixels import Pixels
from zoomer.progress import Progress
from zoomer.render.lettering import Lettering
from zoomer.render.overlay import magnification_text
from zoomer.render.renderer import Renderer
from zoomer.scene import Color, Scene, override
from zoomer.scene.keys import value_type_of

_PAPER, _INK, _FAINT_INK = "#1b1d24", "#eceef4", "#949aab"
_MARGIN, _GUTTER = 32, 16
_HEADING, _HEADING_HEIGHT = Lettering(26), 52
_LABEL, _LABEL_HEIGHT = Lettering(15), 30
_NARROWEST_CELL = 170

_CONTACT_COLUMNS, _CONTACT_ROWS = 5, 4
_CONTACT_SIDE = 300
_CONTACT_SAMPLES = 2

_SWATCH_WIDTH, _SWATCH_HEIGHT = 560, 72


@dataclass(frozen=True)
class Cell:
    """A picture on a sheet, and the two texts under it."""

    pixels: Pixels
    label: str
    remark: str = ""


def write_sheet(path: Path, heading: str, cells: list[Cell], columns: int) -> None:
    """The cells are all of one size."""
    height, width = cells[0].pixels.shape[:2]
    width = max(width, _NARROWEST_CELL)
    across, down = width + _GUTTER, height + _LABEL_HEIGHT + _GUTTER
    inner = columns * across - _GUTTER, _HEADING_HEIGHT + math.ceil(len(cells) / columns) * down
    sheet = Image.new("RGB", (inner[0] + 2 * _MARGIN, inner[1] + 2 * _MARGIN - _GUTTER), _PAPER)
    heading, start = _HEADING.shorten(heading, inner[0]), (_MARGIN, _MARGIN + _HEADING.size)
    _HEADING.draw(ImageDraw.Draw(sheet), start, heading, _INK)
    for index, cell in enumerate(cells):
        row, column = divmod(index, columns)
        _place(
            sheet, cell, _MARGIN + column * across, _MARGIN + _HEADING_HEIGHT + row * down, width
        )
    write_picture(path, [np.asarray(sheet)], sheet.size)


def _place(sheet: Image.Image, cell: Cell, left: int, top: int, width: int) -> None:
    sheet.paste(Image.fromarray(cell.pixels), (left, top))
    draw, baseline = ImageDraw.Draw(sheet), top + len(cell.pixels) + _LABEL.size + 7
    room = width - _LABEL.width(cell.remark)
    _LABEL.draw(draw, (left, baseline), _LABEL.shorten(cell.label, room), _INK)
    _LABEL.draw(draw, (left + room, baseline), cell.remark, _FAINT_INK)


def write_contact_sheet(scene: Scene, path: Path, progress: Progress) -> None:
    check_picture_path(path)
    renderer = Renderer(miniature(scene, _CONTACT_SIDE, _CONTACT_SAMPLES), Options(), progress)
    camera, cells = renderer.plan.camera, []
    count = (
        min(_CONTACT_COLUMNS * _CONTACT_ROWS, camera.frame_count) if len(scene.keyframes) > 1 else 1
    )
    for index in range(count):
        view = camera.at(camera.duration * Fraction(index, max(1, count - 1)))
        pixels = np.concatenate(list(renderer.strips(view)))
        cells.append(Cell(pixels, _clock(view.time), magnification_text(view.zoom)))
        progress.advance("sheet", index + 1, count)
    write_sheet(path, scene.title or scene.name, cells, min(count, _CONTACT_COLUMNS))


def miniature(scene: Scene, longer_side: int, samples: int) -> Scene:
    """Without lettering, which could not be read, or blur."""
    size = [max(1, round(side * longer_side / max(scene.size))) for side in scene.size]
    plain = scene.model_copy(update={"captions": (), "depth_counter": False, "shutter": 0.0})
    return override(plain, size=size, samples=samples)


def _clock(time: Fraction) -> str:
    minutes, hundredths = divmod(round(time * 100), 6000)
    return f"{minutes}:{hundredths / 100:05.2f}"


def write_swatches(names: list[str], path: Path) -> None:
    """`names` are written as in a scene's `palette`. Without any, the sheet shows our own."""
    check_picture_path(path)
    cells = [
        Cell(_bar(_palette(name)), name, "default" * (name == DEFAULT)) for name in names or OWN
    ]
    write_sheet(path, "Palettes", cells, columns=1 if len(cells) < 4 else 2)


def _palette(name: str) -> Stops:
    kind = value_type_of(Color, "palette")
    assert kind
    try:
        return find_palette(kind.read(name, Path()))
    except ValueError as error:
        raise InputError(str(error)) from None


def _bar(stops: Stops) -> Pixels:
    """Once through the palette."""
    light = gradient(stops, "oklab", _SWATCH_WIDTH, cyclic=stops.closes)
    srgb = np.where(light <= 0.0031308, light * 12.92, 1.055 * light ** (1 / 2.4) - 0.055)
    return np.tile(np.rint(srgb * 255).astype(np.uint8), (_SWATCH_HEIGHT, 1, 1))
