"""Exposes frames from samples that are fixed in the plane."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from zoomer.backend import Arguments, Backend, pack
from zoomer.backend.abi import constant
from zoomer.color.coloring import Coloring
from zoomer.color.film import Film
from zoomer.planner import Camera
from zoomer.render.interlace import Interlace
from zoomer.render.mosaic import Mosaic
from zoomer.render.relighter import Relighter
from zoomer.render.schedule import Schedule, ScheduledFrame
from zoomer.sampler.coverage import Coverage
from zoomer.sampler.engine import Engine
from zoomer.sampler.lattice import Footprint, density_for
from zoomer.sampler.tiles import Tiles, TileTable

_PHASES_A_SPACING = constant("PHASES")
_BLOCK_ROWS, _BLOCK_COLUMNS = constant("BLOCK_ROWS"), constant("BLOCK_COLUMNS")

_PREFETCHED_ROWS = 4  # How far down the picture the CPU asks for texels before it needs them.


class _Placement(NamedTuple):
    """The tiles under some frames."""

    coverage: Coverage
    tables: list[TileTable]
    lowest_maxiter: int


class Reuse:
    """Tiles are computed, coloured into a mosaic, and filtered from there into pixels. Colourings
    that dissolve into each other share the tiles."""

    def __init__(self, engine: Engine, tiles: Tiles, spare_bytes: int) -> None:
        self._backend, self._tiles = engine.backend, tiles
        self._works_ahead = engine.backend.is_asynchronous and spare_bytes > 0
        self._resamplers: dict[Coloring, Resampler] = {}
        self._placement: _Placement | None = None
        self._requested: dict[Coverage, list[TileTable]] = {}

    def expose(
        self, frame: ScheduledFrame, schedule: Schedule, films: Mapping[Coloring, Film]
    ) -> None:
        self._resamplers = {
            coloring: self._resamplers.get(coloring)
            or Resampler(self._backend, coloring, frame.plan.camera)
            for coloring in films
        }
        for footprint, coverage in frame.exposures:
            if not self._placement or coverage is not self._placement.coverage:
                self._placement = self._move_to(coverage, schedule)
            for coloring, film in films.items():
                self._resamplers[coloring].expose(frame, footprint, self._placement, film)
        self._tiles.poll()

    def _move_to(self, coverage: Coverage, schedule: Schedule) -> _Placement:
        """The next coverage's tiles start now, and iterate while this one's frames are made."""
        future = list(schedule.coverages)
        future = future[future.index(coverage) :]
        tables = self._requested.get(coverage) or self._request(future, 0, schedule)
        self._tiles.wait()
        self._requested = {}
        if self._works_ahead and len(future) > 1:
            self._requested[future[1]] = self._request(future, 1, schedule)
        return _Placement(coverage, tables, min(it.maxiter for it in schedule.readers[coverage]))

    def _request(self, future: list[Coverage], index: int, schedule: Schedule) -> list[TileTable]:
        return self._tiles.request(future, index, schedule.maxiter(future[index]))


class Resampler:
    """From tiles to a film, in one colouring."""

    def __init__(self, backend: Backend, coloring: Coloring, camera: Camera) -> None:
        self._backend, self._coloring = backend, coloring
        self._density = density_for(camera.scene.samples)
        self._relighter = Relighter(backend, coloring, self._density)
        self._interlace = Interlace(coloring, camera)
        self._mosaic = Mosaic(backend, coloring, self._density)
        self._placement: _Placement | None = None
        side = coloring.programs.resample["QUINCUNX_WINDOW"]
        most_taps = (side + _BLOCK_ROWS) * (side + _BLOCK_COLUMNS) + _BLOCK_ROWS * _BLOCK_COLUMNS
        self._weights = backend.allocate(4 * most_taps * _PHASES_A_SPACING**2)

    def expose(
        self, frame: ScheduledFrame, footprint: Footprint, placement: _Placement, film: Film
    ) -> None:
        if self._mosaic.program != self._coloring.programs.tint:  # Texels of another kind.
            self._mosaic = Mosaic(self._backend, self._coloring, self._density)
            self._placement = None
        if placement is not self._placement:
            self._mosaic.place(placement.coverage, placement.tables, footprint.window)
            self._placement = placement
        state = self._coloring.shading_state(
            footprint.screen, frame.maxiter, footprint.level, footprint.residual
        )
        self._mosaic.color(self._coloring.in_mosaic(state), frame.maxiter, placement.lowest_maxiter)
        self._weigh(footprint)
        ring, center = self._lit_ring(frame, footprint)
        adds = footprint.screen is not frame.screens[0]
        self._resample(footprint, ring, center, film, 1 / len(frame.screens), adds=adds)

    def _lit_ring(self, frame: ScheduledFrame, footprint: Footprint) -> tuple[Arguments, int]:
        """With the address in it of the footprint's whole point."""
        if self._coloring.programs.relight:
            lights = self._interlace.lights(frame, footprint)
            return self._relighter.light(self._mosaic, footprint, lights)
        assert self._mosaic.ring
        return self._mosaic.ring, self._mosaic.address(footprint.whole)

    def _weigh(self, footprint: Footprint) -> None:
        job = pack(
            "Weigh",
            self._coloring.programs.resample,
            weights=self._weights,
            reach=2 * footprint.reach,
            plateau=2 * footprint.plateau,
            diagonal=footprint.fades[0],
            others=footprint.fades[1],
        )
        kernel = _kernel("weigh", footprint)
        self._backend.launch(
            self._coloring.programs.resample, kernel, job, _PHASES_A_SPACING, _PHASES_A_SPACING
        )

    def _resample(
        self,
        footprint: Footprint,
        ring: Arguments,
        center: int,
        film: Film,
        share: float,
        *,
        adds: bool,
    ) -> None:
        """No float here depends on where the ring holds the texels or on the strip, so neither do
        the pixels."""
        (width, height), (right, down) = footprint.screen.size, footprint.axes
        extent = footprint.strip(range(height)).extent
        back = math.ceil(extent.real), math.ceil(extent.imag)
        corner = (
            complex(*back) + footprint.fraction - (right * (width - 1) + down * (height - 1)) / 2
        )
        window = corner - (1 + 1j) * (footprint.window - 2) / 4
        window, right, down = (_PHASES_A_SPACING * value for value in (window, right, down))
        ahead = 2 * _PREFETCHED_ROWS * footprint.axes[1]
        job = pack(
            "Resample",
            self._coloring.programs.resample,
            ring=ring,
            weights=self._weights,
            light=film.light,
            stride=film.stride,
            width=width,
            top=footprint.rows.start,
            origin=center - 2 * (back[1] * ring.pitch + back[0]),
            x=window.real,
            y=window.imag,
            right_x=right.real,
            right_y=right.imag,
            down_x=down.real,
            down_y=down.imag,
            ahead=round(ahead.imag) * ring.pitch + round(ahead.real),
            share=share,
            adds=adds,
        )
        self._backend.launch(
            self._coloring.programs.resample, _kernel("resample", footprint), job, *footprint.size
        )


def _kernel(name: str, footprint: Footprint) -> str:
    return f"{name}_quincunx" if footprint.is_quincunx else f"{name}_full"
