"""Samples a picture on its own pixel grid."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zoomer.backend import SIDE, Buffer
from zoomer.backend.cpu import host_threads
from zoomer.reference import DynamicalSystem
from zoomer.reference.anchors import depth_of
from zoomer.sampler.engine import Computation, Engine
from zoomer.sampler.job import Grid, Patches
from zoomer.sampler.screen import Screen
from zoomer.support.progress import Progress

CENTER = 0j

_FEWEST_SQUARES = 16
_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2

Blocks = NDArray[np.void]
Offsets = NDArray[np.complex128]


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
        stretch=screen.stretch,
        maxiter=maxiter,
    )
    right, down = screen.axes(exponent)
    return replace(grid, right=(right.real, right.imag), down=(down.real, down.imag))


def start_strip(
    engine: Engine, screen: Screen, maxiter: int, rows: range, offset: complex = CENTER
) -> Strip:
    """`offset` is the samples' place within their pixels, rightward and downward."""
    tops, lefts = np.mgrid[rows.start : rows.stop : SIDE, : screen.size[0] : SIDE]
    samples, computation = _start(engine, screen, maxiter, lefts, tops, rows.stop, offset)
    return Strip(samples, tops.shape[1], len(tops), computation)


def sample_copies(engine: Engine, screen: Screen, maxiter: int, offsets: Offsets) -> Blocks:
    """A picture that fits one patch, at each of these places within its pixels, in one job."""
    corners = np.zeros(len(offsets), int)
    samples, computation = _start(
        engine, screen, maxiter, corners, corners, screen.size[1], offsets
    )
    computation.wait(partial(report_rows, engine.progress, range(1), 1))
    engine.progress.advance("picture", 1, 1)
    return engine.backend.read(samples).view(engine.outputs.block)


def sample_scattered(
    engine: Engine, screen: Screen, maxiter: int, samples: int, *, is_resampled: bool
) -> int:
    """About so many, in squares all over the picture, to be timed. Returns how many they were."""
    side = min(max(math.isqrt(samples // _FEWEST_SQUARES), 1), SIDE, *screen.size)
    squares = np.arange(max(samples // side**2, 1)) + 0.5
    shares = squares * _GOLDEN_RATIO % 1, squares / len(squares)
    lefts, tops = (
        (share * (length - side)).astype(np.int64)
        for share, length in zip(shares, screen.size, strict=True)
    )
    grid = replace(grid_of(engine, screen, maxiter), is_resampled=is_resampled)
    _, computation = _start(
        engine, screen, maxiter, lefts, tops, screen.size[1], CENTER, side, grid
    )
    computation.wait()
    return len(squares) * side**2


def _start(
    engine: Engine,
    screen: Screen,
    maxiter: int,
    lefts: NDArray[np.int64],
    tops: NDArray[np.int64],
    bottom: int,
    offset: complex | Offsets,
    side: int = SIDE,
    grid: Grid | None = None,
) -> tuple[Buffer, Computation]:
    grid, (width, height) = grid or grid_of(engine, screen, maxiter), screen.size
    right, down = complex(*grid.right), complex(*grid.down)
    center = screen.center_from(grid.origin, grid.exponent)
    block = engine.outputs.block.itemsize
    samples = engine.backend.allocate(block * tops.size)
    u, v = lefts + 0.5 + offset.real - width / 2, tops + 0.5 + offset.imag - height / 2
    patches = Patches.of(
        [samples],
        x=center.real + right.real * u + down.real * v,
        y=center.imag + right.imag * u + down.imag * v,
        samples=samples.address + block * np.arange(tops.size).reshape(tops.shape),
        width=np.minimum(side, width - lefts),
        height=np.minimum(side, bottom - tops),
    )
    return samples, engine.start(grid, maxiter, patches)


def sample_strips(engine: Engine, screen: Screen, maxiter: int) -> Iterator[tuple[range, Blocks]]:
    """Each strip's rows, and its patches' samples."""
    width, height = screen.size
    for rows in strips_of(height, width, engine.backend.batch):
        strip = start_strip(engine, screen, maxiter, rows)
        strip.computation.wait(partial(report_rows, engine.progress, rows, height))
        samples = engine.backend.fetch(strip.samples)()
        yield rows, samples.view(engine.outputs.block).reshape(strip.rows, strip.columns)
        engine.progress.advance("picture", rows.stop, height)


def report_rows(progress: Progress, rows: range, height: int, share: float) -> None:
    """A small picture may be one strip, and take minutes."""
    progress.advance("picture", rows.start + share * len(rows), height)


def plane_of(blocks: Blocks, name: str, rows: range, width: int) -> NDArray[Any]:
    """One output of a strip, as a new array of rows."""
    joined = blocks[name].transpose(0, 2, 1, 3).copy()
    return joined.reshape(len(blocks) * SIDE, -1)[: len(rows), :width]


def sample_field(engine: Engine, screen: Screen, maxiter: int) -> Field:
    width, height = screen.size
    distance = np.empty((height, width)) if engine.outputs.distance else None
    field = Field(np.empty((height, width)), np.empty((height, width), np.int64), distance)
    pixel = screen.pixel_in(screen.exponent)

    def fill(rows: range, blocks: Blocks) -> None:
        plane, part = (
            partial(plane_of, blocks, rows=rows, width=width),
            slice(rows.start, rows.stop),
        )
        count, smooth = field.count[part], field.smooth[part]
        count[:] = plane("count")
        count[count > maxiter] = 0
        np.subtract(count, plane("excess"), out=smooth, dtype=np.float64)
        smooth[count == 0] = np.nan
        if distance is not None:
            x, y = (np.square(plane(name), dtype=np.float64) for name in ("offset_x", "offset_y"))
            length = np.sqrt(x + y)
            distance[part] = length * (count > 0) / pixel

    # Beside the next strip's iteration, so that no core waits for it.
    filling = None
    for strip in sample_strips(engine, screen, maxiter):
        if filling:
            filling.result()
        filling = host_threads().submit(fill, *strip)
    if filling:
        filling.result()
    return field
