"""Where shipped data lies, and how files are replaced safely."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import count
from pathlib import Path

from zoomer.progress import Progress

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
    partial = _partial_name(folder, suffix)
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


def _partial_name(folder: Path, suffix: str = "") -> Path:
    """In place of tempfile, which on Windows tries for ever in a folder that is not writable."""
    return folder / f"{PARTIAL_PREFIX}{os.urandom(6).hex()}{suffix}"


@contextmanager
def partial_folder(parent: Path) -> Iterator[Path]:
    """Yield a new, hidden folder, which goes with all that is in it."""
    (folder := _partial_name(parent)).mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def check_writable(folder: Path) -> None:
    """Raises OSError unless a file can be made in it."""
    with partial_file(folder, "") as trial:
        trial.touch(exist_ok=False)


def save_text(path: Path, text: str, progress: Progress) -> None:
    """For a file that a person may have written. One that is there is kept beside the new."""
    with atomic_write(path) as partial:
        partial.write_bytes(text.encode())  # As text, Windows would double a .kfr's CRs.
        if path.is_file() and path.read_bytes() != partial.read_bytes():
            progress.warn(f"{path} was replaced; the old one is kept as {back_up(path)}")


def back_up(path: Path) -> Path:
    """Copies it to `NAME.old.SUFFIX`, or to a numbered name if that holds something else."""
    content = path.read_bytes()
    names = (path.with_stem(f"{path.stem}.old{f'-{n}' * (n > 1)}") for n in count(1))
    copy = next(
        n for n in names if not os.path.lexists(n) or (n.is_file() and n.read_bytes() == content)
    )
    with atomic_write(copy, durable=True) as partial:
        partial.write_bytes(content)
    return copy
