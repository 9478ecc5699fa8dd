"""The geometry of reuse: nested lattices fixed in the plane. See docs/internals/reuse.md.

Level e is the square lattice of spacing 2^e. With its three shifted copies it makes level e - 1,
so a dive only ever adds samples. The copies fade in so that a pixel's noise stays the same.
"""

import copy
import math
from dataclasses import dataclass

from gmpy2 import mpq

from zoomer.planner import View, log2, stretch_of
from zoomer.planner.linear import IDENTITY, LinearMap
from zoomer.reference.anchors import power_of_two
from zoomer.sampler.screen import Screen
from zoomer.scene import Point
from zoomer.support.pixels import Size

ORIGIN = mpq(2, 5), mpq(1, 3)
"""No level then has a row on the real axis, where the set is a line too thin to deserve one."""

SHIFTS = (0, 0), (1, 1), (1, 0), (0, 1)
"""Of a level's own lattice and its three copies, in half spacings."""

# A copy fades in by this power of its phase, which keeps the variance of a pixel nearly level.
_FADE = 1.7

# A copy is left out until its weight is a 32nd. By then a 12th of its samples are out of view.
_LATE_START = math.pow(1 / 32, 1 / _FADE)

# Lattices are stretched in steps of this, in the logarithm. A view is then within 7% of its own.
STRETCH_STEP = 0.1

# In doublings. A view reads two levels, and each serves the next finer one too.
_SHARING = 2.01 + _LATE_START / 2


@dataclass(frozen=True)
class Chart:
    """A fractal, and the coordinates in which its lattices are square. They count from ORIGIN."""

    julia: Point | None
    stretch: LinearMap

    @staticmethod
    def of(view: View) -> "Chart":
        """Stretches form a hyperbolic plane. These lie on rings in it, evenly spaced."""
        stretch = stretch_of(view)
        if not (radius := round(stretch.log_factor / STRETCH_STEP) * STRETCH_STEP):
            return Chart(view.julia, IDENTITY)
        sectors = math.ceil(math.pi * math.sinh(2 * radius) / STRETCH_STEP)
        degrees = round(stretch.angle / 180 * sectors) % sectors * 180 / sectors
        return Chart(view.julia, LinearMap.stretching(math.exp(radius), degrees))

    def coordinates(self, place: Point) -> Point:
        x, y = place[0] - ORIGIN[0], place[1] - ORIGIN[1]
        if self.stretch == IDENTITY:
            return x, y
        a, c, b, d = map(mpq, self.stretch.columns)
        return (d * x - b * y) / (a * d - b * c), (a * y - c * x) / (a * d - b * c)

    def place(self, x: mpq, y: mpq) -> Point:
        across, up = self.stretch.exactly((x, y))
        return ORIGIN[0] + across, ORIGIN[1] + up


def density_for(samples: int) -> float:
    """Samples a pixel that match `samples` of a pixel's own: each also serves its neighbours."""
    return max(1.0, 0.9 * samples)


def log2_finest_pixel(density: float) -> float:
    """In a level's spacings, where it ends."""
    return (math.log2(density) - _LATE_START) / 2 - 1


def window_side(density: float, *, quincunx: bool) -> int:
    """In half spacings: the widest that the filter gets."""
    widest_pixel = math.sqrt(density) * math.pow(2, 1 - (_LATE_START + (not quincunx)) / 2)
    return math.ceil(widest_pixel * (1 + 1 / math.sqrt(density)))


class Footprint:
    """A view on its level. Lengths are in that level's spacings.

    In the first half of a doubling only the diagonal copy has begun to fade in, and the samples
    form a quincunx. In the second half they form the full lattice of the next level.
    """

    def __init__(self, screen: Screen, density: float) -> None:
        self.screen = screen
        self.rows = range(screen.size[1])
        """Those of the picture that it is made for. `whole` and `fraction` are the picture's."""
        fineness = log2(screen.pixel) - math.log2(density) / 2
        self.level = math.ceil(fineness + _LATE_START / 2)
        phase = 2 * (self.level - fineness)
        self.is_quincunx = phase <= 1 + _LATE_START
        diagonal, others = min(phase, 1), 0 if self.is_quincunx else min(phase - 1, 1)
        self.fades = math.pow(diagonal, _FADE), math.pow(others, _FADE)
        """The weights of the diagonal copy, and of the other two."""
        self.chart = Chart.of(screen.view)
        self.residual = self.chart.stretch.inverse @ screen.stretch
        """From the unsheared picture to the chart."""
        right, down = screen.unstretched_axes(self.level)
        self.axes = self.residual(right), self.residual(down)

        unit = power_of_two(self.level)
        center = self.chart.coordinates(screen.view.center)
        (column, x), (row, y) = (divmod(part / unit, 1) for part in center)
        self.whole = int(column), int(row)
        """The lattice point at or before the centre."""
        self.fraction = complex(x, y)

        # The filter is a pixel's box, blurred by a sample's: the same on screen at every phase.
        pixel, blur = abs(right), 1 / math.sqrt(density)
        self.window = window_side(density, quincunx=self.is_quincunx)
        self.reach, self.plateau = pixel * (1 + blur) / 2, pixel * blur

    def strip(self, rows: range) -> "Footprint":
        strip = copy.copy(self)
        strip.rows = rows
        return strip

    @property
    def size(self) -> Size:
        return self.screen.size[0], len(self.rows)

    @property
    def middle(self) -> complex:
        """That of its rows, from `whole`."""
        below = (self.rows.start + self.rows.stop - self.screen.size[1]) / 2
        return self.fraction + below * self.axes[1]

    @property
    def extent(self) -> complex:
        """From the middle to the corner of the box that holds every texel read."""
        (width, height), (right, down) = self.size, self.axes
        x = abs(right.real) * width + abs(down.real) * height
        y = abs(right.imag) * width + abs(down.imag) * height
        return complex(x, y) / 2 + (1 + 1j) * (self.reach + 2)

    def center_from(self, point: tuple[int, int]) -> complex:
        """Cut off far beyond any frame, so that it fits a float."""
        x, y = (max(-(2**50), min(a - b, 2**50)) for a, b in zip(self.whole, point, strict=True))
        return complex(x, y) + self.middle


def tile_depths(deepest: View, highest: View) -> tuple[float, float]:
    """log2 of the zooms of all views that may share a level's tiles with those between these."""
    return log2(deepest.zoom) - _SHARING, log2(highest.zoom) + _SHARING
