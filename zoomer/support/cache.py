"""What is kept between runs and can be made again: its checksummed entries, and its size."""

import errno
import hashlib
import math
import os
import shutil
import struct
import zlib
from collections.abc import Iterable, Iterator
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path

from zoomer.support.errors import InputError, ZoomerError
from zoomer.support.files import atomic_write, check_writable

_HEADER = struct.Struct("<8sII")  # magic, version, CRC-32 of the rest
_RECORD = struct.Struct("<8sIIQ")  # The same, and the length of the rest.
_MAGIC = b"zoomer\r\n"

KINDS = ("kernels", "orbits", "samples", "songs")
"""The only folders that are ever removed: the cache may have been moved to a shared place."""

_EVICTED = ("orbits", "samples", "songs")
_DEFAULT_GIGABYTES = 20
_COMPILER_BYTES = 32 << 20


def cache_folder() -> Path:
    if moved := os.environ.get("ZOOMER_CACHE_DIR"):
        return Path(moved).expanduser().absolute()
    import platformdirs

    return platformdirs.user_cache_path("zoomer")


def has_room(folder: Path) -> bool:
    """Whether a compiler could work in it. It need not exist yet."""
    with suppress(OSError, StopIteration):
        there = next(each for each in (folder, *folder.absolute().parents) if each.exists())
        check_writable(there)
        return shutil.disk_usage(there).free >= _COMPILER_BYTES
    return False


def digest(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:32]


def read_entry(path: Path, version: int) -> memoryview | None:
    """The stored bytes, or None if they are missing, damaged or of another version."""
    try:
        data = memoryview(path.read_bytes())
        header = _HEADER.unpack_from(data)
    except (OSError, struct.error):
        return None
    body = data[_HEADER.size :]
    if header != (_MAGIC, version, zlib.crc32(body)):
        return None
    with suppress(OSError):
        path.touch()  # The least recently used entries are the first to go.
    return body


def peek_entry(path: Path, size: int) -> bytes:
    """The first of its stored bytes, unchecked."""
    with suppress(OSError), path.open("rb") as file:
        return file.read(_HEADER.size + size)[_HEADER.size :]
    return b""


def write_entry(path: Path, version: int, body: bytes) -> bool:
    """False if the entry could not be stored, which is no reason to fail a render."""
    try:
        with atomic_write(path) as partial, partial.open("wb") as file:
            file.write(_HEADER.pack(_MAGIC, version, zlib.crc32(body)))
            file.write(body)
    except OSError:
        return False
    return True


def read_records(path: Path, version: int) -> tuple[list[memoryview], bool]:
    """Those of an entry that grows, up to any damage, and whether there was none."""
    records: list[memoryview] = []
    with suppress(OSError, struct.error):
        data = memoryview(path.read_bytes())
        while data:
            *header, length = _RECORD.unpack_from(data)
            body, data = data[_RECORD.size :][:length], data[_RECORD.size :][length:]
            if header != [_MAGIC, version, zlib.crc32(body)]:
                return records, False
            records.append(body)
        path.touch()
        return records, True
    return records, False


def append_record(path: Path, version: int, body: bytes, *, anew: bool) -> bool:
    """As `write_entry`. A crash can tear this record, but not those before it."""
    record = _RECORD.pack(_MAGIC, version, zlib.crc32(body), len(body)) + body
    try:
        with atomic_write(path) if anew else nullcontext(path) as target, target.open("ab") as file:
            file.write(record)
    except OSError:
        return False
    return True


@dataclass(frozen=True, order=True)
class CacheFile:
    """A file of the cache. They sort by the time of their last use."""

    used: float
    size: int
    path: str


def size_cap() -> int:
    text = os.environ.get("ZOOMER_CACHE_GB") or str(_DEFAULT_GIGABYTES)
    with suppress(ValueError):
        if 0 <= float(text) < math.inf:
            return round(float(text) * 1e9)
    raise InputError(f"ZOOMER_CACHE_GB is {text!r}; set it to a number of gigabytes, such as 50")


def cache_files(kind: str) -> Iterator[CacheFile]:
    for folder, _, names in os.walk(cache_folder() / kind):
        for name in names:
            with suppress(OSError):  # Another run may be evicting too.
                status = Path(folder, name).stat()
                yield CacheFile(status.st_mtime, status.st_size, str(Path(folder, name)))


def clear(kinds: Iterable[str]) -> None:
    """Removes all that it can before it reports a failure."""
    failures: list[OSError] = []
    for kind in kinds:
        for folder, folders, names in os.walk(cache_folder() / kind, False, failures.append):
            for path in (Path(folder, name) for name in (*names, *folders)):
                try:
                    path.rmdir() if path.is_dir() and not path.is_symlink() else path.unlink()
                except OSError as error:
                    failures.append(error)
        with suppress(OSError):  # It may be a link, or a mount.
            (cache_folder() / kind).rmdir()
    # Another run may be removing entries too, or adding some.
    if real := [each for each in failures if each.errno not in (errno.ENOENT, errno.ENOTEMPTY)]:
        raise ZoomerError(f"could not clear the cache: {real[0].filename}: {real[0].strerror}")


def trim(cap: int) -> int:
    """If over the cap, remove the least recently used entries. Returns the size that is left."""
    held = sorted(entry for kind in _EVICTED for entry in cache_files(kind))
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
        sizes = [entry.size for entry in cache_files(kind)]
        yield f"  {kind:8} {len(sizes):9,} files {sum(sizes) / 1e6:10,.1f} MB"
