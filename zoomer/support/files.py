"""Where files lie, and how they are replaced safely."""

import os
import re
import shutil
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from itertools import count
from pathlib import Path

from zoomer.support.errors import InputError
from zoomer.support.progress import Progress

PARTIAL_PREFIX = ".partial-"
"""Begins the name of every file or folder that is still being written."""


@cache
@cache
def data_folder(folder: str) -> Path:
    """`kernels` or `scenes`: inside the package once installed, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "data" / folder
    return installed if installed.is_dir() else package.parent / folder


def as_on_disk(path: Path) -> Path:
    """macOS may store an accent apart from its letter, and keyboards type the two as one. Such
    names look the same, so either finds the file."""
    if str(path).isascii() or os.path.lexists(path) or path == path.parent:
        return path
    folder, wanted = as_on_disk(path.parent), unicodedata.normalize("NFC", path.name)
    if not os.path.lexists(folder / path.name):
        with suppress(OSError, ValueError):
            alike = (p for p in folder.iterdir() if unicodedata.normalize("NFC", p.name) == wanted)
            return min(alike)
    return folder / path.name


def refuse_to_replace(inputs: Iterable[Path], *outputs: Path) -> None:
    """Raises InputError if an output is one of the inputs, by whatever path."""
    read = {identity: each for each in inputs if (identity := _identity(each))}
    for output in outputs if read else ():
        if same := read.get(_identity(output)):
            also = f" as {same.name}" * (same.name != output.name)
            raise InputError(
                f"{output}: is the file being read{also}, and would be lost; choose another name"
            )


def _identity(path: Path) -> object:
    """None for a missing file. A folder on the way, as in `new/../name`, need not exist yet."""
    try:
        status = (real := Path(os.path.realpath(path))).stat()
    except (OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if status.st_ino else real  # Some shares number no file.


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


def is_backup(path: Path) -> bool:
    return bool(re.search(r"\.old(-[0-9]+)?$", path.stem))
