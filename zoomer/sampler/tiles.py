"""The patches of the lattices: computed when first needed, dropped after their last use."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from zoomer.backend import SIDE, Buffer
from zoomer.planner import Plan
from zoomer.reference import DynamicalSystem
from zoomer.reference.anchors import power_of_two
from zoomer.sampler.coverage import Coverage, Integers, TileSet, distinct_keys, keys_of, places_of
from zoomer.sampler.engine import Computation, Engine
from zoomer.sampler.job import Grid, Patches
from zoomer.sampler.lattice import SHIFTS, Chart, density_for
from zoomer.scene import Point

_SLAB = 128  # Tiles allocated at once, at least.
_LARGEST_SLAB = 64 << 20  # Bytes. A device limits the size of a buffer, and its gaps may be small.
_BLOCK = 16  # Tiles along the side of a block, whose tiles share an origin.
_FINEST_FROM_ZERO = -50  # The level down to which a float holds a tile's distance from 0.
_TABLE_REACH = 1 << 24  # In tiles: well within the range of a key.
_UNDER_WAY = 2  # Jobs at a time. Each has working memory of its own.
_NEVER = np.iinfo(np.int64).max
_HALF_SHIFTS = np.array(SHIFTS) / 2


class TileTable:
    """The tiles that are held of one level around one place, all iterated to one maxiter."""

    def __init__(self, chart: Chart, wanted: TileSet, maxiter: int) -> None:
        self.chart, self.maxiter = chart, maxiter
        self.level, self.corner = wanted.level, wanted.corner
        self.keys: Integers = np.empty(0, np.int64)
        """In rising order."""
        self.addresses: Integers = np.empty(0, np.int64)
        self.grids: dict[int, Grid] = {}
        """By the key of a block."""

    def offset_to(self, corner: tuple[int, int]) -> tuple[int, int]:
        return corner[0] - self.corner[0], corner[1] - self.corner[1]

    def reaches(self, corner: tuple[int, int]) -> bool:
        return max(map(abs, self.offset_to(corner))) < _TABLE_REACH

    def own_keys(self, keys: Integers, corner: tuple[int, int]) -> Integers:
        """From keys that count from `corner`."""
        return keys + keys_of(*self.offset_to(corner))

    def add(self, keys: Integers, addresses: Integers) -> None:
        merged = np.concatenate([self.keys, keys])
        order = np.argsort(merged, kind="stable")
        self.keys, self.addresses = (
            merged[order],
            np.concatenate([self.addresses, addresses])[order],
        )

    def keep(self, kept: NDArray[np.bool_]) -> Integers:
        """Returns the addresses of the others."""
        vacated = self.addresses[~kept]
        self.keys, self.addresses = self.keys[kept], self.addresses[kept]
        return vacated


class Tiles:
    """A tile's samples depend on the scene and its key alone, never on the frames rendered."""

    def __init__(self, engine: Engine, plan: Plan, spare_bytes: int) -> None:
        self._engine, self._plan = engine, plan
        self._tile_bytes = engine.outputs.block.itemsize
        self._spare_tiles = spare_bytes // self._tile_bytes
        self._tables: list[TileTable] = []
        self._slabs: list[Buffer] = []
        self._free: Integers = np.empty(0, np.int64)
        self._waiting: deque[Callable[[], Computation]] = deque()
        self._under_way: deque[Computation] = deque()
        self._maxiters: dict[int, int] = {}
        scene = plan.scene
        self._log2_radius = math.log2(min(scene.size) / 2 * math.sqrt(density_for(scene.samples)))

    def __len__(self) -> int:
        return sum(len(table.keys) for table in self._tables)

    def request(self, future: Sequence[Coverage], index: int, maxiter: int) -> list[TileTable]:
        """Set about computing what `future[index]` lacks. Returns the table of each tile set.

        To make room, tiles may be dropped that neither it nor any coverage before it reads.
        """
        coverage, missing = future[index], []
        tables = [self._table_for(coverage.chart, wanted, maxiter) for wanted in coverage.tile_sets]
        for table, wanted in zip(tables, coverage.tile_sets, strict=True):
            keys = table.own_keys(wanted.keys, wanted.corner)
            missing.append(keys[~contains(table.keys, keys)])
        self._make_room(sum(map(len, missing)), future, index, tables)
        for table, keys in zip(tables, missing, strict=True):
            if len(keys):
                addresses, self._free = self._free[: len(keys)], self._free[len(keys) :]
                table.add(keys, addresses)
                self._compute(table, keys, addresses)
        self.poll()
        return tables

    def poll(self) -> None:
        """Keep the computing going, without waiting for it."""
        while self._under_way and self._under_way[0].poll():
            self._under_way.popleft().wait()
        while self._waiting and len(self._under_way) < _UNDER_WAY:
            self._under_way.append(self._waiting.popleft()())

    def wait(self) -> None:
        """Until all that has been requested is there."""
        self.poll()
        while self._under_way:
            self._under_way.popleft().wait()
            self.poll()

    def _table_for(self, chart: Chart, wanted: TileSet, maxiter: int) -> TileTable:
        for table in self._tables:
            is_alike = (table.level, table.chart) == (wanted.level, chart)
            if is_alike and table.maxiter >= maxiter and table.reaches(wanted.corner):
                return table
        self._tables.append(
            TileTable(chart, wanted, max(maxiter, self._level_maxiter(wanted.level)))
        )
        return self._tables[-1]

    def _level_maxiter(self, level: int) -> int:
        """A level's tiles serve the frames on it, and those on the next finer level."""
        if level not in self._maxiters:
            widest = level + self._log2_radius
            self._maxiters[level] = self._plan.highest_maxiter(widest - 2, widest)
        return self._maxiters[level]

    def _make_room(
        self, count: int, future: Sequence[Coverage], index: int, in_use: list[TileTable]
    ) -> None:
        if count <= len(self._free):
            return
        self._sweep(future, index)
        self._tables = [table for table in self._tables if len(table.keys) or table in in_use]
        if count > len(self._free):
            # With some to spare, or a pan would sweep for every few tiles.
            tiles = max(count - len(self._free) + len(self) // 16, _SLAB)
            for first in range(0, tiles, most := _LARGEST_SLAB // self._tile_bytes):
                self._add_slab(min(most, tiles - first))

    def _add_slab(self, tiles: int) -> None:
        self._slabs.append(slab := self._engine.backend.allocate(tiles * self._tile_bytes))
        fresh = slab.address + self._tile_bytes * np.arange(tiles)
        self._free = np.concatenate([self._free, fresh])

    def _sweep(self, future: Sequence[Coverage], index: int) -> None:
        """Keep the tiles read up to `future[index]`, and the spare ones that are read soonest."""
        levels = {table.level - coarser for table in self._tables for coarser in (0, 1)}
        readers = [reader for reader in enumerate(future) if reader[1].level in levels]
        uses = [_next_uses(table, readers) for table in self._tables]
        later = np.concatenate([use[(use > index) & (use < _NEVER)] for use in uses])
        horizon = _NEVER
        if len(later) > self._spare_tiles:
            horizon = np.partition(later, self._spare_tiles)[self._spare_tiles]
        vacated = (table.keep(use < horizon) for table, use in zip(self._tables, uses, strict=True))
        # Before the fresh ones, whose pages the system has yet to provide.
        self._free = np.concatenate([*vacated, self._free])

    def _compute(self, table: TileTable, keys: Integers, addresses: Integers) -> None:
        columns, rows, shifts = places_of(keys)
        for grid, members in self._grids(table, columns, rows):
            origin, (a, c), (b, d) = table.chart.coordinates(grid.origin), grid.right, grid.down
            x = _offsets(table, origin, 0, columns[members], shifts[members])
            y = _offsets(table, origin, 1, rows[members], shifts[members])
            places = {"x": a * x + b * y, "y": c * x + d * y}
            patches = Patches.of(
                self._slabs, **places, samples=addresses[members], width=SIDE, height=SIDE
            )
            self._waiting.append(partial(self._engine.start, grid, table.maxiter, patches))

    def _grids(
        self, table: TileTable, columns: Integers, rows: Integers
    ) -> Iterator[tuple[Grid, NDArray[np.bool_]]]:
        """The tiles, by their origin. That is nearly always the same for all."""
        (left, x), (top, y) = (divmod(first, _BLOCK) for first in table.corner)
        blocks = keys_of((columns + x) // _BLOCK, (rows + y) // _BLOCK)
        system, grids = (
            DynamicalSystem.of(self._plan.scene.fractal, table.chart.julia),
            list[Grid](),
        )
        distinct, numbers = distinct_keys(blocks), []
        for block, i, j, _ in np.array([distinct, *places_of(distinct)]).T.tolist():
            if block not in table.grids:
                table.grids[block] = self._grid(system, table, left + i, top + j)
            if table.grids[block] not in grids:
                grids.append(table.grids[block])
            numbers.append(grids.index(table.grids[block]))
        number_of_tile = np.array(numbers)[np.searchsorted(distinct, blocks)]
        return ((grid, number_of_tile == number) for number, grid in enumerate(grids))

    def _grid(self, system: DynamicalSystem, table: TileTable, *block: int) -> Grid:
        """Earlier releases kept the CPU's tiles in float64, and those still serve."""
        if (kept := self._engine.kept) and self._engine.single and kept.has_released:
            exact = self._grid_of(system, table, block, double=True)
            if kept.holds_released(exact):
                return exact
        return self._grid_of(system, table, block, double=False)

    def _grid_of(
        self, system: DynamicalSystem, table: TileTable, block: Sequence[int], *, double: bool
    ) -> Grid:
        level = table.level
        side = _BLOCK * SIDE * power_of_two(level)
        stretch = table.chart.stretch
        grid = self._engine.grid(
            system,
            table.chart.place(*((i + mpq(1, 2)) * side for i in block)),
            depth=level + math.floor(self._log2_radius),
            exponent=level,
            spacing=level - 1,
            stretch=stretch,
            maxiter=table.maxiter,
            slack=side / 2 * math.ceil(stretch.factor),
            double=double,
        )
        grid = replace(grid, right=stretch.columns[:2], down=stretch.columns[2:], is_resampled=True)
        if grid.anchor is None and level > _FINEST_FROM_ZERO:
            return replace(grid, origin=(mpq(0), mpq(0)))  # So that all blocks go into one launch.
        return grid


def _offsets(
    table: TileTable, origin: Point, axis: int, steps: Integers, shifts: Integers
) -> NDArray[np.float64]:
    """Along one axis, from these coordinates to tiles that are `steps` from the table's corner."""
    whole, part = divmod(-origin[axis] / power_of_two(table.level), 1)
    corners = steps * SIDE + float(table.corner[axis] * SIDE + whole)
    return np.asarray(corners + (float(part) + _HALF_SHIFTS[shifts, axis]))


def contains(rising: Integers, keys: Integers) -> NDArray[np.bool_]:
    """Whether each key is in the sorted array."""
    if not len(rising):
        return np.zeros(len(keys), bool)
    return np.equal(rising.take(np.searchsorted(rising, keys), mode="clip"), keys)


def _next_uses(table: TileTable, readers: list[tuple[int, Coverage]]) -> Integers:
    """For each tile, the number of the first of these coverages that reads it."""
    uses, unclaimed = np.full(len(table.keys), _NEVER), np.arange(len(table.keys))
    if not len(uses):
        return uses
    columns, rows, _ = places_of(table.keys)
    left, right, top, bottom = map(int, (columns.min(), columns.max(), rows[0], rows[-1]))
    for index, coverage in readers:
        coarser = table.level - coverage.level
        if coarser not in (0, 1) or coverage.chart != table.chart:
            continue
        if not len(unclaimed):
            break
        corner = coverage.corner[0] >> coarser, coverage.corner[1] >> coarser
        x, y = table.offset_to(corner)
        if max(left - x, x - right, top - y, y - bottom) <= coverage.radius:
            wanted = table.own_keys(coverage.tile_sets[1 - coarser].keys, corner)
            is_read = contains(wanted, table.keys[unclaimed])
            uses[unclaimed[is_read]] = index
            unclaimed = unclaimed[~is_read]
    return uses
