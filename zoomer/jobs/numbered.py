"""A video as numbered PNG files, with a ledger of those that this render has written."""

import re
from collections.abc import Iterator
from pathlib import Path

from zoomer.color.canvas import Pixels
from zoomer.encoder import frame_path
from zoomer.encoder.frames import map_in_background
from zoomer.encoder.sequence import png_bytes
from zoomer.jobs.cuts import stretches
from zoomer.jobs.meter import Meter
from zoomer.jobs.output import Errand, Order, Output
from zoomer.jobs.work import checksum, partial_in
from zoomer.scene import carried_text

_ENTRY = re.compile(rb"(\d+) ([0-9a-f]{8})\n")


class NumberedFrames(Output):
    """That a file exists means nothing: it may be another render's, or cut short."""

    def __init__(self, order: Order, segments: list[range], folder: Path) -> None:
        self._order, self._segments, self._folder = order, segments, folder
        self._ledger = folder / "frames.txt"
        self._done = set(self._vouched_for())

    def missing(self) -> list[range]:
        return self._missing_in(self._order.frames)

    def fill(self, drawn: Iterator[Pixels], meter: Meter) -> None:
        text = carried_text(self._order.scene)
        numbers = (frame for stretch in self.missing() for frame in stretch)

        def write(numbered: tuple[int, Pixels]) -> range:
            frame, pixels = numbered
            self._write(frame, png_bytes(pixels, text))
            return range(frame, frame + 1)

        numbered = zip(numbers, drawn, strict=True)
        for written in map_in_background(write, numbered, threads=1, backlog=2):
            meter.count(written)

    def errands(self, meter: Meter, speed: float) -> list[Errand]:
        return [Errand(s, "png") for segment in self._segments for s in self._missing_in(segment)]

    def receive(self, errand: Errand, files: list[bytes]) -> None:
        for frame, content in zip(errand.frames, files, strict=True):
            self._write(frame, content)

    def finish(self) -> None:
        """Every frame is in its place already."""

    def _missing_in(self, span: range) -> list[range]:
        return list(stretches(frame for frame in span if frame not in self._done))

    def _write(self, frame: int, content: bytes) -> None:
        partial = partial_in(self._folder, ".png")
        try:
            partial.write_bytes(content)
            with self._ledger.open("ab") as ledger:  # The first break ends a line that was cut.
                ledger.write(f"\n{frame} {checksum(partial)}\n".encode())
            partial.replace(frame_path(self._order.path, frame))
        finally:
            partial.unlink(missing_ok=True)

    def _vouched_for(self) -> Iterator[int]:
        entries = _ENTRY.findall(self._ledger.read_bytes()) if self._ledger.exists() else []
        for number, crc in entries:
            if checksum(frame_path(self._order.path, int(number))) == crc.decode():
                yield int(number)
