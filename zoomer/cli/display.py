"""Progress on standard error. It is never still for more than a few seconds."""

import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from threading import Event, RLock, Thread
from typing import TYPE_CHECKING, NoReturn, Self, TextIO

from zoomer.cli import interrupts
from zoomer.progress import Progress, latest_activity

if TYPE_CHECKING:
    from tqdm import tqdm

# In seconds.
_TICK = 0.25
_PATIENCE = 0.4  # Before a task is worth a bar.
_SILENCE = 2.0  # Before work with no task is shown.
_LOG_INTERVAL = 3.0  # Between a bar's updates, where they pile up in a file.
_STUCK = 15.0

_SHARE = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}, ETA {remaining}"
_BUSY = "busy"
# A reference orbit usually ends well before maxiter, so its total and ETA are upper bounds.
_FORMATS = {
    "reference orbit": "{desc}: {n:,} of at most {total:,} steps, {elapsed}, ETA under {remaining}",
    "video": "{desc} {percentage:3.0f}%|{bar}| {elapsed}, ETA {remaining}",
    _BUSY: "{desc}... {elapsed}",
}
_LASTING = ("video",)
_STUCK_HINT = (
    "This is slow: a sample that neither escapes nor settles runs all the way to maxiter. "
    "A lower maxiter is quicker."
)


class Display(Progress):
    """Shows notes as lines, and each task that lasts as a bar. Within its `with` block, a thread
    keeps the clocks going, and names any work that reports nothing itself."""

    def __init__(self, quiet: bool) -> None:
        self._quiet = quiet
        self._tasks: dict[str, tuple[float, float, float]] = {}
        """When each began, how much of it is done, and its total."""
        self._bars: dict[str, tqdm[NoReturn]] = {}
        self._noted: set[str] = set()
        self._frames = ""
        self._shown = self._moved = time.monotonic()
        self._lock, self._closed = RLock(), Event()

    def __enter__(self) -> Self:
        if not self._quiet:
            Thread(target=self._keep_time, name="zoomer-display", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        self.reset()

    def reset(self) -> None:
        """For another piece of work, whose notes may be the same."""
        with self._lock:
            for task in [*self._tasks, _BUSY]:
                self._end(task)
            self._noted.clear()

    def pulse(self) -> None:
        interrupts.check()

    def note(self, line: str) -> None:
        if not self._quiet and line not in self._noted:
            self._noted.add(line)
            self.print(line, sys.stderr)

    def warn(self, line: str) -> None:
        self.print(f"zoomer: warning: {line}", sys.stderr)

    def print(self, text: object, file: TextIO | None = None) -> None:
        """Clear of the bars. Results go to standard output."""
        with self._lock:
            if file or sys.stdout.isatty():
                self._end(_BUSY)
                for bar in self._bars.values():
                    bar.clear()
                self._shown = time.monotonic()
            print(text, file=file, flush=True)

    def advance(self, task: str, done: float, total: float) -> None:
        self.pulse()
        if self._quiet:
            return
        if task == "frames":  # The label of the video's bar, whose length and ETA follow the work.
            self._frames = f"{done:,.0f}/{total:,.0f} frames"
            return
        with self._lock:
            self._moved = time.monotonic()
            self._tasks[task] = self._tasks.get(task, [self._moved])[0], done, total
            self._draw(task)
            if done >= total:
                self._end(task)

    def _keep_time(self) -> None:
        with suppress(OSError, ValueError):  # Standard error has been closed.
            while not self._closed.wait(_TICK):
                with self._lock:
                    self._tick()

    def _tick(self) -> None:
        if self._closed.is_set():
            return
        if latest_activity():
            self._moved = time.monotonic()
        if "picture" in self._tasks and time.monotonic() - self._moved > _STUCK:
            self.note(_STUCK_HINT)
        for task in self._tasks:
            self._draw(task)
        if not self._bars and time.monotonic() - self._shown > _SILENCE:
            self._bars[_BUSY] = _bar(_BUSY, self._label(_BUSY), 0, 1)
        if (busy := self._bars.get(_BUSY)) is not None:
            busy.desc = self._label(_BUSY)
            busy.update(0)

    def _draw(self, task: str) -> None:
        began, done, total = self._tasks[task]
        is_due = time.monotonic() - began > _PATIENCE or task in _LASTING
        if task not in self._bars and done < total and is_due:
            self._end(_BUSY)
            self._bars[task] = _bar(task, self._label(task), done, total)
        if (bar := self._bars.get(task)) is not None:
            bar.total, bar.desc = total, self._label(task)
            if bar.update(min(done, total) - bar.n):
                self._shown = time.monotonic()

    def _label(self, task: str) -> str:
        if task == _BUSY:
            return latest_activity() or "working"
        return self._frames if task == "video" else task

    def _end(self, task: str) -> None:
        self._tasks.pop(task, None)
        if task in self._bars:
            self._bars.pop(task).close()


def _bar(task: str, label: str, done: float, total: float) -> "tqdm[NoReturn]":
    from tqdm import tqdm

    return tqdm(
        desc=label,
        initial=done,
        total=total,
        leave=task in _LASTING,
        bar_format=_FORMATS.get(task, _SHARE),
        smoothing=0,
        mininterval=0.1 if sys.stderr.isatty() else _LOG_INTERVAL,
        miniters=0,
        dynamic_ncols=True,
    )


def columns(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
