"""A video file in the making: encoded segments, and raw frames of those that take too long."""

import math
import time
from bisect import bisect_right
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Self

import numpy as np

from zoomer.encoder.counting import count_frames
from zoomer.encoder.format import Format
from zoomer.encoder.parameter_sets import parameter_sets
from zoomer.encoder.segments import join_segments, open_segment_encoder
from zoomer.jobs.cuts import divide, frames_in_memory, stretches
from zoomer.jobs.job import LONGEST_LOSS, Output, ProgressTracker, Task, VideoJob
from zoomer.jobs.sound import fades_of
from zoomer.jobs.work_folder import Parts
from zoomer.scene import portable_text
from zoomer.support.errors import ZoomerError
from zoomer.support.files import atomic_write
from zoomer.support.pixels import Pixels

_LARGEST_LOST_SHARE = 0.1
_MOST_EXTRAPOLATION = 10

# A frame is saved only if it took this long to draw, which is 25 times as long as saving it.
_WORTH_SAVING = 0.01
_WORTH_SAVING_A_BYTE = 25e-9

_OVERLAP = 8  # Frames.
_SMALL_FRAME_PIXELS = 1280 * 720  # Beyond it, two busy software encoders take too much memory.


class SegmentedVideo(Output):
    """Encodes each segment into a file of its own, and joins them at the end."""

    def __init__(self, job: VideoJob, segments: list[range], folder: Path) -> None:
        super().__init__(job, segments, folder)
        self._encoded = Parts(folder, job.format.segment_suffix)
        for segment in self._encoded.paths.keys() - self._glimpses.paths.keys():
            self._encoded.discard(segment)
        self._saved = Parts(folder, ".raw")
        self._from_earlier_runs = set(self._encoded.paths)

    def missing(self) -> list[range]:
        return list(
            stretches(
                n for segment in self._segments_to_encode() for n in self._frames_to_draw(segment)
            )
        )

    def fill(self, drawn: Iterator[Pixels], tracker: ProgressTracker) -> None:
        with SegmentEncoders(self._encoded, self._job.format, self._forget_frames) as encoders:
            for segment in self._segments_to_encode():
                self._encode(encoders, segment, self._frames(segment, drawn, tracker))

    def tasks(self, tracker: ProgressTracker, speed: float, *, may_encode: bool) -> list[Task]:
        if not may_encode:
            for span in list(self._saved.paths):
                self._saved.discard(span)
            tracker.begin(self.missing())
            return [Task(segment, "segment") for segment in self._segments_to_encode()]
        return [
            task
            for segment in self._segments_to_encode()
            for task in self._tasks(segment, tracker, speed)
        ]

    def receive(self, task: Task, files: list[bytes]) -> None:
        if task.form == "segment":
            self._keep_glimpses(task.frames, files[0])
            self._encoded.add(task.frames, files[1])
            return
        for frame, content in zip(task.frames, files, strict=True):
            self._saved.add(_only(frame), content, durable=False)
        after = bisect_right(self._segments, task.frames.start, key=lambda span: span.start)
        if not self._frames_to_draw(segment := self._segments[after - 1]):
            self._encode_saved(segment)

    def discard_misfits(self) -> int:
        """An encoder may have changed since an earlier run, so this run's segments decide."""
        for segment in self._segments_to_encode():
            self._encode_saved(segment)
        sets = {segment: parameter_sets(self._verify(segment)) for segment in self._segments}
        recent = [sets[segment] for segment in sets if segment not in self._from_earlier_runs]
        [(usual, _)] = Counter(recent or sets.values()).most_common(1)
        misfits = [segment for segment in sets if sets[segment] != usual]
        for segment in misfits:
            self._encoded.discard(segment)
            self._from_earlier_runs.discard(segment)
        return len(misfits)

    def finish(self) -> None:
        job, scene = self._job, self._job.scene
        with atomic_write(job.path, folder=self._folder, durable=True) as whole:
            join_segments(
                [self._encoded.paths[segment] for segment in self._segments],
                whole,
                job.format,
                scene_text=portable_text(scene),
                title=scene.title or None,
                audio=scene.audio if job.format.holds_audio else None,
                audio_start=scene.audio_start + job.frames.start / scene.fps,
                fades=fades_of(scene) if job.format.holds_audio else (),
            )

    def _segments_to_encode(self) -> list[range]:
        return [segment for segment in self._segments if segment not in self._encoded.paths]

    def _frames_to_draw(self, segment: range) -> list[int]:
        return [frame for frame in segment if _only(frame) not in self._saved.paths]

    def _frames(
        self, segment: range, drawn: Iterator[Pixels], tracker: ProgressTracker
    ) -> Iterator[Pixels]:
        """Slow frames are also saved raw. The clock decides only that, not the video's content."""
        is_large = tracker.share(segment) > _LARGEST_LOST_SHARE
        worthwhile = _WORTH_SAVING + _WORTH_SAVING_A_BYTE * self._job.format.frame_bytes
        drawing, count = 0.0, 0
        for frame in segment:
            if _only(frame) in self._saved.paths:
                yield self._load(frame)
                continue
            began = time.monotonic()
            pixels = next(drawn)
            drawing, count = drawing + time.monotonic() - began, count + 1
            pace = drawing / count
            # One slow frame says little of hundreds to come: it may have computed their tiles.
            projected = drawing * min(len(segment) / count, _MOST_EXTRAPOLATION)
            if projected > LONGEST_LOSS or (is_large and pace > worthwhile):
                self._saved.add(_only(frame), pixels.tobytes(), durable=False)
            tracker.count(_only(frame))
            yield pixels

    def _tasks(self, segment: range, tracker: ProgressTracker, speed: float) -> Iterator[Task]:
        """A quick segment is one task. A slow one is split, and its raw frames are encoded here."""
        unsaved = self._frames_to_draw(segment)
        if (
            len(unsaved) == len(segment)
            and tracker.seconds(segment).sum() < speed * LONGEST_LOSS * 2
        ):
            yield Task(segment, "segment")
            return
        most = frames_in_memory(self._job.format)
        for stretch in stretches(unsaved):
            shares = tracker.seconds(stretch) / (speed * LONGEST_LOSS)
            yield from (Task(piece, "raw") for piece in divide(stretch, shares, 1, most))

    def _encode_saved(self, segment: range) -> None:
        with SegmentEncoders(self._encoded, self._job.format, self._forget_frames) as encoders:
            self._encode(encoders, segment, map(self._load, segment))

    def _encode(
        self, encoders: "SegmentEncoders", segment: range, frames: Iterable[Pixels]
    ) -> None:
        encoders.encode(
            segment, self._glimpser.watch(frames, partial(self._keep_glimpses, segment))
        )

    def _load(self, frame: int) -> Pixels:
        format, path = self._job.format, self._saved.paths[_only(frame)]
        return np.fromfile(path, format.pixels.dtype).reshape(format.pixels.shape(format.size))

    def _forget_frames(self, segment: range) -> None:
        for frame in segment:
            self._saved.discard(_only(frame))

    def _verify(self, segment: range) -> Path:
        path = self._encoded.paths[segment]
        if count_frames(path) != len(segment):
            self._encoded.discard(segment)
            raise ZoomerError(f"the segment {path} is damaged; the next run makes it again")
        return path


def _only(frame: int) -> range:
    return range(frame, frame + 1)


class SegmentEncoders:
    """Lets one segment's encoder finish while the next segment's frames are drawn.

    Each segment is added to `parts`, and `committed` is called once it is on disk.
    """

    def __init__(self, parts: Parts, format: Format, committed: Callable[[range], None]) -> None:
        self._parts, self._format, self._committed = parts, format, committed
        self._pool = ThreadPoolExecutor(1, thread_name_prefix="zoomer-drain")
        self._draining: tuple[range, Future[None]] | None = None
        self._abandon: Callable[[], None] = lambda: None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        try:
            if kind is None:
                self._finish_draining()
            elif self._draining and issubclass(kind, Exception):
                self._draining[1].exception()  # Let it finish, unless this is Ctrl-C.
        finally:
            self._abandon()
            self._pool.shutdown()

    def encode(self, segment: range, frames: Iterable[Pixels]) -> None:
        with ExitStack() as stack:
            path = stack.enter_context(self._parts.open_part(segment))
            encoder = open_segment_encoder(
                path, self._pace(iter(frames)), self._format, leftover=path
            )
            self._abandon = stack.enter_context(encoder).abandon
            self._draining = segment, self._pool.submit(stack.pop_all().close)

    def _pace(self, frames: Iterator[Pixels]) -> Iterator[Pixels]:
        """Small frames go to the new encoder at once. Large ones wait for the last to finish."""
        may_overlap = self._format.nvenc or math.prod(self._format.size) <= _SMALL_FRAME_PIXELS
        held = deque[Pixels]()
        for frame in islice(frames, _OVERLAP if may_overlap else _OVERLAP // 2):
            if may_overlap:
                yield frame
            else:
                held.append(frame)
            if not self._draining or self._draining[1].done():
                break
        self._finish_draining()
        while held:
            yield held.popleft()
        yield from frames

    def _finish_draining(self) -> None:
        if self._draining:
            segment, drained = self._draining
            drained.result()
            self._draining = None
            self._committed(segment)
