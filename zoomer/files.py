"""Where shipped data lies, and how files are replaced safely."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

PARTIAL_PREFIX = ".partial-"
"""Begins the name of every file or folder that is still being written."""


@cache
def data_folder(folder: str) -> Path:
    """`kernels` or `scenes`: inside the package once installed, beside it in a checkout."""
    package = Path(__file__).resolve().parent
    installed = package / "data" / folder
    return installed if installed.is_dir() else package.parent / folder


@contextmanager
def atomic_write(
    path: Path, *, folder: Path | None = None, durable: bool = False
) -> Iterator[Path]:
    """Yield a path with the same suffix, which becomes `path` if the block succeeds.

    It lies beside `path`, or in `folder`, which has to be on the same disk.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    with partial_file(folder or path.parent, path.suffix) as partial:
        yield partial
        commit(partial, path, durable=durable)


@contextmanager
def partial_file(folder: Path, suffix: str) -> Iterator[Path]:
    """Yield a hidden path, which is removed unless the block commits it."""
    partial = folder / f"{PARTIAL_PREFIX}{os.urandom(6).hex()}{suffix}"
    try:
        yield partial
    finally:
        partial.unlink(missing_ok=True)


def commit(partial: Path, path: Path, *, durable: bool = False) -> Path:
    """Give a finished file its name, in one step. A `durable` one also survives a power cut."""
    if durable:
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
    return partial.replace(path)
