"""White text on a rounded plate of smoked glass, which is legible on any background."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from zoomer.color.canvas import Pixels
from zoomer.render.lettering import draw_line, line_width, wrapped

SMALLEST_SIZE = 8

# In units of the text's size.
_LEADING, _BASELINE = 1.4, 1.06
_PADDING = 0.7, 0.25
_CORNER = 0.5

_PLATE_OPACITY = 0.74


@dataclass(frozen=True)
class Label:
    text: NDArray[np.uint8]
    plate: NDArray[np.uint8]

    @property
    def width(self) -> int:
        return int(self.text.shape[1])

    @property
    def height(self) -> int:
        return int(self.text.shape[0])

    def blend(self, pixels: Pixels, left: int, top: int, opacity: float) -> None:
        """In place. The label may lie partly or wholly outside the pixels."""
        rows = slice(max(0, top), max(0, top + self.height))
        window = pixels[rows, max(0, left) : max(0, left + self.width)]
        text, plate = (
            mask[max(0, -top) :, max(0, -left) :][: window.shape[0], : window.shape[1], None]
            * np.float32(opacity / 255)
            for mask in (self.text, self.plate)
        )
        white = np.iinfo(pixels.dtype).max
        window[:] = window * ((1 - _PLATE_OPACITY * plate) * (1 - text)) + (white * text + 0.5)


@lru_cache(maxsize=16)
def label(text: str, size: int, room: tuple[int, int]) -> Label:
    """Centred lines. They wrap, and then shrink, to fit in the room's width and height."""
    while True:
        width = room[0] - 2 * _PADDING[0] * size
        lines = wrapped(text, size, width)
        if size <= SMALLEST_SIZE or len(lines) * _LEADING * size <= room[1]:
            return _set(_balanced(text, lines, size, width), size)
        size = max(SMALLEST_SIZE, size * 5 // 6)


def _balanced(text: str, lines: list[str], size: int, width: float) -> list[str]:
    """As many lines, narrower, so that a short caption leaves no word alone on its last."""
    longest_word = max((line_width(word, size) for word in text.split()), default=0)
    for share in (0.55, 0.65, 0.75, 0.87) if 1 < len(lines) < 5 else ():
        if longest_word <= width * share or longest_word > width:
            narrower = wrapped(text, size, width * share)
            if len(narrower) == len(lines):
                return narrower
    return lines


def _set(lines: list[str], size: int) -> Label:
    widths = [line_width(line, size) for line in lines]
    width = math.ceil(max(widths, default=0) + 2 * _PADDING[0] * size)
    height = math.ceil((len(lines) * _LEADING + 2 * _PADDING[1]) * size)
    text = Image.new("L", (width, height))
    for index, line in enumerate(lines):
        baseline = round((_PADDING[1] + _BASELINE + index * _LEADING) * size)
        draw_line(ImageDraw.Draw(text), ((width - widths[index]) // 2, baseline), line, size, 255)
    return Label(np.asarray(text), _plate(width, height, round(_CORNER * size)))


def _plate(width: int, height: int, radius: int) -> NDArray[np.uint8]:
    inward = np.arange(radius, 0, -1) - 0.5
    corner = 255 * np.clip(radius + 0.5 - np.hypot(inward, inward[:, None]), 0, 1)
    plate = np.full((height, width), 255, np.uint8)
    for turned in (plate, plate[::-1], plate[:, ::-1], plate[::-1, ::-1]):
        turned[:radius, :radius] = corner
    return plate
