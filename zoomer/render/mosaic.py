"""The coloured samples of one lattice around the frame, kept from one frame to the next."""

import math

import numpy as np

from zoomer.backend import AREA, SIDE, Backend, Buffer, pack, record_type
from zoomer.color.coloring import Coloring, Look
from zoomer.sampler.lattice import SHIFTS, UNSHIFTED, Footprint, Shift
from zoomer.sampler.tiles import TileKey, Tiles

_TEXEL_BYTES = 8
_IDLE_BYTES = 16_000_000  # Less than this is not worth colouring every tile again.

Cell = tuple[int, int]


class Mosaic:
    """A torus of cells. A shifted lattice's cell is one tile; the unshifted one's cell is the
    four tiles of the next coarser level, interleaved, which are the same points."""

    def __init__(self, backend: Backend, coloring: Coloring, level: int, shift: Shift) -> None:
        self._backend, self._coloring, self._level, self._shift = backend, coloring, level, shift
        self._spacing = 2 if shift == UNSHIFTED else 1
        self._side = SIDE * self._spacing
        self.tile_level = level + self._spacing - 1
        self._cells = 0, 0
        self._texels: Buffer | None = None
        self._shown: dict[Cell, list[tuple[int, int]]] = {}  # Each cell's `Placement`s.
        self._look: Look | None = None
        self._maxiter = 0

    def show(self, footprint: Footprint, tiles: Tiles, look: Look, maxiter: int) -> None:
        """Bring up to date all the texels that the frame reads."""
        cells = self._cells_under(footprint)
        if maxiter > max(self._maxiter, tiles.maxiter(self.tile_level)):
            self._shown = {}  # Its tiles will be computed again.
        stayed = {cell: self._shown[cell] for cell in cells if cell in self._shown}
        fresh = [cell for cell in cells if cell not in stayed]
        tiles.provide((key for cell in fresh for key in self._keys(cell)), maxiter)
        placed = {cell: self._placements(cell, tiles) for cell in fresh}
        self._tint(placed, look, maxiter)
        if (look, maxiter) != (self._look, self._maxiter):
            self._tint(stayed, look, maxiter, self._maxiter if look == self._look else 0)
        self._shown, self._look, self._maxiter = stayed | placed, look, maxiter

    def tiles_in_use(self) -> list[TileKey]:
        return [key for cell in self._shown for key in self._keys(cell)]

    def plane(self, footprint: Footprint) -> tuple[float, ...]:
        """A `Plane` record. Its floats do not depend on the torus, so neither do the pixels."""
        assert self._texels
        (width, height), (right, down) = footprint.screen.size, footprint.axes
        back = math.ceil(footprint.extent.real), math.ceil(footprint.extent.imag)
        center = complex(*back) + footprint.fraction - complex(*self._shift) / 2
        corner = center - right * (width - 1) / 2 - down * (height - 1) / 2
        size = [cells * self._side for cells in self._cells]
        start = ((at - by) % n for at, by, n in zip(footprint.whole, back, size, strict=True))
        weight = footprint.weights[self._shift]
        return self._texels.address, *size, *start, corner.real, corner.imag, weight

    def _cells_under(self, footprint: Footprint) -> list[Cell]:
        (column, x), (row, y) = (divmod(at, self._side) for at in footprint.whole)
        extent = footprint.extent / self._side
        self._make_room(math.ceil(2 * extent.real) + 2, math.ceil(2 * extent.imag) + 2)
        i, j = (np.arange(-math.ceil(e), math.ceil(e) + 1) for e in (extent.real, extent.imag))
        centers = (i[:, None] + 0.5 + 1j * (j + 0.5)) * self._side - complex(x, y)
        across, down = np.nonzero(footprint.touches(centers, self._side))
        return [
            (column + a, row + b) for a, b in zip(i[across].tolist(), j[down].tolist(), strict=True)
        ]

    def _make_room(self, columns: int, rows: int) -> None:
        cell_bytes = self._side**2 * _TEXEL_BYTES
        fits = columns <= self._cells[0] and rows <= self._cells[1]
        unused = math.prod(self._cells) - 1.5 * columns * rows
        if fits and unused * cell_bytes < _IDLE_BYTES:
            return
        growth = 1.1 if self._texels and not fits else 1  # A frame that grows will grow again.
        self._cells = math.ceil(columns * growth), math.ceil(rows * growth)
        self._texels, self._shown = None, {}
        self._texels = self._backend.allocate(math.prod(self._cells) * cell_bytes)

    def _keys(self, cell: Cell) -> list[TileKey]:
        shifts = SHIFTS if self._shift == UNSHIFTED else (self._shift,)
        return [TileKey(self.tile_level, shift, *cell) for shift in shifts]

    def _placements(self, cell: Cell, tiles: Tiles) -> list[tuple[int, int]]:
        x, y = (at % cells * self._side for at, cells in zip(cell, self._cells, strict=True))
        columns, within = self._cells[0] * self._side, self._spacing - 1
        return [
            (tiles[key].address, (y + key.shift[1] * within) * columns + x + key.shift[0] * within)
            for key in self._keys(cell)
        ]

    def _tint(
        self, cells: dict[Cell, list[tuple[int, int]]], look: Look, maxiter: int, tinted_to: int = 0
    ) -> None:
        if not cells:
            return
        program = self._coloring.program
        rows = [placement for placements in cells.values() for placement in placements]
        job = pack(
            "Tint",
            program,
            shading=self._coloring.shading(look, maxiter),
            placements=self._backend.upload(np.array(rows, record_type("Placement", program))),
            texels=self._texels,
            tinted_to=tinted_to,
            columns=self._cells[0] * self._side,
            spacing=self._spacing,
        )
        self._backend.launch(program, "tint", job, AREA, len(rows))
