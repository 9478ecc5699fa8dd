"""Text on a rounded plate of smoked glass, which is legible on any background."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from zoomer.fonts.shaping import rasterize, reach
from zoomer.render.composite import Label
from zoomer.render.lettering import Lettering, Line
from zoomer.render.styles import PLATE_OPACITY, margin_of
from zoomer.support.pixels import Size

SMALLEST_SIZE = 8

# In units of the text's size.
_LEADING, _BASELINE = 1.4, 1.06
_PADDING = 0.7, 0.25
_CORNER = 0.5
_CLEARANCE = 0.12  # At least, between the ink and the plate's top or bottom.


def room_for(size: int, picture: Size) -> tuple[int, int]:
    """For a plate whose text has this size."""
    return min(picture[0] - 4 * margin_of(picture), 40 * size), picture[1] // 2


@lru_cache(maxsize=16)
def label(text: str, lettering: Lettering, room: tuple[int, int], align: float = 0.5) -> Label:
    """Its lines wrap, and then shrink, to fit in the room's width and height. `align` runs from 0,
    for flush left, to 1."""
    while True:
        size = lettering.size
        width = room[0] - 2 * _PADDING[0] * size
        lines = lettering.wrap(text, width)
        if size <= SMALLEST_SIZE or len(lines) * _LEADING * size <= room[1]:
            return _typeset(balance(text, lines, lettering, width), size, align)
        lettering = replace(lettering, size=max(SMALLEST_SIZE, size * 5 // 6))


def balance(text: str, lines: list[Line], lettering: Lettering, width: float) -> list[Line]:
    """As many lines, narrower, so that a short caption leaves no word alone on its last."""
    if not 1 < len(lines) < 5:
        return lines
    words = *lettering.words(text), *map(lettering.line, text.split())
    longest_unbroken = max((word.width for word in words if word.width <= width), default=0)
    for share in (0.55, 0.65, 0.75, 0.87):
        if longest_unbroken <= width * share:
            narrower = lettering.wrap(text, width * share)
            if len(narrower) == len(lines):
                return narrower
    return lines


@lru_cache(maxsize=2)
def counter_label(text: str, lettering: Lettering, room: tuple[int, int]) -> Label:
    """For a short text that changes in every frame. It is put together from characters that were
    drawn once, which takes a twentieth of the time."""
    size, glyphs = lettering.size, [_glyph(character, lettering) for character in text]
    line = sum(advance for _, advance in glyphs)
    width, height = _plate_size(line, 1, size)
    if width > room[0] or _LEADING * size > room[1]:
        return label(text, lettering, room)
    columns, x = np.zeros((width + 2 * size, height), np.uint8), (width - line) // 2
    for mask, advance in glyphs:
        window = columns[round(x) :][: len(mask)]
        np.maximum(window, mask, out=window)
        x += advance
    return _on_plate(np.ascontiguousarray(columns[size // 2 :][:width].T), size)


@lru_cache(maxsize=128)
def _glyph(character: str, lettering: Lettering) -> tuple[NDArray[np.uint8], float]:
    """Its columns from half the size left of the pen on, and how far the pen moves on."""
    size, line = lettering.size, lettering.line(character)
    box = math.ceil(line.width) + size, _plate_size(0, 1, size)[1]
    mask = rasterize([(line.glyphs, (size // 2, _baseline(0, size)))], box)
    return np.ascontiguousarray(mask.T), line.width


def _typeset(lines: list[Line], size: int, align: float) -> Label:
    width, height = _plate_size(max(line.width for line in lines), len(lines), size)
    above = _overhang(reach(lines[0].glyphs)[0] - _baseline(0, size), size)
    below = _overhang(reach(lines[-1].glyphs)[1] + _baseline(len(lines) - 1, size) - height, size)
    inset = (1 - 2 * align) * _PADDING[0] * size
    placed = (
        (line.glyphs, ((inset + (width - line.width) * align) // 1, above + _baseline(index, size)))
        for index, line in enumerate(lines)
    )
    return _on_plate(rasterize(placed, (width, above + height + below)), size)


def _on_plate(text: NDArray[np.uint8], size: int) -> Label:
    return Label(text, round(_CORNER * size), PLATE_OPACITY, is_dithered=False)


def _overhang(beyond_plate: float, size: int) -> int:
    """The rows that a plate gains for stacked marks, such as Khmer's."""
    return min(max(0, math.ceil(beyond_plate + _CLEARANCE * size)), size)


def _plate_size(line: float, lines: int, size: int) -> tuple[int, int]:
    width, height = line + 2 * _PADDING[0] * size, (lines * _LEADING + 2 * _PADDING[1]) * size
    return math.ceil(width), math.ceil(height)


def _baseline(line: int, size: int) -> int:
    return round((_PADDING[1] + _BASELINE + line * _LEADING) * size)
