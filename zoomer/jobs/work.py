"""The folder beside an output in which finished parts wait for the rest."""

import os
import re
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from zoomer.encoder.destination import reporting_failure, work_folder
from zoomer.errors import ZoomerError
from zoomer.jobs.lock import Locked, locking
from zoomer.progress import Progress

_PART = re.compile(r"(\d+)-(\d+)\.([0-9a-f]{8})\.\w+")
_CHUNK_BYTES = 1 << 22


class Busy(ZoomerError):
    """Another run is making the same output."""


class Parts:
    """Files that each hold a range of frames or rows. Each has its checksum in its name."""

    def __init__(self, folder: Path, suffix: str) -> None:
        self._folder, self._suffix = folder, suffix
        self.paths = dict(self._intact())

    @contextmanager
    def adding(self, span: range, *, durable: bool = True) -> Iterator[Path]:
        """Yield a path to write, which becomes a part if the block succeeds."""
        partial = partial_in(self._folder, self._suffix)
        try:
            yield partial
            if durable:
                flush_to_disk(partial)
            name = f"{span.start}-{span.stop}.{checksum(partial)}{self._suffix}"
            self.paths[span] = partial.replace(self._folder / name)
        finally:
            partial.unlink(missing_ok=True)

    def add(self, span: range, content: bytes | memoryview, *, durable: bool = True) -> None:
        with self.adding(span, durable=durable) as path:
            path.write_bytes(content)

    def discard(self, span: range) -> None:
        if path := self.paths.pop(span, None):
            path.unlink(missing_ok=True)

    def _intact(self) -> Iterator[tuple[range, Path]]:
        for path in self._folder.glob(f"*{self._suffix}"):
            name = _PART.fullmatch(path.name)
            if name and name[3] == checksum(path):
                yield range(int(name[1]), int(name[2])), path
            else:
                path.unlink(missing_ok=True)


@contextmanager
def working_on(output: Path, key: str, progress: Progress) -> Iterator[Path]:
    """The folder for the work with this key. On success all the work on `output` is removed."""
    root = work_folder(output)
    try:
        with reporting_failure(output), locking(root):
            folder = _opened(root / key, progress)
            try:
                yield folder
            except BaseException:
                _leave(folder, progress)
                raise
            for finished in _folders(root):
                shutil.rmtree(finished, ignore_errors=True)
    except Locked:
        raise Busy(f"another zoomer is rendering {output}; wait, or choose another name") from None


def _opened(folder: Path, progress: Progress) -> Path:
    if any(other != folder for other in _folders(folder.parent)):
        progress.note(
            "Unfinished work on this output had other settings, so it is not used. "
            "It is kept until this render is done."
        )
    folder.mkdir(exist_ok=True)
    for leftover in folder.glob(".partial-*"):
        with suppress(OSError):  # A killed run's guard may be removing it too.
            shutil.rmtree(leftover) if leftover.is_dir() else leftover.unlink()
    return folder


def _leave(folder: Path, progress: Progress) -> None:
    try:
        folder.rmdir()
    except FileNotFoundError:
        pass
    except OSError:
        progress.note("The finished work is kept; the same command carries on from it.")


def _folders(root: Path) -> list[Path]:
    return [path for path in root.iterdir() if path.is_dir()]


@contextmanager
def publishing(output: Path, folder: Path) -> Iterator[Path]:
    """Yield a path in the work folder that becomes `output`, on disk before its parts go."""
    whole = partial_in(folder, output.suffix)
    try:
        yield whole
        flush_to_disk(whole)
        whole.replace(output)
    finally:
        whole.unlink(missing_ok=True)


def partial_in(folder: Path, suffix: str) -> Path:
    return folder / f".partial-{os.urandom(6).hex()}{suffix}"


def flush_to_disk(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def checksum(path: Path) -> str:
    """Empty for a file that cannot be read."""
    crc = 0
    with suppress(OSError), path.open("rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            crc = zlib.crc32(chunk, crc)
        return f"{crc:08x}"
    return ""
