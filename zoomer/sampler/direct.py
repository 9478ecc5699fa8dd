"""Samples a picture on its own pixel grid."""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from zoomer.backend import SIDE, Buffer
from zoomer.reference import DynamicalSystem
from zoomer.reference.anchors import depth_of
from zoomer.sampler.engine import Computation, Engine
from zoomer.sampler.job import Grid, Patches
from zoomer.sampler.screen import Screen

CENTER = 0j


@dataclass(frozen=True)
class Field:
    """Raw results at pixel centres, as height x width arrays."""

    smooth: NDArray[np.float64]
    """NaN inside."""
    count: NDArray[np.int64]
    """0 inside."""
    distance: NDArray[np.float64] | None = None
    """Roughly how many pixels away the set is; 0 inside. None unless it was asked for."""


@dataclass(frozen=True)
class Strip:
    """One sample for each pixel of some rows: patches side by side, then row under row."""

    samples: Buffer
    columns: int
    rows: int
    computation: Computation


@cache
def subpixel_offsets(samples: int) -> tuple[complex, ...]:
    """No two share a row or a column, so that edges near the axes get every shade."""
    side = math.isqrt(samples)
    if side * side == samples:
        cells = [(i * side + j, j * side + side - 1 - i) for i in range(side) for j in range(side)]
    else:
        generator = max(range(1, samples), key=lambda generator: _closest_pair(samples, generator))
        cells = [(i, i * generator % samples) for i in range(samples)]
    return tuple(complex(x + 0.5, y + 0.5) / samples - 0.5 - 0.5j for x, y in cells)


def _closest_pair(samples: int, generator: int) -> float:
    if math.gcd(samples, generator) > 1:
        return 0
    gaps = ((i, i * generator % samples) for i in range(1, samples))
    return min(math.hypot(min(x, samples - x), min(y, samples - y)) for x, y in gaps)


def strips_of(height: int, width: int, patches: int) -> list[range]:
    """Ranges of rows, each of about this many patches."""
    rows = SIDE * max(1, round(patches / math.ceil(width / SIDE)))
    return [range(top, min(top + rows, height)) for top in range(0, height, rows)]


def grid_of(engine: Engine, screen: Screen, maxiter: int) -> Grid:
    view, exponent = screen.view, screen.exponent
    grid = engine.grid(
        DynamicalSystem.of(engine.scene.fractal, view.julia),
        view.center,
        depth=depth_of(view.zoom),
        exponent=exponent,
        spacing=exponent,
        maxiter=maxiter,
    )
    right, down = screen.axes(exponent)
    return replace(grid, right=(right.real, right.imag), down=(down.real, down.imag))


def start_strip(
    engine: Engine, screen: Screen, maxiter: int, rows: range, offset: complex = CENTER
) -> Strip:
    """`offset` is the samples' place within their pixels, rightward and downward."""
    grid, (width, height) = grid_of(engine, screen, maxiter), screen.size
    right, down = complex(*grid.right), complex(*grid.down)
    center = screen.center_from(grid.origin, grid.exponent)
    tops, lefts = np.mgrid[rows.start : rows.stop : SIDE, :width:SIDE]
    block = engine.outputs.block.itemsize
    samples = engine.backend.allocate(block * tops.size)
    u, v = lefts + 0.5 + offset.real - width / 2, tops + 0.5 + offset.imag - height / 2
    patches = Patches.of(
        [samples],
        x=center.real + right.real * u + down.real * v,
        y=center.imag + right.imag * u + down.imag * v,
        samples=samples.address + block * np.arange(tops.size).reshape(tops.shape),
        width=np.minimum(SIDE, width - lefts),
        height=np.minimum(SIDE, rows.stop - tops),
    )
    return Strip(samples, tops.shape[1], len(tops), engine.start(grid, maxiter, patches))


def sample_planes(engine: Engine, screen: Screen, maxiter: int) -> dict[str, NDArray[np.generic]]:
    """Each plane of the sample block, as a height x width array."""
    (width, height), block = screen.size, engine.outputs.block
    planes = {name: np.empty((height, width), block[name].base) for name in block.names or ()}
    for rows in strips_of(height, width, engine.backend.batch):
        strip = start_strip(engine, screen, maxiter, rows)
        strip.computation.wait()
        blocks = engine.backend.read(strip.samples).view(block).reshape(strip.rows, strip.columns)
        for name, plane in planes.items():
            joined = blocks[name].transpose(0, 2, 1, 3).reshape(strip.rows * SIDE, -1)
            plane[rows.start : rows.stop] = joined[: len(rows), :width]
        engine.progress.advance("picture", rows.stop, height)
    return planes


def sample_field(engine: Engine, screen: Screen, maxiter: int) -> Field:
    planes = sample_planes(engine, screen, maxiter)
    count = planes["count"].astype(np.int64, copy=False)
    count[count > maxiter] = 0
    smooth = np.where(count > 0, count - planes["excess"].astype(np.float64), np.nan)
    if not engine.outputs.distance:
        return Field(smooth, count)
    length = np.hypot(planes["offset_x"], planes["offset_y"], dtype=np.float64)
    return Field(smooth, count, length * (count > 0) / abs(screen.axes(screen.exponent)[0]))
