"""A video as numbered PNG files, with a ledger of those that this render has written."""

import re
from collections.abc import Iterator
from pathlib import Path

from zoomer.encoder.carried import read_scene_text
from zoomer.encoder.frames import map_in_background
from zoomer.encoder.pictures import frame_path, frames_on_disk, png_bytes
from zoomer.jobs.cuts import stretches
from zoomer.jobs.job import Output, ProgressTracker, Task, VideoJob
from zoomer.jobs.work_folder import checksum
from zoomer.scene import portable_text
from zoomer.scene.dump import text_of_frame
from zoomer.support.errors import InputError
from zoomer.support.files import atomic_write
from zoomer.support.pixels import Pixels
from zoomer.support.progress import Progress

_ENTRY = re.compile(rb"(\d+) ([0-9a-f]{8})\n")


class NumberedFrames(Output):
    """A frame counts as done only if the ledger has its checksum: a file that merely exists may be
    another render's, or cut short.
    """

    def __init__(self, job: VideoJob, segments: list[range], folder: Path) -> None:
        super().__init__(job, segments, folder)
        self._ledger = folder / "frames.txt"
        self._done = set(self._verify_ledger()) & {span.start for span in self._glimpses.paths}

    def missing(self) -> list[range]:
        return self._missing_in(self._job.frames)

    def fill(self, drawn: Iterator[Pixels], tracker: ProgressTracker) -> None:
        text = portable_text(self._job.scene)
        numbers = (frame for stretch in self.missing() for frame in stretch)

        def write(numbered: tuple[int, Pixels]) -> range:
            frame, pixels = numbered
            content = png_bytes(pixels, text_of_frame(text, self._job.scene, frame))
            self._write(frame, self._glimpser.of(pixels), content)
            return range(frame, frame + 1)

        numbered = zip(numbers, drawn, strict=True)
        for written in map_in_background(write, numbered, threads=1, backlog=2):
            tracker.count(written)

    def tasks(self, tracker: ProgressTracker, speed: float, *, may_encode: bool) -> list[Task]:
        return [Task(s, "png") for segment in self._segments for s in self._missing_in(segment)]

    def receive(self, task: Task, files: list[bytes]) -> None:
        for frame, glimpse, content in zip(task.frames, files[::2], files[1::2], strict=True):
            self._write(frame, glimpse, content)

    def finish(self) -> None:
        """Every frame is in its place already."""

    def _missing_in(self, span: range) -> list[range]:
        return list(stretches(frame for frame in span if frame not in self._done))

    def _write(self, frame: int, glimpse: bytes, content: bytes) -> None:
        self._keep_glimpses(range(frame, frame + 1), glimpse)
        with atomic_write(frame_path(self._job.path, frame), folder=self._folder) as partial:
            partial.write_bytes(content)
            # The leading line feed ends an entry that a kill has cut short.
            with self._ledger.open("ab") as ledger:
                ledger.write(f"\n{frame} {checksum(partial)}\n".encode())

    def _verify_ledger(self) -> Iterator[int]:
        entries = _ENTRY.findall(self._ledger.read_bytes()) if self._ledger.exists() else []
        for number, crc in entries:
            if checksum(frame_path(self._job.path, int(number))) == crc.decode():
                yield int(number)


def warn_of_other_frames(job: VideoJob, progress: Progress) -> None:
    """An editor would take them for part of this video. They may be all that is left of another,
    so they are not removed."""
    count = len(job.scene.frames)
    others = [number for number in frames_on_disk(job.path) if number not in job.frames]
    within = stretches(number for number in others if number < count)
    stale = [span for span in within if not _is_frame_of(job, span[0])]
    numbers = [n for span in stale for n in span] + [n for n in others if n >= count]
    if numbers:
        first, last = (frame_path(job.path, numbers[end]).name for end in (0, -1))
        which = f"{len(numbers):,} frames, from {first} to {last}," if numbers[1:] else first
        progress.warn(
            f"{job.path.parent} still holds {which} from another render; "
            "remove them before the frames are joined"
        )


def _is_frame_of(job: VideoJob, number: int) -> bool:
    try:
        carried = read_scene_text(frame_path(job.path, number))
    except InputError:
        return False
    return carried == text_of_frame(portable_text(job.scene), job.scene, number)
