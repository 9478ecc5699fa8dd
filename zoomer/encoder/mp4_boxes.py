"""Verifying a segment from its MP4 boxes, in microseconds and without starting ffmpeg."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from zoomer.encoder.reading import read_exactly, read_integer

_PATH_TO_SAMPLE_SIZES = (b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsz")


def count_frames(path: Path) -> int:
    """The frames in a segment, or in an MP4 or MOV of ours; 0 if it is missing or not whole."""
    try:
        with path.open("rb") as file:
            return _count_samples(file)
    except (OSError, ValueError):
        return 0


def _count_samples(file: BinaryIO) -> int:
    start, end = 0, file.seek(0, os.SEEK_END)
    if not _spans(file, start, end, b"mdat"):
        return 0
    for kind in _PATH_TO_SAMPLE_SIZES:
        if not (spans := _spans(file, start, end, kind)):
            return 0
        start, end = spans[0]
    file.seek(start + 8)  # past the version, the flags and the common sample size
    return read_integer(file, 4)


def _spans(file: BinaryIO, start: int, end: int, wanted: bytes) -> list[tuple[int, int]]:
    return [(first, last) for kind, first, last in _boxes(file, start, end) if kind == wanted]


def _boxes(file: BinaryIO, start: int, end: int) -> Iterator[tuple[bytes, int, int]]:
    """The kind and the span of content of each box. Together they must fill the range exactly."""
    while start < end:
        file.seek(start)
        length, kind = read_integer(file, 4), read_exactly(file, 4)
        if length == 1:
            length = read_integer(file, 8)
        if not file.tell() <= start + length <= end:
            raise ValueError("a box is cut short")
        yield kind, file.tell(), start + length
        start += length
