"""Reads kept samples of versions 1 and 2, which have a file for each patch."""

import struct
import zlib
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from zoomer.backend import AREA, Backend
from zoomer.sampler.job import Grid, Outputs, Patches
from zoomer.support.cache import cache_folder, digest, read_entry

_HEADERS = {1: struct.Struct("<QBB"), 2: struct.Struct("<QBBBB")}  # maxiter, and the Outputs.


def released_folder(grid: Grid) -> Path:
    """Named by all that changes a sample but its place, maxiter and the outputs."""
    origin = " ".join(part.digits(16) for part in grid.origin)
    depth = grid.anchor and grid.anchor.depth
    name = digest(grid.system.identity(), origin, f"{depth} {grid.exponent} {grid.single}")
    return cache_folder() / "samples" / name


def restore_released(
    backend: Backend, grid: Grid, maxiter: int, wanted: Outputs, patches: Patches
) -> Patches:
    """As `SampleStore.restore`."""
    if not (folder := released_folder(grid)).exists():
        return patches
    missing = []
    for index, place in enumerate(patches.records[["x", "y", "width", "height"]].tolist()):
        block = _read(folder / digest(repr((grid.right, grid.down, *place))), maxiter, wanted)
        if block is None:
            missing.append(index)
        else:
            backend.write(patches.block(index, block.nbytes), block)
    return Patches(patches.records[missing], patches.buffers)


def _read(path: Path, maxiter: int, wanted: Outputs) -> NDArray[np.void] | None:
    for version, header in reversed(_HEADERS.items()):
        if (body := read_entry(path, version)) is not None:
            maxiter_kept, *outputs = header.unpack_from(body)
            if maxiter_kept >= maxiter and Outputs(*outputs).serve(wanted):
                return _select(body[header.size :], Outputs(*outputs), wanted)
    return None


def _select(deflated: bytes | memoryview, stored: Outputs, wanted: Outputs) -> NDArray[np.void]:
    kept = _by_sample(zlib.decompress(deflated)).view(stored.block)
    block = np.empty(1, wanted.block)
    for name in wanted.block.names or ():
        block[name] = kept[name]
    return block


def _by_sample(data: bytes) -> NDArray[np.uint8]:
    """From all first bytes of a plane, then all second ones."""
    planes = np.frombuffer(data, np.uint8).reshape(-1, AREA)
    counts, floats = planes[:8].T, planes[8:].reshape(-1, 4, AREA).transpose(0, 2, 1)
    return np.concatenate([counts.ravel(), floats.ravel()])
