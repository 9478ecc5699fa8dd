"""The geometry of reuse: nested lattices fixed in the plane. See docs/reuse.md.

Level e is the square lattice of spacing 2^e. With its three shifted copies it makes level e - 1,
so a dive only ever adds samples. The copies fade in so that a pixel's noise stays the same.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from zoomer.planner import log2
from zoomer.reference.anchors import power_of_two
from zoomer.sampler.screen import Screen

ORIGIN = mpq(2, 5), mpq(1, 3)
"""No level then has a row on the real axis, where the set is a line too thin to deserve one."""

Shift = tuple[int, int]
"""In half spacings."""

UNSHIFTED: Shift = (0, 0)
SHIFTS: tuple[Shift, ...] = (UNSHIFTED, (1, 1), (1, 0), (0, 1))

# A copy fades in by this power of its phase, which keeps the variance of a pixel nearly level.
_FADE = 1.7


def density_for(samples: int) -> float:
    """Samples a pixel that match `samples` of a pixel's own: each also serves its neighbours."""
    return max(1.0, 0.9 * samples)


@dataclass(frozen=True)
class Footprint:
    """A frame on its level. Lengths are in that level's spacings."""

    screen: Screen
    density: float

    @cached_property
    def _fineness(self) -> float:
        return log2(self.screen.pixel) - math.log2(self.density) / 2

    @cached_property
    def level(self) -> int:
        return math.ceil(self._fineness)

    @cached_property
    def weights(self) -> dict[Shift, float]:
        phase = 2 * (self.level - self._fineness)
        diagonal, others = min(phase, 1) ** _FADE, max(phase - 1, 0) ** _FADE
        weights = zip(SHIFTS, (1, diagonal, others, others), strict=True)
        return {shift: weight for shift, weight in weights if weight > 0}

    @cached_property
    def axes(self) -> tuple[complex, complex]:
        return self.screen.axes(self.level)

    @cached_property
    def whole(self) -> tuple[int, int]:
        """The lattice point at or before the centre."""
        x, y = (int(part // 1) for part in self._center)
        return x, y

    @cached_property
    def fraction(self) -> complex:
        return complex(*(float(a - b) for a, b in zip(self._center, self.whole, strict=True)))

    @cached_property
    def _center(self) -> list[mpq]:
        unit = power_of_two(self.level)
        return [(a - b) / unit for a, b in zip(self.screen.view.center, ORIGIN, strict=True)]

    @property
    def plateau(self) -> float:
        """The filter is a pixel's box, blurred by a sample's: the same on screen at every phase."""
        return abs(self.axes[0]) * min(1, 1 / math.sqrt(self.density))

    @property
    def reach(self) -> float:
        return abs(self.axes[0]) * (1 + 1 / math.sqrt(self.density)) / 2

    @property
    def taps(self) -> int:
        return math.ceil(2 * self.reach)

    @property
    def extent(self) -> complex:
        """From the centre to the corner of the box that holds every texel read."""
        (width, height), (right, down) = self.screen.size, self.axes
        x = abs(right.real) * width + abs(down.real) * height
        y = abs(right.imag) * width + abs(down.imag) * height
        return complex(x, y) / 2 + (1 + 1j) * (self.reach + 2)

    def touches(
        self, centers: NDArray[np.complex128], side: int | NDArray[np.int64]
    ) -> NDArray[np.bool_]:
        """Whether the filter reads within squares, given by their centres relative to `whole`."""
        (width, height), right = self.screen.size, self.axes[0]
        pixel, turn, half = abs(right), right / abs(right), side / 2 + self.reach + 1
        offsets = centers - self.fraction
        turned, half_turned = offsets / turn, half * (abs(turn.real) + abs(turn.imag))
        touching: NDArray[np.bool_] = (
            (abs(turned.real) <= width * pixel / 2 + half_turned)
            & (abs(turned.imag) <= height * pixel / 2 + half_turned)
            & (abs(offsets.real) <= self.extent.real + side / 2)
            & (abs(offsets.imag) <= self.extent.imag + side / 2)
        )
        return touching
