"""How much the cache holds, and keeping that under its cap."""

import math
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from zoomer.cache.entries import cache_folder
from zoomer.errors import InputError

KINDS = ("kernels", "orbits", "samples")
"""The only folders that are ever removed: the cache may have been moved to a shared place."""

_EVICTED = ("orbits", "samples")
_DEFAULT_GIGABYTES = 20


@dataclass(frozen=True, order=True)
class Entry:
    used: float
    size: int
    path: str


def size_cap() -> int:
    text = os.environ.get("ZOOMER_CACHE_GB") or str(_DEFAULT_GIGABYTES)
    with suppress(ValueError):
        if 0 <= float(text) < math.inf:
            return round(float(text) * 1e9)
    raise InputError(f"ZOOMER_CACHE_GB is {text!r}; set it to a number of gigabytes, such as 50")


def entries(kind: str) -> Iterator[Entry]:
    for folder, _, names in os.walk(cache_folder() / kind):
        for name in names:
            with suppress(OSError):  # Another run may be evicting too.
                status = Path(folder, name).stat()
                yield Entry(status.st_mtime, status.st_size, str(Path(folder, name)))


def clear(kind: str) -> None:
    shutil.rmtree(cache_folder() / kind, ignore_errors=True)


def trim(cap: int) -> int:
    """If over the cap, remove the least recently used entries. Returns the size that is left."""
    held = sorted(entry for kind in _EVICTED for entry in entries(kind))
    size = sum(entry.size for entry in held)
    target = 0.9 * cap if size > cap else cap  # Some room, or every write would start a search.
    for entry in held:
        if size <= target:
            break
        size -= entry.size
        with suppress(OSError):
            Path(entry.path).unlink()
            Path(entry.path).parent.rmdir()
    return size


class SizeWatch:
    """Trims the cache as it grows, without listing it at every write."""

    def __init__(self) -> None:
        self._cap = size_cap()
        self._size = math.inf

    def grew(self, size: int) -> None:
        self._size += size
        if self._size > self._cap:
            self._size = trim(self._cap)


def summary(kinds: Iterable[str] = KINDS) -> Iterator[str]:
    yield f"{cache_folder()} (at most {size_cap() / 1e9:g} GB)"
    for kind in kinds:
        sizes = [entry.size for entry in entries(kind)]
        yield f"  {kind:8} {len(sizes):9,} files {sum(sizes) / 1e6:10,.1f} MB"
