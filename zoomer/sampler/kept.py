"""Samples stored on disk by `--keep-samples`. docs/cache.md has the format."""

import struct
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import astuple, dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from zoomer.backend import AREA, Backend
from zoomer.sampler.job import Grid, Outputs, Patches
from zoomer.sampler.packing import PACKING, pack_samples, unpack_samples
from zoomer.sampler.released_samples import released_folder, restore_released
from zoomer.support import cache
from zoomer.support.machine import usable_cores
from zoomer.support.progress import Progress

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_FORMAT_VERSION = 3
_SUFFIX = f".{_FORMAT_VERSION}"
_HEADER = struct.Struct("<QBBBBI")  # maxiter, the Outputs, and the number of patches.
_PLACE = np.dtype([("x", "<f8"), ("y", "<f8"), ("width", "<i4"), ("height", "<i4")])
_AS_KEY = f"V{_PLACE.itemsize}"

# A plane of their bytes then fills a block of zstd, and has its own code.
_PATCHES_A_FILE = 32
_AT_ONCE = 8  # Files that wait in memory.

# Of the cache. With more, a film's last samples would evict its first, and none would serve again.
_SHARE = 0.8

# Measured on composed films.
_BYTES = {"rounded": 4.0, "counts": 3.3, "distance": 6.0, "texture": 2.0}


def bytes_a_sample(outputs: Outputs, *, is_rounded: bool) -> float:
    """About. Resampled float32 samples with distances are rounded."""
    textures = bool(outputs.stripes) + bool(outputs.trap)
    if is_rounded and outputs.distance:
        return _BYTES["rounded"] + _BYTES["texture"] * textures
    exact = _BYTES["counts"] + _BYTES["distance"] * outputs.distance
    return exact + 1.5 * _BYTES["texture"] * textures


def room() -> int:
    """The bytes that one render may keep."""
    return round(_SHARE * cache.size_cap())


@dataclass(frozen=True)
class _SampleFile:
    """What the start of a file says."""

    path: Path
    maxiter: int
    outputs: Outputs
    places: NDArray[np.void]

    @staticmethod
    def of(path: Path, start: bytes | memoryview) -> "_SampleFile":
        maxiter, *outputs, count = _HEADER.unpack_from(start)
        places = np.frombuffer(bytes(start[_HEADER.size :][: count * _PLACE.itemsize]), _AS_KEY)
        return _SampleFile(path, maxiter, Outputs(*outputs), places)

    @property
    def header(self) -> bytes:
        counted = _HEADER.pack(self.maxiter, *astuple(self.outputs), len(self.places))
        return counted + self.places.tobytes()

    def read(self, wanted: Outputs) -> tuple[NDArray[np.uint8], int] | None:
        """The planes of the wanted outputs, and the file's size."""
        body, header = cache.read_entry(self.path, _FORMAT_VERSION), self.header
        if body is None:
            with suppress(OSError):  # Or it would go on hiding a sound copy of its patches.
                self.path.unlink()
        if body is None or body[: len(header)] != header:
            return None
        words = np.frombuffer(zstd.decompress(body[len(header) :]), np.uint8)
        words = words.reshape(-1, 4 * len(self.places) * AREA)
        if wanted != self.outputs:
            names = self.outputs.block.names or ()
            words = words[[0, *(1 + names.index(name) for name in wanted.block.names or ())]]
        return words, len(body)

    def write(self, planes: NDArray[np.uint8]) -> int:
        body = self.header + zstd.compress(planes.data, 1)
        return len(body) * cache.write_entry(self.path, _FORMAT_VERSION, body)


class KeptSamples:
    """A SampleStore in the cache."""

    def __init__(self, backend: Backend, outputs: Outputs, progress: Progress) -> None:
        self._backend, self._outputs, self._progress = backend, outputs, progress
        self._pool = ThreadPoolExecutor(usable_cores(), thread_name_prefix="zoomer-keep")
        self._size, self._room = cache.SizeWatch(), room()
        self._used: dict[Path, int] = {}
        self._files: dict[Path, list[_SampleFile]] = {}
        backend.prepare([PACKING])

    @cached_property
    def has_released(self) -> bool:
        return any(it.suffix != _SUFFIX for it in (cache.cache_folder() / "samples").glob("*"))

    def holds_released(self, grid: Grid) -> bool:
        return released_folder(grid).exists()

    def restore(self, grid: Grid, maxiter: int, patches: Patches) -> Patches:
        places = _places_of(patches)
        order, is_missing = np.argsort(places), np.ones(len(places), bool)
        rising, plans = places[order], []
        for file in self._files_in(_folder_of(grid)):
            if file.maxiter >= maxiter and file.outputs.serve(self._outputs):
                found = order.take(np.searchsorted(rising, file.places), mode="clip")
                if (is_wanted := (places[found] == file.places) & is_missing[found]).any():
                    is_missing[found[is_wanted]] = False
                    plans.append((file, found, is_wanted))
        for first in range(0, len(plans), _AT_ONCE):
            some = plans[first : first + _AT_ONCE]
            stored = self._pool.map(lambda plan: plan[0].read(self._outputs), some)
            for (file, found, is_wanted), read in zip(some, stored, strict=True):
                if read is None:
                    is_missing[found[is_wanted]] = True
                    continue
                planes, self._used[file.path] = read
                targets = Patches(patches.records[found], patches.buffers)
                targets.records["samples"][~is_wanted] = 0
                unpack_samples(self._backend, planes, targets)
            self._progress.pulse()
        missing = Patches(patches.records[is_missing], patches.buffers)
        return restore_released(self._backend, grid, maxiter, self._outputs, missing)

    def keep(self, grid: Grid, maxiter: int, patches: Patches) -> None:
        folder, places = _folder_of(grid), _places_of(patches)
        length = min(
            max(self._room // (_AT_ONCE * self._outputs.block.itemsize), 1), _PATCHES_A_FILE
        )
        starts = range(0, len(patches), length)
        for first in range(0, len(starts), _AT_ONCE):
            if sum(self._used.values()) >= self._room:
                return
            writing = {}
            for start in starts[first : first + _AT_ONCE]:
                own, some = places[start : start + length], slice(start, start + length)
                name = cache.digest(own.tobytes().hex(), repr(self._outputs))
                file = _SampleFile(folder / name, maxiter, self._outputs, own)
                sources = Patches(patches.records[some], patches.buffers)
                planes = pack_samples(self._backend, sources, self._outputs)
                writing[file.path] = self._pool.submit(file.write, planes)
                self._files_in(folder).insert(0, file)
            sizes = {path: written.result() for path, written in writing.items()}
            self._used |= sizes
            self._size.grew(sum(sizes.values()))
            self._progress.pulse()

    def _files_in(self, folder: Path) -> list[_SampleFile]:
        if folder not in self._files:
            self._files[folder] = files = []
            for path in sorted(folder.glob("[!.]*")):
                start = cache.peek_entry(path, _HEADER.size + _PATCHES_A_FILE * _PLACE.itemsize)
                with suppress(struct.error, ValueError):  # It is damaged.
                    files.append(_SampleFile.of(path, start))
        return self._files[folder]


def _folder_of(grid: Grid) -> Path:
    """Named by all that changes a sample but what a file states."""
    shared = released_folder(grid)
    kind = grid.right, grid.down, grid.stretch.columns, grid.is_rounded
    return shared.with_name(cache.digest(shared.name, repr(kind)) + _SUFFIX)


def _places_of(patches: Patches) -> NDArray[np.void]:
    places = np.empty(len(patches), _PLACE)
    for name in _PLACE.names or ():
        places[name] = patches.records[name]
    return places.view(_AS_KEY)
