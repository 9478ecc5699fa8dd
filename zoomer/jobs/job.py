"""A video to be made: what was asked for, its tasks, its unfinished output and its progress."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from time import monotonic
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from zoomer.encoder.format import Format
from zoomer.encoder.pictures import frame_path, frames_on_disk
from zoomer.jobs import glimpses
from zoomer.jobs.flashes import describe_flashing, find_flashing
from zoomer.jobs.work_folder import Parts
from zoomer.scene import Scene, family_of
from zoomer.support.files import refuse_to_replace
from zoomer.support.pixels import Pixels
from zoomer.support.progress import Progress

LONGEST_LOSS = 45.0
"""Seconds of work that may be under way with nothing of it on disk."""


class ProgressTracker:
    """Reports a job's progress: `frames` as a count, and `video` in estimated seconds."""

    def __init__(self, frames: range, seconds_until: NDArray[np.float64], progress: Progress):
        self.progress = progress
        self._frames = frames
        self._until = np.concatenate([[0], seconds_until])
        self._total = float(self._until[-1])
        self._frames_left, self._seconds_left = len(frames), self._total
        self._drawn, self._first_arrival = 0, 0.0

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
        if not self._drawn:
            self._first_arrival = monotonic()
        self._drawn += len(span)
        self._frames_left -= len(span)
        self._seconds_left -= self._total * self.share(span)
        self._report()

    def sum_up(self, began: float) -> None:
        """Of this run, which `began` by the monotonic clock."""
        if self._drawn:
            self.progress.note(
                f"{self._drawn:,} frame{'s' * (self._drawn > 1)} in {monotonic() - began:,.1f} s; "
                f"the first after {self._first_arrival - began:,.1f} s."
            )

    def _report(self) -> None:
        count, left = len(self._frames), self._seconds_left if self._frames_left else 0
        self.progress.advance("frames", count - self._frames_left, count)
        self.progress.advance("video", max(0, self._total - left), self._total)


@dataclass(frozen=True)
class VideoJob:
    """A video that has been asked for, and checked."""

    scene: Scene
    path: Path
    frames: range
    format: Format
    nvenc: bool | None = None
    """As the user asked. Where that is None, the executor may yet change the format's encoder."""

    def check_spares(self, inputs: Collection[Path]) -> None:
        """Raise InputError if it would write over one of these files."""
        outputs = [self.path]
        if self.format.is_sequence and inputs:
            numbers = filter(self.frames.__contains__, frames_on_disk(self.path))
            outputs = [frame_path(self.path, number) for number in numbers]
        refuse_to_replace(inputs, *outputs)


@dataclass(frozen=True)
class Task:
    """Frames for a worker to draw, and the form in which they come back."""

    frames: range
    form: Literal["segment", "raw", "png"]


class Output(ABC):
    """A job's unfinished output on disk. It knows which frames are missing, and takes them in.

    A frame is done only once its glimpse is there too.
    """

    def __init__(self, job: VideoJob, segments: list[range], folder: Path) -> None:
        self._job, self._segments, self._folder = job, segments, folder
        self._glimpser = glimpses.Glimpser(job.format.pixels, job.format.size)
        self._glimpses = Parts(folder, glimpses.SUFFIX)

    @abstractmethod
    def missing(self) -> list[range]:
        """The frames that have yet to be drawn, in order."""

    @abstractmethod
    def fill(self, drawn: Iterator[Pixels], tracker: ProgressTracker) -> None:
        """Take all the missing frames from this process."""

    @abstractmethod
    def tasks(self, tracker: ProgressTracker, speed: float, *, may_encode: bool) -> list[Task]:
        """The missing frames for workers that are `speed` times as fast as estimated. Unless this
        machine `may_encode`, every segment comes back whole."""

    @abstractmethod
    def receive(self, task: Task, files: list[bytes]) -> None:
        """Take each raw frame, or else the glimpses and then the file of the segment or of each
        numbered frame."""

    def discard_misfits(self) -> int:
        """Nothing is missing: give up the parts that cannot be joined to the rest. Returns how
        many they were."""
        return 0

    @abstractmethod
    def finish(self) -> None:
        """Nothing is missing, and there are no misfits: complete the output."""

    def warn_of_flashes(self, progress: Progress) -> None:
        """Nothing is missing."""

        def read() -> Iterator[glimpses.Glimpses]:
            for span in sorted(self._glimpses.paths, key=lambda span: span.start):
                progress.pulse()
                yield glimpses.read_glimpses(self._glimpses.paths[span].read_bytes())

        scene = self._job.scene
        if found := find_flashing(read(), float(scene.fps), self._job.frames.start):
            progress.warn(f"{scene.name}: {describe_flashing(found)}")

    def _keep_glimpses(self, frames: range, content: bytes) -> None:
        self._glimpses.discard(frames)
        self._glimpses.add(frames, content, durable=False)


def is_noisy(scene: Scene) -> bool:
    """Whether its sampling leaves more error than an encoder does."""
    shots = scene.shots or [scene]
    return scene.samples < 3 and any(family_of(shot.fractal).has_counts for shot in shots)
