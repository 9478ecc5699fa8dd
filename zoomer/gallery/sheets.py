"""Grids of labelled pictures: any sheet, and a scene's contact sheet."""

import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from zoomer.encoder.pictures import check_picture_path, write_picture
from zoomer.planner import Camera, View
from zoomer.render.lettering import Lettering
from zoomer.render.overlay import magnification_text
from zoomer.render.pipeline import open_renderer
from zoomer.render.renderer import miniature
from zoomer.scene import Scene
from zoomer.support.files import refuse_to_replace
from zoomer.support.options import Options
from zoomer.support.pixels import Pixels, on_checkerboard
from zoomer.support.progress import Progress

PAPER, INK, FAINT_INK = "#1b1d24", "#eceef4", "#949aab"
_MARGIN, _GUTTER = 32, 16
_HEADING, _HEADING_HEIGHT = Lettering(26), 52
_LABEL, _LABEL_HEIGHT = Lettering(15), 30
_NARROWEST_CELL = 170

_CONTACT_COLUMNS, _CONTACT_ROWS = 5, 4
_CONTACT_SIDE = 300
_CONTACT_SAMPLES = 2


@dataclass(frozen=True)
class Cell:
    """A picture on a sheet, and the two texts under it."""

    pixels: Pixels
    label: str
    remark: str = ""


def write_sheet(
    path: Path,
    heading: str,
    cells: list[Cell],
    columns: int,
    strip: Callable[[int], Image.Image] | None = None,
) -> None:
    """The cells are all of one width. `strip` draws what goes under them, given its width."""
    width = max(cells[0].pixels.shape[1], _NARROWEST_CELL)
    across, rows = width + _GUTTER, [cells[i : i + columns] for i in range(0, len(cells), columns)]
    heights = (max(len(cell.pixels) for cell in row) + _LABEL_HEIGHT + _GUTTER for row in rows)
    *tops, bottom = accumulate(heights, initial=_MARGIN + _HEADING_HEIGHT)
    inner = columns * across - _GUTTER
    under = strip(inner) if strip else None
    height = bottom + (under.height if under else -_GUTTER) + _MARGIN
    sheet = Image.new("RGB", (inner + 2 * _MARGIN, height), PAPER)
    if under:
        sheet.paste(under, (_MARGIN, bottom))
    heading, start = _HEADING.shorten(heading, inner), (_MARGIN, _MARGIN + _HEADING.size)
    _HEADING.draw(ImageDraw.Draw(sheet), start, heading, INK)
    for row, top in zip(rows, tops, strict=True):
        for column, cell in enumerate(row):
            _place(sheet, cell, _MARGIN + column * across, top, width)
    write_picture(path, [np.asarray(sheet)], sheet.size)


def _place(sheet: Image.Image, cell: Cell, left: int, top: int, width: int) -> None:
    sheet.paste(Image.fromarray(cell.pixels), (left, top))
    draw, baseline = ImageDraw.Draw(sheet), top + len(cell.pixels) + _LABEL.size + 7
    room = width - _LABEL.width(cell.remark)
    _LABEL.draw(draw, (left, baseline), _LABEL.shorten(cell.label, room), INK)
    _LABEL.draw(draw, (left + room, baseline), cell.remark, FAINT_INK)


def write_contact_sheet(scene: Scene, path: Path, progress: Progress) -> None:
    check_picture_path(path)
    refuse_to_replace(scene.input_files, path)
    camera, cells = Camera(scene), []
    count = min(_CONTACT_COLUMNS * _CONTACT_ROWS, camera.frame_count) if scene.keyframes[1:] else 1
    times = [camera.duration * Fraction(index, max(1, count - 1)) for index in range(count)]
    for view, pixels in miniatures(scene, _CONTACT_SIDE, times, progress):
        cells.append(Cell(pixels, _clock(view.time), magnification_text(view.zoom)))
        progress.advance("sheet", len(cells), count)
    write_sheet(path, scene.title or scene.name, cells, min(count, _CONTACT_COLUMNS))


def contact_sheet_png(scene: Scene) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        write_contact_sheet(scene, path := Path(folder, "sheet.png"), Progress())
        return path.read_bytes()


def miniatures(
    scene: Scene, longer_side: int, times: list[Fraction], progress: Progress
) -> Iterator[tuple[View, Pixels]]:
    small = miniature(scene, longer_side, _CONTACT_SAMPLES)
    renderer = open_renderer(small, Options(), progress, wanted=times)
    for view in map(renderer.plan.at, times):
        yield view, on_checkerboard(np.concatenate(list(renderer.strips(view))))


def _clock(time: Fraction) -> str:
    minutes, hundredths = divmod(round(time * 100), 6000)
    return f"{minutes}:{hundredths / 100:05.2f}"
