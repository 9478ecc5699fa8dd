"""Grids of labelled pictures."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from zoomer.encoder.pictures import write_picture
from zoomer.render.lettering import Lettering
from zoomer.support.pixels import Pixels

PAPER, INK, FAINT_INK = "#1b1d24", "#eceef4", "#949aab"
_MARGIN, _GUTTER = 32, 16
_HEADING, _HEADING_HEIGHT = Lettering(26), 52
_LABEL, _LABEL_HEIGHT = Lettering(15), 30
_NARROWEST_CELL = 170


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
