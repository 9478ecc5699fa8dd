"""The folder beside an output in which finished parts wait for the rest."""

import errno
import re
import shutil
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path

from zoomer.encoder.file_access import report_write_errors, work_folder
from zoomer.jobs import glimpses
from zoomer.palettes import find_palette
from zoomer.render.measure import read_speed, write_speed
from zoomer.render.overlay import fallback_fonts
from zoomer.scene import Scene, dump_scene
from zoomer.scene.duration import without_duration
from zoomer.scene.shots import with_all_captions
from zoomer.support.cache import digest
from zoomer.support.errors import ZoomerError
from zoomer.support.files import PARTIAL_PREFIX, commit, partial_file
from zoomer.support.options import Options
from zoomer.support.progress import Progress
from zoomer.support.version import build_id

_PART = re.compile(r"(\d+)-(\d+)\.([0-9a-f]{8})\.\w+")
_CHUNK_BYTES = 1 << 22
_LOCK_SECONDS = 0.2  # Long enough for a run that is just ending to let go.

# Another version may round otherwise, or break a line elsewhere.
_DRAWING_PACKAGES = "icu4py", "numpy", "pillow", "python-bidi", "uharfbuzz", "ziglang"
_LAYOUT_VERSION = 1  # Of the work folder.
_SPEED_FILE = "gpu-speed"


class OutputLocked(ZoomerError):
    """Another run is making the same output."""


class Parts:
    """Files that each hold a range of frames or rows. Each has its checksum in its name."""

    def __init__(self, folder: Path, suffix: str) -> None:
        self._folder, self._suffix = folder, suffix
        self.paths = dict(self._intact())

    @contextmanager
    def open_part(self, span: range, *, durable: bool = True) -> Iterator[Path]:
        """Yield a path to write, which becomes a part if the block succeeds."""
        with partial_file(self._folder, self._suffix) as partial:
            yield partial
            name = f"{span.start}-{span.stop}.{checksum(partial)}{self._suffix}"
            self.paths[span] = commit(partial, self._folder / name, durable=durable)

    def add(self, span: range, content: bytes | memoryview, *, durable: bool = True) -> None:
        with self.open_part(span, durable=durable) as path:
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
def lock_output(output: Path) -> Iterator[None]:
    """Raises OutputLocked if another run is making it."""
    with report_write_errors(output), _lock(work_folder(output), output):
        yield


@contextmanager
def open_work_folder(output: Path, key: str, progress: Progress) -> Iterator[Path]:
    """The folder for the work with this key, on an output that is locked. On success all the work
    on that output is removed."""
    folder = _prepare(work_folder(output) / key, progress)
    try:
        yield folder
    except BaseException:
        _leave(folder, progress)
        raise
    for finished in _folders(folder.parent):
        shutil.rmtree(finished, ignore_errors=True)


@contextmanager
def _lock(root: Path, output: Path) -> Iterator[None]:
    """Have `root` alone. It is made if need be, and removed if it is left empty."""
    import filelock

    root.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(root / "lock", timeout=_LOCK_SECONDS)
    try:
        lock.acquire()
    except filelock.Timeout:
        message = f"another zoomer is rendering {output}; wait, or choose another name"
        raise OutputLocked(message) from None
    except OSError as error:  # Some cluster file systems have no locks, and must still be usable.
        if error.errno not in (errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOSYS):
            raise
    try:
        yield
    finally:
        # Removing the file while it is locked keeps a newcomer from locking one that then goes.
        if sys.platform == "win32":  # There an open file cannot be removed.
            lock.release()
        with suppress(OSError):
            (root / "lock").unlink(missing_ok=True)
        lock.release()
        with suppress(OSError):
            root.rmdir()


def _prepare(folder: Path, progress: Progress) -> Path:
    if any(other != folder for other in _folders(folder.parent)):
        progress.note(
            "Unfinished work on this output had other settings, so it is not used. "
            "It is kept until this render is done."
        )
    folder.mkdir(exist_ok=True)
    for leftover in folder.glob(f"{PARTIAL_PREFIX}*"):
        with suppress(OSError):  # A killed run's guard may be removing it too.
            shutil.rmtree(leftover) if leftover.is_dir() else leftover.unlink()
    return folder


def _holds_work(folder: Path) -> bool:
    return any(
        path.name != _SPEED_FILE and path.suffix != glimpses.SUFFIX for path in folder.iterdir()
    )


def first_gpu_speed(folder: Path, present_speed: Callable[[], float]) -> float:
    """That by which the work was first cut. Another GPU may carry on, and must cut it alike."""
    if (speed := read_speed(folder / _SPEED_FILE)) is None:
        write_speed(folder / _SPEED_FILE, speed := present_speed())
    return speed


def _leave(folder: Path, progress: Progress) -> None:
    try:
        if not _holds_work(folder):
            for path in folder.iterdir():
                path.unlink()
        folder.rmdir()
    except FileNotFoundError:
        pass
    except OSError:
        progress.note("The finished work is kept; the same command carries on from it.")


def _folders(root: Path) -> list[Path]:
    return [path for path in root.iterdir() if path.is_dir()]


def checksum(path: Path) -> str:
    """Empty for a file that cannot be read."""
    crc = 0
    with suppress(OSError), path.open("rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            crc = zlib.crc32(chunk, crc)
        return f"{crc:08x}"
    return ""


def font_file(scene: Scene) -> Path | None:
    """That of the scene's `font`, if it sets one."""
    if scene.font is None:
        return None
    from zoomer.fonts import find_font

    return find_font(scene.font)


def work_key(scene: Scene, options: Options, *others: object) -> str:
    """For resolved options. The sound and the title are added last, so they may change freely. What
    the pictures have heard in the song may not."""
    captions = with_all_captions(scene).captions
    return digest(
        f"{_LAYOUT_VERSION} {build_id()} {options.backend} {options.precision} {options.reuse}",
        *map(version, _DRAWING_PACKAGES),
        dump_scene(without_duration(scene).model_copy(update={"audio": None, "title": ""})),
        str(scene.end),
        *(repr(find_palette(palette)) for palette in scene.palettes),
        checksum(font) if (font := font_file(scene)) else "",
        *map(checksum, fallback_fonts(scene)),
        *(f"{zlib.crc32(each.image.content):08x}" for each in captions if each.image),
        *map(str, others),
    )
