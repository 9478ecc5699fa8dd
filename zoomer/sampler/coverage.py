"""Which cells and tiles of the lattices some consecutive views read."""

import cmath
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from zoomer.backend import SIDE
from zoomer.sampler.lattice import Footprint

Integers = NDArray[np.int64]

# Views share a coverage until they have moved by this share of their shorter side. The more they
# do, the fuller the launches and the less Python for each frame, but the more tiles are held.
_MOST_DRIFT = 0.06
_MOST_VIEWS = 128

_ROW = 1 << 28


def keys_of(columns: Integers | int, rows: Integers | int, shifts: Integers | int = 0) -> Integers:
    """One number for a tile. It is linear, so adding a key moves all the tiles of an array."""
    return np.asarray((rows * _ROW + columns) * 4 + shifts, np.int64)


def places_of(keys: Integers) -> tuple[Integers, Integers, Integers]:
    """The columns, rows and shifts."""
    rows, columns = np.divmod((keys >> 2) + _ROW // 2, _ROW)
    return columns - _ROW // 2, rows, keys & 3


def distinct_keys(keys: Integers) -> Integers:
    """In rising order. np.unique takes several times as long."""
    rising = np.sort(keys)
    return np.compress(np.append(True, rising[1:] != rising[:-1]), rising)


@dataclass(frozen=True)
class TileSet:
    """Tile (column, row) has its sample (i, j) at the coordinates 2^level times
    (column, row) SIDE + (i, j) + SHIFTS[shift] / 2. Keys count from the tile `corner`."""

    level: int
    corner: tuple[int, int]
    keys: Integers
    """In rising order."""


class Coverage:
    """Views that read the same lattices, in nearly the same place.

    A cell is a square of SIDE spacings. It has a tile of each shifted copy in use, and a quarter of
    each of the four tiles of the next coarser level, which together are the level's own points.
    """

    def __init__(self, first: Footprint) -> None:
        self.level, self.is_quincunx = first.level, first.is_quincunx
        self.chart = first.chart
        x, y = first.whole[0] + int(first.middle.real), first.whole[1] + int(first.middle.imag)
        self.corner = x // (2 * SIDE) * 2, y // (2 * SIDE) * 2
        """The cell from which the others count. It begins a coarser tile."""
        self._footprints = [first]

    def admit(self, footprint: Footprint) -> bool:
        """Add a view, if it is like the others, and nothing has yet been asked of them."""
        if "radius" in vars(self):
            return False
        first, size = self._footprints[0], footprint.size
        kind = footprint.level, footprint.is_quincunx, footprint.chart, footprint.rows
        if kind != (self.level, self.is_quincunx, self.chart, first.rows):
            return False
        pan = abs(footprint.center_from(first.whole) - first.middle) / abs(first.axes[0])
        turn = abs(cmath.phase(footprint.axes[0] / first.axes[0])) * math.hypot(*size) / 2
        if pan + turn > _MOST_DRIFT * min(size) or len(self._footprints) == _MOST_VIEWS:
            return False
        self._footprints.append(footprint)
        return True

    @cached_property
    def radius(self) -> float:
        """In cells: none lies further than this from `corner` along either axis."""
        return (
            max(
                abs(self._center(footprint)) + abs(footprint.extent)
                for footprint in self._footprints
            )
            / SIDE
            + 1
        )

    @cached_property
    def cells(self) -> tuple[Integers, Integers]:
        """Columns and rows, row by row."""
        steps = np.arange(-math.ceil(self.radius), math.ceil(self.radius))
        first, last = self._spans((steps + 0.5) * SIDE)
        rows, columns = np.nonzero((first[:, None] <= steps) & (steps <= last[:, None]))
        return steps[columns], steps[rows]

    @cached_property
    def cell_keys(self) -> tuple[Integers, Integers]:
        """For each cell, the keys of its first coarse tile and of its first shifted one."""
        columns, rows = self.cells
        return keys_of(columns >> 1, rows >> 1), keys_of(columns, rows, 1)

    @cached_property
    def tile_sets(self) -> tuple[TileSet, TileSet]:
        """The coarse tiles, and the shifted ones. A cell's tiles stand side by side in each."""
        (column, row), (coarse, shifted) = self.corner, self.cell_keys
        copies = np.arange(1 if self.is_quincunx else 3)
        coarse = distinct_keys(coarse)
        return (
            TileSet(
                self.level + 1, (column // 2, row // 2), (coarse[:, None] + np.arange(4)).ravel()
            ),
            TileSet(self.level, self.corner, (shifted[:, None] + copies).ravel()),
        )

    def _center(self, footprint: Footprint) -> complex:
        return footprint.center_from((self.corner[0] * SIDE, self.corner[1] * SIDE))

    def _spans(self, middles: NDArray[np.float64]) -> tuple[NDArray[np.float64], ...]:
        """For the rows of cells with these middles, the first and last column that any view reads.

        A cell misses a view if the gap shows along one of the four axes that the two have.
        """
        views = [(self._center(f), *f.axes, f.extent, f.reach) for f in self._footprints]
        center, right, down, extent, reach = np.array(views).T[..., None]
        y, area = middles - center.imag, abs((right.conj() * down).imag)
        high = np.where(abs(y) <= extent.imag + SIDE / 2, extent.real + SIDE / 2, -np.inf)
        low = -high
        for side, length in zip((down, right), self._footprints[0].size, strict=True):
            axis = 1j * side / abs(side)
            padding = (SIDE / 2 + reach.real + 1) * (abs(axis.real) + abs(axis.imag))
            slope = np.where(abs(axis.real) < 1e-9, 1e-9, axis.real)
            half = (length * area / abs(side) / 2 + padding) / abs(slope)
            middle = -y * axis.imag / slope
            low, high = np.maximum(low, middle - half), np.minimum(high, middle + half)
        first = np.where(low <= high, low + center.real, np.inf).min(axis=0)
        last = np.where(low <= high, high + center.real, -np.inf).max(axis=0)
        return first / SIDE - 0.5, last / SIDE - 0.5
