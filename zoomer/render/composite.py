"""What kernels/film/composite.h lays over a frame."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from zoomer.palettes import Rgb
from zoomer.scene.color import WHITE


@dataclass(frozen=True, eq=False)
class Label:
    """A picture on a plate of its size."""

    text: NDArray[np.uint8]
    """Its coverage by row and column. Or by row, plane and column, with no plane for a bare plate,
    and for a logo alpha, red, green and blue."""
    corner: int = 0
    """The radius of the plate's corners."""
    plate_opacity: float = 0
    plate_grey: float = 0
    feather: int = 0
    color: Rgb = WHITE
    is_dithered: bool = True
    rolls: bool = False
    """Then it may lie between rows, and its first and last are blank."""

    @property
    def planes(self) -> int:
        return 1 if self.text.ndim == 2 else int(self.text.shape[1])

    @property
    def width(self) -> int:
        return int(self.text.shape[-1])

    @property
    def height(self) -> int:
        return int(self.text.shape[0])

    def record(self, address: int, left: int, top: float, opacity: float) -> tuple[float, ...]:
        """The kernel's struct. What rolls is filtered by a quadratic B-spline, which blurs alike
        wherever it lies between rows. Linear interpolation would pulse."""
        row = round(top)
        above, below = (self.rolls * (0.5 + way * (top - row)) ** 2 / 2 for way in (1, -1))
        picture = address, self.planes, left, row, self.width, self.height, above, below
        plate = self.corner, self.feather, self.plate_grey, self.plate_opacity * opacity
        return *picture, *self.color, opacity, *plate, self.is_dithered


Placed = tuple[Label, int, float, float]
"""With its left, top and opacity."""
