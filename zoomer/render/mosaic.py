"""The coloured samples around the frame, kept on the device from one frame to the next."""

import math

import numpy as np
from numpy.typing import NDArray

from zoomer.backend import AREA, SIDE, Arguments, Backend, Buffer, pack, record_type
from zoomer.backend.abi import constant
from zoomer.color.coloring import Coloring, ShadingState
from zoomer.sampler.coverage import Coverage, Integers, keys_of
from zoomer.sampler.lattice import log2_finest_pixel
from zoomer.sampler.tiles import TileTable, contains

_CELL = 2 * SIDE  # In half spacings.
_STRIPS = constant("STRIPS")  # Of a cell.
_VACANT = np.iinfo(np.int64).min
_EDIT_BITS = constant("EDIT_BITS")

# Added to the pitch. It has to be odd, and with it rows do not compete for the same cache sets.
_SKEW = 25


class Mosaic:
    """`Ring` of kernels/mosaic/texel.h, and the table of the cells in it.

    Each row of the ring is as long as the longest row of cells. The rows are not aligned, so a
    turned frame takes less room than its bounding box would.
    """

    def __init__(self, backend: Backend, coloring: Coloring, density: float) -> None:
        self._log2_finest = log2_finest_pixel(density)
        self._backend, self._coloring, self.program = backend, coloring, coloring.programs.tint
        self._record = record_type("Cell", self.program)
        self._buffers: dict[str, Buffer] = {}
        self._kind: object = None
        self._table: Buffer
        self._state: ShadingState | None = None
        self._fresh: Buffer | None = None
        self._maxiter = self._lowest_maxiter = 0
        self.ring: Arguments | None = None
        self.edit = 0
        """How often some texels have been coloured again for another maxiter."""
        self.edition = object()
        """It is replaced whenever any others change, or the addresses do."""

    def place(self, coverage: Coverage, tables: list[TileTable], window: int) -> None:
        """Make the cells those of `coverage`. Only those that come or go are sent to the device."""
        columns, rows = coverage.cells
        kind = coverage.is_quincunx, tables
        if kind != self._kind or not self._fits(columns, rows):
            self._lay_out(coverage, window)
            self._kind = kind
        left, top = (a - b for a, b in zip(coverage.corner, self._corner, strict=True))
        keys = keys_of(columns + left, rows + top)
        stays = contains(keys, self._keys)
        fresh = np.flatnonzero(~contains(np.sort(self._keys[stays]), keys))
        slots, unfilled = np.split(np.flatnonzero(~stays), [len(fresh)])
        vacated = unfilled[self._keys[unfilled] != _VACANT]
        self._keys[slots], self._keys[vacated] = keys[fresh], _VACANT

        changes = np.zeros(len(slots) + len(vacated), self._record)
        changes["slot"] = np.concatenate([slots, vacated])
        _describe(changes[: len(fresh)], coverage, tables, fresh)
        addresses = ((rows + top) * self._pitch + columns + left) * _CELL
        changes["address"][: len(fresh)] = (addresses[fresh] - self._zero) % self._size
        self.edition = object()
        self._first_address = (int(addresses[0]) - self._zero) // self._size * self._size
        if len(changes):
            self._send(changes, len(fresh))

    def color(self, state: ShadingState, maxiter: int, lowest_maxiter: int) -> None:
        """Bring all the texels up to date. No frame of the coverage has a lower maxiter."""
        if state != self._state or maxiter < self._lowest_maxiter:
            self._lowest_maxiter = lowest_maxiter
            self._tint("tint", self._table, state, maxiter)
        else:
            if self._fresh:
                self._tint("tint", self._fresh, state, maxiter)
            if maxiter != self._maxiter:
                self._tint("tint_late", self._table, state, maxiter)
        self._state, self._maxiter, self._fresh = state, maxiter, None

    def address(self, point: tuple[int, int]) -> int:
        """Of a point of the level. Those within the cells have less than twice the ring's size."""
        x, y = (2 * a - b * _CELL for a, b in zip(point, self._corner, strict=True))
        return y * self._pitch + x - self._zero - self._first_address

    def _fits(self, columns: Integers, rows: Integers) -> bool:
        span = (int(rows[-1] - rows[0]) + 1) * self._pitch + int(columns[-1] - columns[0]) + 1
        is_narrow = _widest_row(columns, rows) * _CELL < self._pitch
        return is_narrow and span * _CELL <= self._size and len(rows) <= len(self._keys)

    def _lay_out(self, coverage: Coverage, window: int) -> None:
        """With a cell to spare each way: a frame that moves touches now more and now fewer."""
        columns, rows = coverage.cells
        self._corner, self._is_quincunx = coverage.corner, coverage.is_quincunx
        self._pitch = (_widest_row(columns, rows) + 1) * _CELL + _SKEW
        self._zero = (int(rows[0]) * self._pitch + int(columns[0])) * _CELL
        last = (int(rows[-1] + 2) * self._pitch + int(columns[-1] + 1)) * _CELL
        self._size = last - self._zero
        apron = (window + 2) * self._pitch
        texels = (self._size + apron) >> self._is_quincunx
        self._keys: Integers = np.full(len(rows) * 9 // 8 + 8, _VACANT)
        self._state = None
        self._table = self._backend.zeros(len(self._keys) * self._record.itemsize)
        self._late = self._backend.zeros(len(self._keys) * _STRIPS)
        self.ring = None  # It holds the buffers that may be about to be replaced.
        is_deferred = self.program["DEFERRED_LIGHTING"]
        self.ring = pack(
            "Ring",
            self.program,
            texels=self._reserve("texels", 8 * texels),
            bearings=self._reserve("bearings", 4 * texels) if is_deferred else None,
            edits=self._backend.zeros(4 * (texels >> _EDIT_BITS)) if is_deferred else None,
            pitch=self._pitch,
            size=self._size,
            apron=apron,
        )

    def _reserve(self, name: str, size: int) -> Buffer:
        if name not in self._buffers or self._buffers[name].size < size:
            growth = 1.125 if self._buffers.pop(name, None) else 1  # It is likely to grow again.
            self._buffers[name] = self._backend.allocate(math.ceil(size * growth))
        return self._buffers[name]

    def _send(self, changes: NDArray[np.void], fresh: int) -> None:
        uploaded = self._backend.upload(changes)
        job = pack("Place", self.program, changes=uploaded, cells=self._table, late=self._late)
        self._backend.launch(self.program, "place", job, _STRIPS, len(changes))
        self._fresh = uploaded.part(0, fresh * self._record.itemsize)

    def _tint(self, kernel: str, cells: Buffer, state: ShadingState, maxiter: int) -> None:
        if kernel == "tint":
            self.edition = object()
        else:
            self.edit += 1
        job = pack(
            "Tint",
            self.program,
            shading=self._coloring.shading(state, maxiter),
            ring=self.ring,
            cells=cells,
            palette=state.tables.texels,
            late=self._late,
            lowest_maxiter=self._lowest_maxiter,
            last_maxiter=self._maxiter,
            edit=self.edit,
            is_quincunx=self._is_quincunx,
            log2_finest=self._log2_finest,
        )
        columns = (4 * AREA if kernel == "tint" else _STRIPS) >> self._is_quincunx
        self._backend.launch(
            self.program, kernel, job, columns, cells.size // self._record.itemsize
        )


def _widest_row(columns: Integers, rows: Integers) -> int:
    """In cells. A row must also end before the next begins, wherever that is."""
    ends = np.flatnonzero(np.diff(rows))
    first, last = columns[np.append(0, ends + 1)], columns[np.append(ends, -1)]
    return int(max((last - first).max(), (last[:-1] - first[1:]).max(initial=0))) + 1


def _describe(
    cells: NDArray[np.void], coverage: Coverage, tables: list[TileTable], which: Integers
) -> None:
    """Fill in where the samples of some of the coverage's cells lie."""
    slices = slice(0, 4), slice(4, 5 if coverage.is_quincunx else 7)
    for table, wanted, keys, tiles in zip(
        tables, coverage.tile_sets, coverage.cell_keys, slices, strict=True
    ):
        first = np.searchsorted(table.keys, table.own_keys(keys[which], wanted.corner))
        cells["tiles"][:, tiles] = table.addresses[
            first[:, None] + np.arange(tiles.stop - tiles.start)
        ]
    columns, rows = coverage.cells
    cells["quarter"] = ((rows[which] & 1) * SIDE + (columns[which] & 1)) * (SIDE // 2)
