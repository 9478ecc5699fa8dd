"""Samples stored on disk by `--keep-samples`, a file for each patch."""

import struct
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from zoomer.backend import AREA, Backend
from zoomer.cache import SizeWatch, cache_folder, digest, read_entry, write_entry
from zoomer.cores import usable_cores
from zoomer.progress import Progress
from zoomer.sampler.job import Grid, Outputs, Patches

_FORMAT_VERSION = 1
_HEADER = struct.Struct("<QBB")  # maxiter, distance, stripes
_AT_ONCE = 256  # Patches that wait in memory to be written.


class KeptSamples:
    """A SampleStore in the cache."""

    def __init__(
        self, backend: Backend, outputs: Outputs, progress: Progress, *, single: bool
    ) -> None:
        self._backend, self._outputs, self._progress = backend, outputs, progress
        self._single = single
        self._pool = ThreadPoolExecutor(usable_cores(), thread_name_prefix="zoomer-keep")
        self._size = SizeWatch()

    def restore(self, grid: Grid, maxiter: int, patches: Patches) -> Patches:
        outputs, missing = self._outputs, []
        paths = _paths(grid, patches, single=self._single)
        for index, block in enumerate(self._pool.map(lambda p: _read(p, maxiter, outputs), paths)):
            if block is None:
                missing.append(index)
            else:
                self._backend.write(patches.block(index, block.nbytes), block)
        return Patches(patches.records[missing], patches.buffers)

    def keep(self, grid: Grid, maxiter: int, patches: Patches) -> None:
        outputs = self._outputs
        header = _HEADER.pack(maxiter, outputs.distance, outputs.stripes)

        def write(path: Path, block: NDArray[np.uint8]) -> int:
            body = header + zlib.compress(_by_byte(block), 1)
            return len(body) * write_entry(path, _FORMAT_VERSION, body)

        size, paths = outputs.block.itemsize, _paths(grid, patches, single=self._single)
        for first in range(0, len(paths), _AT_ONCE):
            some = range(len(paths))[first : first + _AT_ONCE]
            blocks = (self._backend.read(patches.block(index, size)) for index in some)
            self._size.grew(sum(self._pool.map(write, paths[first : some.stop], blocks)))
            self._progress.pulse()


def _paths(grid: Grid, patches: Patches, *, single: bool) -> list[Path]:
    """Named by all that changes a sample but maxiter and the outputs, which the file states."""
    origin = " ".join(part.digits(16) for part in grid.origin)
    depth = grid.anchor and grid.anchor.depth
    shared = digest(grid.system.identity(), origin, f"{depth} {grid.exponent} {single}")
    folder = cache_folder() / "samples" / shared
    places = patches.records[["x", "y", "width", "height"]].tolist()
    return [folder / digest(repr((grid.right, grid.down, *place))) for place in places]


def _read(path: Path, maxiter: int, wanted: Outputs) -> NDArray[np.void] | None:
    if (body := read_entry(path, _FORMAT_VERSION)) is None:
        return None
    kept_maxiter, distance, stripes = _HEADER.unpack_from(body)
    if kept_maxiter < maxiter or distance < wanted.distance or wanted.stripes not in (0, stripes):
        return None
    stored = _by_sample(zlib.decompress(body[_HEADER.size :]))
    kept = stored.view(Outputs(bool(distance), stripes).block)
    block = np.empty(1, wanted.block)
    for name in wanted.block.names or ():
        block[name] = kept[name]
    return block


def _by_byte(block: NDArray[np.uint8]) -> bytes:
    """All first bytes of a plane, then all second ones: the high bytes then compress to nothing."""
    counts, floats = block[: 8 * AREA].reshape(AREA, 8), block[8 * AREA :].reshape(-1, AREA, 4)
    return counts.T.tobytes() + floats.transpose(0, 2, 1).tobytes()


def _by_sample(data: bytes) -> NDArray[np.uint8]:
    planes = np.frombuffer(data, np.uint8).reshape(-1, AREA)
    counts, floats = planes[:8].T, planes[8:].reshape(-1, 4, AREA).transpose(0, 2, 1)
    return np.concatenate([counts.ravel(), floats.ravel()])
