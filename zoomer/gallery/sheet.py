"""A grid of labelled pictures under a heading."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from zoomer.color.canvas import Pixels
from zoomer.encoder import write_picture
from zoomer.render.lettering import draw_line, line_width, shortened

_PAPER, _INK, _FAINT_INK = "#1b1d24", "#eceef4", "#949aab"
_MARGIN, _GUTTER = 32, 16
_HEADING_SIZE, _HEADING_HEIGHT = 26, 52
_LABEL_SIZE, _LABEL_HEIGHT = 15, 30
_NARROWEST_CELL = 170


@dataclass(frozen=True)
class Cell:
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
    heading, start = shortened(heading, _HEADING_SIZE, inner[0]), (_MARGIN, _MARGIN + _HEADING_SIZE)
    draw_line(ImageDraw.Draw(sheet), start, heading, _HEADING_SIZE, _INK)
    for index, cell in enumerate(cells):
        row, column = divmod(index, columns)
        _place(
            sheet, cell, _MARGIN + column * across, _MARGIN + _HEADING_HEIGHT + row * down, width
        )
    write_picture(path, [np.asarray(sheet)], sheet.size)


def _place(sheet: Image.Image, cell: Cell, left: int, top: int, width: int) -> None:
    sheet.paste(Image.fromarray(cell.pixels), (left, top))
    draw, baseline = ImageDraw.Draw(sheet), top + len(cell.pixels) + _LABEL_SIZE + 7
    room = width - line_width(cell.remark, _LABEL_SIZE)
    draw_line(draw, (left, baseline), shortened(cell.label, _LABEL_SIZE, room), _LABEL_SIZE, _INK)
    draw_line(draw, (left + room, baseline), cell.remark, _LABEL_SIZE, _FAINT_INK)
