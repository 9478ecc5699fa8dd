"""The patches of the lattices: computed when first needed, dropped after their last use."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from zoomer.backend import SIDE, Buffer
from zoomer.reference import System
from zoomer.reference.anchors import power_of_two
from zoomer.sampler.engine import Engine, Grid, Patch
from zoomer.sampler.lattice import ORIGIN, UNSHIFTED, Footprint, Shift, density_for
from zoomer.sampler.plan import Plan

_SLAB = 128  # Tiles allocated at once.
_BLOCK = 16  # Tiles along the side of a block, whose tiles share an origin.
_FINEST_FROM_ZERO = -50  # The level down to which a float holds a tile's distance from 0.


class TileKey(NamedTuple):
    """Sample (i, j) lies at ORIGIN + 2^level ((column, row) SIDE + (i, j) + shift / 2)."""

    level: int
    shift: Shift
    column: int
    row: int


@dataclass(frozen=True)
class Tile:
    samples: Buffer
    maxiter: int


class Tiles:
    """A tile's samples depend on the scene and its key alone, never on the frames rendered."""

    def __init__(self, engine: Engine, plan: Plan, system: System) -> None:
        self.system = system
        self._engine, self._plan = engine, plan
        self._tiles: dict[TileKey, Tile] = {}
        self._free: list[Buffer] = []
        self._maxiters: dict[int, int] = {}
        scene = plan.scene
        self._log2_radius = math.log2(min(scene.size) / 2 * math.sqrt(density_for(scene.samples)))

    def __len__(self) -> int:
        return len(self._tiles)

    def __getitem__(self, key: TileKey) -> Buffer:
        return self._tiles[key].samples

    def maxiter(self, level: int) -> int:
        """A level's tiles serve the frames on it, and those on the next finer level."""
        if level not in self._maxiters:
            widest = level + self._log2_radius
            self._maxiters[level] = self._plan.highest_maxiter(widest - 2, widest)
        return self._maxiters[level]

    def provide(self, keys: Iterable[TileKey], maxiter: int) -> None:
        blocks: dict[tuple[int, int, int], list[TileKey]] = defaultdict(list)
        for key in keys:
            if key not in self._tiles or self._tiles[key].maxiter < maxiter:
                blocks[key.level, key.column // _BLOCK, key.row // _BLOCK].append(key)
        grids: dict[Grid, list[TileKey]] = defaultdict(list)
        for block, members in blocks.items():
            grids[self._grid(*block)] += members
        for grid, members in grids.items():
            self._compute(grid, members, max(maxiter, self.maxiter(grid.exponent)))

    def sweep(self, in_use: set[TileKey], future: Iterable[Footprint], room: int) -> None:
        """Of the other tiles keep those that `future` needs first, and the `room` next soonest."""
        spare = [key for key in self._tiles if key not in in_use]
        next_use = _next_uses(spare, future)
        room += sum(use == 0 for use in next_use.values())
        kept = set(sorted(next_use, key=next_use.__getitem__)[:room])
        self._free += (self._tiles.pop(key).samples for key in spare if key not in kept)

    def _grid(self, level: int, *block: int) -> Grid:
        side = _BLOCK * SIDE * power_of_two(level)
        x, y = (start + (i + mpq(1, 2)) * side for start, i in zip(ORIGIN, block, strict=True))
        depth = level + math.floor(self._log2_radius)
        origin, anchor = self._engine.origin(self.system, (x, y), depth, level - 1, side / 2)
        if anchor is None and level > _FINEST_FROM_ZERO:
            origin = mpq(0), mpq(0)  # So that all blocks go into one launch.
        return Grid(self.system, origin, anchor, level)

    def _compute(self, grid: Grid, keys: list[TileKey], maxiter: int) -> None:
        unit = power_of_two(grid.exponent)
        offsets = (divmod((a - b) / unit, 1) for a, b in zip(ORIGIN, grid.origin, strict=True))
        (left, x), (top, y) = ((int(whole), float(part)) for whole, part in offsets)
        patches = [
            Patch(
                (key.column * SIDE + left) + (x + key.shift[0] / 2),
                (key.row * SIDE + top) + (y + key.shift[1] / 2),
                SIDE,
                SIDE,
                self._tiles.pop(key).samples if key in self._tiles else self._vacant(),
            )
            for key in keys
        ]
        self._engine.compute(grid, maxiter, patches)
        for key, patch in zip(keys, patches, strict=True):
            self._tiles[key] = Tile(patch.samples, maxiter)

    def _vacant(self) -> Buffer:
        if not self._free:
            size = self._engine.outputs.block.itemsize
            slab = self._engine.backend.allocate(size * _SLAB)
            self._free = [slab.part(size * i, size) for i in range(_SLAB)]
        return self._free.pop()


def _next_uses(keys: list[TileKey], future: Iterable[Footprint]) -> dict[TileKey, int]:
    waiting: dict[int, _Waiting] = {}
    for key in keys:
        # An unshifted tile is only ever a part of the next finer level.
        for level in (key.level - 1, key.level)[: 1 if key.shift == UNSHIFTED else 2]:
            waiting.setdefault(level, _Waiting(level)).keys.append(key)
    uses: dict[TileKey, int] = {}
    for index, footprint in enumerate(future):
        if footprint.level in waiting:
            for key in waiting[footprint.level].touched_by(footprint):
                uses.setdefault(key, index)
    return uses


class _Waiting:
    """Spare tiles that frames on one level might read."""

    def __init__(self, level: int) -> None:
        self.level = level
        self.keys: list[TileKey] = []
        self._base: tuple[int, int] | None = None

    def touched_by(self, footprint: Footprint) -> list[TileKey]:
        if self._base is None:
            self._measure(footprint.whole)
        moved = _near(self._base or footprint.whole, footprint.whole)
        touched = footprint.touches(self._centers + moved, self._sides) & self._unclaimed
        self._unclaimed &= ~touched
        return [self.keys[i] for i in np.flatnonzero(touched)]

    def _measure(self, base: tuple[int, int]) -> None:
        sides = [SIDE << key.level - self.level for key in self.keys]
        corners = ((k.column * s, k.row * s) for k, s in zip(self.keys, sides, strict=True))
        self._base, self._sides = base, np.array(sides)
        self._centers = np.array([_near(c, base) for c in corners]) + self._sides * (0.5 + 0.5j)
        self._unclaimed = np.ones(len(sides), bool)


def _near(place: tuple[int, int], base: tuple[int, int]) -> complex:
    """The difference, cut off far beyond any frame so that it fits a float."""
    x, y = (max(-(2**50), min(a - b, 2**50)) for a, b in zip(place, base, strict=True))
    return complex(x, y)
