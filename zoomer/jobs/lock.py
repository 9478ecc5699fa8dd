"""A lock that the system lifts when its holder dies, and that leaves no file behind."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO


class Locked(Exception):
    """Another run holds the lock."""


@contextmanager
def locking(folder: Path) -> Iterator[None]:
    """Have `folder` alone. It is made if need be, and removed if it is left empty."""
    path = folder / "lock"
    file = None
    while file is None:
        file = _acquired(path)
    try:
        yield
    finally:
        if sys.platform == "win32":  # There an open file cannot be removed.
            file.close()
        with file, suppress(OSError):
            path.unlink()
            folder.rmdir()


def _acquired(path: Path) -> BinaryIO | None:
    """None if the last holder removed the file meanwhile: a lock on it would exclude nobody."""
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        file = path.open("ab")
    except FileNotFoundError:
        return None
    if not _lock(file):
        file.close()
        raise Locked
    with suppress(FileNotFoundError):
        if os.path.samestat(os.fstat(file.fileno()), path.stat()):
            return file
    file.close()
    return None


def _lock(file: BinaryIO) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:  # Some cluster file systems have no locks, and must still be usable.
        return not isinstance(error, BlockingIOError | PermissionError)
    return True
