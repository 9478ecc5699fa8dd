"""Rows of a frame in linear light, on the back end, and their conversion to sRGB pixels."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zoomer.backend import SIDE, Backend, Program, pack

FRAME_PROGRAM = Program.of("frame", SINGLE=1)

Pixels = NDArray[Any]
"""Height x width x 3, sRGB, as uint8 or uint16."""

_DITHER = 0.9


class Canvas:
    """`Canvas` of kernels/canvas.h, padded to whole patches."""

    def __init__(self, backend: Backend, width: int, height: int) -> None:
        self._backend, self._width, self.height = backend, width, height
        self.stride = _padded(width)
        self.light = backend.allocate(3 * 4 * self.stride * _padded(height))

    def develop(self, rows: range, *, deep: bool, dither: bool) -> Callable[[], Pixels]:
        """Start making the pixels of these rows of the picture, which the canvas now holds."""
        kind = np.dtype(np.uint16 if deep else np.uint8)
        shape = len(rows), self._width, 3
        pixels = self._backend.allocate(math.prod(shape) * kind.itemsize)
        job = pack(
            "Develop",
            FRAME_PROGRAM,
            light=self.light,
            pixels=pixels,
            stride=self.stride,
            width=self._width,
            top=rows.start,
            deep=deep,
            dither=_DITHER if dither and not deep else 0,
        )
        self._backend.launch(FRAME_PROGRAM, "develop", job, self._width, len(rows))
        arrived = self._backend.fetch(pixels)
        return lambda: arrived().view(kind).reshape(shape)


def _padded(length: int) -> int:
    return SIDE * math.ceil(length / SIDE)
