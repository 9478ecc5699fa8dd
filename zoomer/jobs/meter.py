"""How far a video has come, by the work that is left."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from zoomer.progress import Progress


class Meter:
    """Reports the tasks `frames`, a count, and `video`, in estimated seconds."""

    def __init__(self, frames: range, seconds_until: NDArray[np.float64], progress: Progress):
        self.progress = progress
        self._frames = frames
        self._until = np.concatenate([[0], seconds_until])
        self._total = float(self._until[-1])
        self._frames_left, self._seconds_left = len(frames), self._total

    def seconds(self, span: range) -> NDArray[np.float64]:
        """The estimate for each of these frames."""
        first = span.start - self._frames.start
        return np.diff(self._until[first : first + len(span) + 1])

    def share(self, span: range) -> float:
        return float(self.seconds(span).sum()) / self._total

    def begin(self, missing: Iterable[range]) -> None:
        spans = list(missing)
        self._frames_left = sum(map(len, spans))
        self._seconds_left = self._total * sum(map(self.share, spans))
        if done := len(self._frames) - self._frames_left:
            self.progress.note(f"Resuming: {done:,} of {len(self._frames):,} frames are done.")
        self._report()

    def count(self, span: range) -> None:
        self._frames_left -= len(span)
        self._seconds_left -= self._total * self.share(span)
        self._report()

    def _report(self) -> None:
        count, left = len(self._frames), self._seconds_left if self._frames_left else 0
        self.progress.advance("frames", count - self._frames_left, count)
        self.progress.advance("video", max(0, self._total - left), self._total)
