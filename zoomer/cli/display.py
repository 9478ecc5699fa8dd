"""Progress on standard error."""

import sys
import time
from typing import TYPE_CHECKING, NoReturn, Self

from zoomer.progress import Progress

if TYPE_CHECKING:
    from tqdm import tqdm

_PATIENCE = 0.4  # Seconds before a task is worth a bar.
_SHARE = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}, ETA {remaining}"
# A reference orbit usually ends well before maxiter, so its total and ETA are upper bounds.
_FORMATS = {
    "reference orbit": "{desc}: {n:,} of at most {total:,} steps, {elapsed}, ETA under {remaining}",
    "video": "{desc} {percentage:3.0f}%|{bar}| {elapsed}, ETA {remaining}",
}
_LASTING = ("video",)


class Display(Progress):
    """Shows notes as lines, and each task that lasts as a bar."""

    def __init__(self, quiet: bool) -> None:
        self._quiet = quiet
        self._began: dict[str, float] = {}
        self._bars: dict[str, tqdm[NoReturn]] = {}
        self._noted: set[str] = set()
        self._frames = ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for task in list(self._began):
            self._end(task)

    def pulse(self) -> None:
        """Keeps the clock going through a slow frame."""
        if (bar := self._bars.get("video")) is not None:
            bar.update(0)

    def note(self, line: str) -> None:
        if not self._quiet and line not in self._noted:
            self._noted.add(line)
            for bar in self._bars.values():
                bar.clear()
            print(line, file=sys.stderr)

    def advance(self, task: str, done: float, total: float) -> None:
        if self._quiet:
            return
        if task == "frames":  # The label of the video's bar, whose length and ETA follow the work.
            self._frames = f"{done:,.0f}/{total:,.0f} frames"
            return
        waited = time.monotonic() - self._began.setdefault(task, time.monotonic())
        if task not in self._bars and done < total and (waited > _PATIENCE or task in _LASTING):
            self._bars[task] = _bar(task, self._label(task), done, total)
        if (bar := self._bars.get(task)) is not None:
            bar.total, bar.desc = total, self._label(task)
            bar.update(min(done, total) - bar.n)
        if done >= total:
            self._end(task)

    def _label(self, task: str) -> str:
        return self._frames if task == "video" else task

    def _end(self, task: str) -> None:
        del self._began[task]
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
        mininterval=0.1 if sys.stderr.isatty() else 5,
        miniters=0,
        dynamic_ncols=True,
    )
