"""Finding and running ffmpeg, so that it fails loudly and never outlives us."""

import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from zoomer.encoder.frames import map_in_background
from zoomer.support.errors import ZoomerError
from zoomer.support.pixels import Pixels

ADVICE = "zoomer needs ffmpeg 5.1 or later; name one in IMAGEIO_FFMPEG_EXE, or unset that."

_COMMON_ARGUMENTS = ("-hide_banner", "-nostdin", "-nostats", "-loglevel", "error", "-y")
_QUIET_LIBRARIES = {"SVT_LOG": "1", "AV_LOG_FORCE_NOCOLOR": "1"}
_MESSAGE_BYTES = 2000
_WAITING_FRAMES = 2
_NICENESS = 10  # More would starve it on a machine that is busy with other things.


class FfmpegError(ZoomerError):
    """ffmpeg ended badly; `said` is its own message."""

    def __init__(self, status: int, said: str) -> None:
        super().__init__(status, said)  # so that it can be pickled
        self.status, self.said = status, said

    def __str__(self) -> str:
        how = f"signal {-self.status}" if self.status < 0 else f"exit status {self.status}"
        return f"ffmpeg stopped early ({how})" + (f":\n{self.said}" if self.said else "")


def executable() -> Path:
    """The ffmpeg that imageio-ffmpeg would pick, found without importing the one or running any."""
    named = os.environ.get("IMAGEIO_FFMPEG_EXE")
    found = (shutil.which(named) or named) if named else _find_bundled() or shutil.which("ffmpeg")
    if not found:
        raise ZoomerError("no ffmpeg found; install one, or name it in IMAGEIO_FFMPEG_EXE")
    return Path(found).absolute()


def executables() -> list[Path]:
    """The usual one, and then the one on PATH if that is another."""
    usual, other = executable(), shutil.which("ffmpeg")
    if other is None or Path(other).resolve() == usual.resolve():
        return [usual]
    return [usual, Path(other).absolute()]


def _find_bundled() -> Path | None:
    package = importlib.util.find_spec("imageio_ffmpeg")
    if package is None or package.origin is None:
        return None
    return max(Path(package.origin).with_name("binaries").glob("ffmpeg*"), default=None)


def file_url(path: Path) -> str:
    """A name that ffmpeg cannot take for an option or for another protocol."""
    return f"file:{path.absolute()}"


def file_input(path: Path, demuxers: str, *options: str, part: range | None = None) -> list[str]:
    """Read `path`, or a `part` of its bytes, only as one of `demuxers`, so that a playlist in
    disguise opens nothing."""
    protocols, url = "file", file_url(path)
    if part is not None:
        protocols, url = "file,subfile", f"subfile,,start,{part.start},end,{part.stop},,:{url}"
    return ["-protocol_whitelist", protocols, "-format_whitelist", demuxers, *options, "-i", url]


def run(
    arguments: Sequence[str],
    *,
    folder: Path | None = None,
    leftovers: Sequence[Path] = (),
    program: Path | None = None,
) -> bytes:
    """Run ffmpeg in `folder` and return its output. `leftovers` go if this process is killed."""
    with tempfile.TemporaryFile() as output:
        with _run_child(
            arguments, leftovers, program, stdin=subprocess.DEVNULL, stdout=output, cwd=folder
        ):
            pass
        output.seek(0)
        return output.read()


@contextmanager
def stream(arguments: Sequence[str]) -> Iterator[IO[bytes]]:
    """ffmpeg's output as it comes. Leaving waits for its end; an exception ends it at once."""
    with _run_child(arguments, (), stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as child:
        assert child.stdout is not None
        with child.stdout as output:
            yield output
            output.read()


def run_with_input(
    arguments: Sequence[str], chunks: Iterable[bytes], folder: Path, leftovers: Sequence[Path]
) -> None:
    """As `run`, with `chunks` on standard input."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL}
    with _run_child(arguments, leftovers, None, None, cwd=folder, **pipes) as child:
        assert child.stdin is not None
        for chunk in chunks:
            _write(chunk, child.stdin)


@dataclass(frozen=True)
class Drain:
    """An ffmpeg that has been sent all its frames, and is still encoding the last of them."""

    frames: int
    abandon: Callable[[], None]


@contextmanager
def feed(
    arguments: Sequence[str],
    frames: Iterable[Pixels],
    leftovers: Sequence[Path],
    program: Path | None = None,
    timeout: float | None = None,
) -> Iterator[Drain]:
    """Entering sends the frames. Leaving, which any thread may do, waits for ffmpeg's end."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL}
    with _run_child(arguments, leftovers, program, timeout, **pipes) as child:
        pipe = child.stdin
        assert pipe is not None
        _widen(pipe)
        _lower_priority(child)
        sent = map_in_background(
            lambda frame: _send(frame, pipe), frames, threads=1, backlog=_WAITING_FRAMES
        )
        count = sum(1 for _ in sent)
        if count == 0:
            raise ZoomerError("there are no frames to write")
        yield Drain(count, child.kill)


class _PipeClosed(Exception):
    """ffmpeg closed its input before the last frame."""


def _send(frame: Pixels, pipe: IO[bytes]) -> None:
    packed = frame.astype(frame.dtype.newbyteorder("<"), order="C", copy=False)
    _write(packed.data, pipe)


def _write(content: bytes | memoryview, pipe: IO[bytes]) -> None:
    try:
        pipe.write(content)
        pipe.flush()
    except OSError as error:
        raise _PipeClosed from error


def _widen(pipe: IO[bytes]) -> None:
    """The usual 64 KB would cost a hundred context switches a frame."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 1 << 20)


def _lower_priority(child: "subprocess.Popen[bytes]") -> None:
    """It then fills the gaps between the kernels, and does not hold up one of their threads."""
    if sys.platform != "win32":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, child.pid, os.nice(0) + _NICENESS)


@contextmanager
def _run_child(
    arguments: Sequence[str],
    leftovers: Sequence[Path],
    program: Path | None = None,
    timeout: float | None = None,
    **options: Any,
) -> Iterator["subprocess.Popen[bytes]"]:
    """Let ffmpeg finish after the block and check how it did, or end it if the block fails."""
    command = [str(program or executable()), *_COMMON_ARGUMENTS, *arguments]
    with (
        tempfile.TemporaryFile() as log,
        _spawn(command, stderr=log, env=os.environ | _QUIET_LIBRARIES, **options) as child,
        _guard(child, leftovers),
        _time_limit(child, timeout),
    ):
        try:
            yield child
        except _PipeClosed:
            raise FfmpegError(_finish(child), _message(log)) from None
        if status := _finish(child):
            raise FfmpegError(status, _message(log))


@contextmanager
def _time_limit(child: "subprocess.Popen[bytes]", seconds: float | None) -> Iterator[None]:
    if seconds is None:
        yield
        return
    timer, began = threading.Timer(seconds, child.kill), time.monotonic()
    timer.start()
    try:
        yield
    except FfmpegError as error:
        if time.monotonic() - began < seconds:
            raise
        raise ZoomerError(f"ffmpeg did not finish within {seconds:g} seconds") from error
    finally:
        timer.cancel()


@contextmanager
def _guard(child: "subprocess.Popen[bytes]", leftovers: Sequence[Path]) -> Iterator[None]:
    guard = [sys.executable, "-I", "-S", str(Path(__file__).with_name("guard.py"))]
    paths = [str(path.absolute()) for path in leftovers]
    silence = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with _spawn([*guard, str(child.pid), *paths], stdin=subprocess.PIPE, **silence):
        try:
            yield
        finally:
            child.kill()  # before its guard goes


@contextmanager
def _spawn(command: Sequence[str], **options: Any) -> Iterator["subprocess.Popen[bytes]"]:
    """A process that ends with the block. It is in its own group, so Ctrl-C reaches only us."""
    if sys.platform == "win32":
        options["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP
    else:
        options["process_group"] = 0  # In a session of its own, Linux would ignore its priority.
    started: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        try:
            started.append(subprocess.Popen(command, **options))
        except OSError as error:
            raise ZoomerError(f"cannot run {command[0]}: {error.strerror}") from error

    try:
        with ThreadPoolExecutor(1) as pool:  # Ctrl-C within Popen would lose a running child.
            pool.submit(start).result()
        yield started[0]
    finally:
        for child in started:
            child.kill()
            child.wait()
            _finish(child)


def _finish(child: "subprocess.Popen[bytes]") -> int:
    if child.stdin is not None:
        with suppress(OSError):
            child.stdin.close()
    return child.wait()


def _message(log: IO[bytes]) -> str:
    """The start of the log, which names the cause; the rest tells of its consequences."""
    log.seek(0)
    return log.read(_MESSAGE_BYTES).decode(errors="replace").strip()
