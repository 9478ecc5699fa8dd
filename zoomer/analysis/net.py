"""Points that are fixed in the plane, and how much each of them counts in a view.

A probe of a view's own pixels takes other samples whenever the view moves, and so has other noise.
When a view moves over a net, only the weights change.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from zoomer.planner import View, log2, stretch_of
from zoomer.reference.anchors import power_of_two
from zoomer.sampler.screen import Screen
from zoomer.scene import Point

# In units of the zoom: where the weights end. They fall all the way there, so that no shape comes
# into the view suddenly, and add up to nearly the area of a 16:9 picture.
_REACH = 2.5

_MESH = -2  # log2 of the distance between points, in units of the zoom.
_TWIN = 3 / 32  # Of that distance. Detail finer than this reads as texture, not as form.
_PHASE = mpq(1, 2), mpq(5, 16)  # No point lies on an axis, or mirrors another in the real one.


@dataclass(frozen=True)
class Net(Screen):
    """The points of a rectangular lattice that lie round a view. Under a stretch each row begins
    some columns further along, so that few lie outside."""

    focus: Point
    """The view's own centre. `view` has a round one, from which a point's place is added up
    exactly: under a fold even its last bit can change a count."""
    middle: Point
    level: int
    aspect: int
    """Columns lie 2^(level - aspect) apart, and rows 2^(level + aspect)."""
    shear: int

    @property
    def exponent(self) -> int:
        return self.level

    def axes(self, exponent: int) -> tuple[complex, complex]:
        across, up = (2.0 ** (self.level - exponent + sign * self.aspect) for sign in (-1, 1))
        return complex(across), complex(self.shear * across, up)

    def center_from(self, origin: Point, exponent: int) -> complex:
        unit = power_of_two(exponent)
        x, y = ((here - there) / unit for here, there in zip(self.middle, origin, strict=True))
        return complex(float(x), float(y))

    def copies(self, side: int) -> NDArray[np.complex128]:
        """Offsets that make the net `side` times as fine, and then those of their twins."""
        steps = product(range(side), repeat=2)
        first = np.array([complex((x - self.shear * y) % side, y) / side for x, y in steps])
        return np.concatenate([first, first + _TWIN])

    def weights(self, offsets: NDArray[np.complex128]) -> NDArray[np.float64]:
        """By offset, row and column. A twin has its first's."""
        offsets = offsets[: len(offsets) // 2]
        (width, height), (right, down) = self.size, self.axes(self.level)
        rows, columns = np.ogrid[:height, :width]
        across = columns - (width - 1) / 2 + offsets.real[:, None, None]
        up = rows - (height - 1) / 2 + offsets.imag[:, None, None]
        places = self.center_from(self.focus, self.level) + right * across + down * up
        back, zoom = self.stretch.inverse, float(self.view.zoom / power_of_two(self.level))
        radii = abs(back.alpha * places + back.beta * places.conj()) / zoom
        share = np.maximum(1 - radii / _REACH, 0)
        return np.tile(share * share * (3 - 2 * share), (2, 1, 1))


def nets_over(view: View) -> Iterator[tuple[Net, float]]:
    """With their shares, which pass gradually from one net to the next as the view changes."""
    xx, yx, xy, yy = stretch_of(view).columns
    tall = math.hypot(yx, yy)  # The view's height over that of the same without its stretch.
    slope = (xx * yx + xy * yy) / tall**2
    choices = product(_whole_near(log2(view.zoom) + _MESH), _whole_near(math.log2(tall)))
    for (level, share), (aspect, part) in choices:
        yield _net(view, level, aspect, tall, slope), share * part


def _whole_near(value: float) -> list[tuple[int, float]]:
    """One whole number serves alone within a quarter of it, which saves probes."""
    low = math.floor(value)
    share = min(max(2 * (value - low) - 0.5, 0), 1)
    return [(whole, part) for whole, part in ((low, 1 - share), (low + 1, share)) if part]


def _net(view: View, level: int, aspect: int, tall: float, slope: float) -> Net:
    across, up = power_of_two(level - aspect), power_of_two(level + aspect)
    (x, y), lean = view.center, slope * 4.0**aspect
    row = y // up + _PHASE[1]
    column = (x / across + mpq(lean) * (row - y / up)) // 1 + _PHASE[0]
    rows = math.ceil(_REACH * tall * float(view.zoom / up))
    drift = abs(lean - round(lean)) * (rows + 1)
    columns = math.ceil(_REACH / tall * float(view.zoom / across) + drift)
    size = 2 * columns + 1, 2 * rows + 1
    unit, middle = power_of_two(level), (column * across, row * up)
    rounded = replace(view, center=(x // unit * unit, y // unit * unit))
    return Net(rounded, size, False, view.center, middle, level, aspect, round(lean))
