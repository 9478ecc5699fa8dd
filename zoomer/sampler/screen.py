"""Where a picture's pixels lie in the plane."""

import math
from dataclasses import dataclass
from functools import cached_property

from gmpy2 import mpq

from zoomer.planner import View, log2, stretch_of
from zoomer.planner.linear import LinearMap
from zoomer.reference.anchors import power_of_two
from zoomer.scene import Point
from zoomer.support.pixels import Size


@dataclass(frozen=True)
class Screen:
    """A view at a size. Lengths are floats in units of 2^exponent, so any depth fits."""

    view: View
    size: Size
    mirror: bool

    @cached_property
    def pixel(self) -> mpq:
        return 2 * self.view.zoom / min(self.size)

    @property
    def exponent(self) -> int:
        """The unit in which a pixel is between 1 and 2 wide."""
        return math.floor(log2(self.pixel))

    def pixel_in(self, exponent: int) -> float:
        return float(self.pixel / power_of_two(exponent))

    @property
    def stretch(self) -> LinearMap:
        return stretch_of(self.view)

    def axes(self, exponent: int) -> tuple[complex, complex]:
        """One pixel to the right, and one down."""
        (right, down), stretch = self.unstretched_axes(exponent), self.stretch
        return stretch(right), stretch(down)

    def unstretched_axes(self, exponent: int) -> tuple[complex, complex]:
        right = _turn(self.view.rotation) * self.pixel_in(exponent)
        return right, right * (1j if self.mirror else -1j)

    def center_from(self, origin: Point, exponent: int) -> complex:
        unit = power_of_two(exponent)
        x, y = ((here - there) / unit for here, there in zip(self.view.center, origin, strict=True))
        return complex(float(x), float(y))


def _turn(degrees: float) -> complex:
    """Exact at right angles, which keeps a symmetric picture symmetric."""
    quarters, rest = divmod(degrees, 90)
    angle = math.radians(rest)
    return (1, 1j, -1, -1j)[int(quarters) % 4] * complex(math.cos(angle), math.sin(angle))
