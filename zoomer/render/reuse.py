"""Exposes frames from samples that are fixed in the plane."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from zoomer.backend import pack, record_type
from zoomer.color.canvas import FRAME_PROGRAM, Canvas
from zoomer.color.coloring import Coloring
from zoomer.reference import System
from zoomer.render.mosaic import Mosaic
from zoomer.sampler.engine import Engine
from zoomer.sampler.lattice import Footprint, Shift, density_for
from zoomer.sampler.plan import Plan
from zoomer.sampler.screen import Screen
from zoomer.sampler.tiles import Tiles

_LOOKAHEAD = 3600  # Frames.


class Reuse:
    def __init__(self, engine: Engine, plan: Plan, coloring: Coloring, spare_bytes: int) -> None:
        self._engine, self._plan, self._coloring = engine, plan, coloring
        self._spare_tiles = spare_bytes // engine.outputs.block.itemsize
        self._density = density_for(plan.scene.samples)
        self._tiles: Tiles | None = None
        self._mosaics: dict[tuple[int, Shift], Mosaic] = {}
        self._ahead: deque[tuple[int, Footprint]] = deque()
        self._sweep_at = 0

    def expose(self, frames: range, screens: list[Screen], maxiter: int, canvas: Canvas) -> None:
        """The first of the `frames` still to come. `screens` are its views under the shutter."""
        footprints = [Footprint(screen, self._density) for screen in screens]
        tiles = self._tiles_for(screens[0])
        used = {(f.level, shift) for f in footprints for shift in f.weights}
        if changed := used != self._mosaics.keys():
            self._mosaics = {key: self._mosaics.get(key) or self._mosaic(*key) for key in used}
        if changed or len(tiles) > self._sweep_at:
            self._sweep(tiles, frames)
        for index, footprint in enumerate(footprints):
            mosaics = [self._mosaics[footprint.level, shift] for shift in footprint.weights]
            for mosaic in mosaics:
                look = self._coloring.look(footprint.screen, maxiter, mosaic.tile_level)
                mosaic.show(footprint, tiles, look, maxiter)
            self._resample(footprint, mosaics, canvas, 1 / len(screens), adds=index > 0)

    def _tiles_for(self, screen: Screen) -> Tiles:
        system = System.of(self._plan.scene.fractal, screen.view.julia)
        if self._tiles is None or self._tiles.system != system:
            self._tiles, self._mosaics = Tiles(self._engine, self._plan, system), {}
        return self._tiles

    def _mosaic(self, level: int, shift: Shift) -> Mosaic:
        return Mosaic(self._engine.backend, self._coloring, level, shift)

    def _sweep(self, tiles: Tiles, frames: range) -> None:
        in_use = {key for mosaic in self._mosaics.values() for key in mosaic.tiles_in_use()}
        tiles.sweep(in_use, self._future(frames), self._spare_tiles)
        self._sweep_at = len(tiles) * 9 // 8 + 64

    def _future(self, frames: range) -> Iterator[Footprint]:
        ahead, scene = self._ahead, self._plan.scene
        while ahead and ahead[0][0] != frames.start:
            ahead.popleft()
        for later in frames[len(ahead) : _LOOKAHEAD]:
            screen = Screen(self._plan.camera.frame(later), scene.size, scene.mirror)
            ahead.append((later, Footprint(screen, self._density)))
        yield from (footprint for _, footprint in ahead)

    def _resample(
        self, footprint: Footprint, mosaics: list[Mosaic], canvas: Canvas, share: float, adds: bool
    ) -> None:
        backend, (right, down) = self._engine.backend, footprint.axes
        planes = [mosaic.plane(footprint) for mosaic in mosaics]
        width, height = footprint.screen.size
        job = pack(
            "Resample",
            FRAME_PROGRAM,
            planes=backend.upload(np.array(planes, record_type("Plane", FRAME_PROGRAM))),
            plane_count=len(planes),
            light=canvas.light,
            stride=canvas.stride,
            width=width,
            right_x=right.real,
            right_y=right.imag,
            down_x=down.real,
            down_y=down.imag,
            reach=footprint.reach,
            plateau=footprint.plateau,
            taps=footprint.taps,
            exposure=share,
            adds=adds,
        )
        backend.launch(FRAME_PROGRAM, "resample", job, width, height)
