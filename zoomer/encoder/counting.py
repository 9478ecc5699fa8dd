"""Counts a video's frames from its container alone, which takes microseconds and no ffmpeg."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from zoomer.encoder.file_access import read_exactly, read_integer

SAMPLE_TABLE = b"moov", b"trak", b"mdia", b"minf", b"stbl"

# Matroska's elements.
_SEGMENT, _CLUSTER, _BLOCKS = 0x18538067, 0x1F43B675, (0xA0, 0xA3)


def count_frames(path: Path) -> int:
    """The frames in a segment, or in an MP4 or MOV of ours; 0 if it is missing or not whole."""
    try:
        with path.open("rb") as file:
            is_webm = file.read(4) == b"\x1a\x45\xdf\xa3"
            return (
                _count_blocks(file, 0, file.seek(0, os.SEEK_END))
                if is_webm
                else _count_samples(file)
            )
    except (OSError, ValueError):
        return 0


def _count_samples(file: BinaryIO) -> int:
    end = file.seek(0, os.SEEK_END)
    find_box(file, 0, end, b"mdat")
    start, _ = find_box(file, 0, end, *SAMPLE_TABLE, b"stsz")
    file.seek(start + 8)  # past the version, the flags and the common sample size
    return read_integer(file, 4)


def find_box(file: BinaryIO, start: int, end: int, *path: bytes) -> tuple[int, int]:
    """The span of its content. Raises ValueError if it is missing, or any beside it cut short."""
    for wanted in path:
        spans = [span for kind, *span in boxes_within(file, start, end) if kind == wanted]
        if not spans:
            raise ValueError("a box is missing")
        start, end = spans[0]
    return start, end


def boxes_within(file: BinaryIO, start: int, end: int) -> Iterator[tuple[bytes, int, int]]:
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


def _count_blocks(file: BinaryIO, start: int, end: int) -> int:
    """An unfinished file gives its segment an unknown length, which runs past its end."""
    blocks = 0
    while start < end:
        file.seek(start)
        (kind, _), (marked, marker) = _variable_integer(file), _variable_integer(file)
        first = file.tell()
        if (start := first + marked - marker) > end:
            raise ValueError("an element is cut short")
        blocks += (
            _count_blocks(file, first, start) if kind in (_SEGMENT, _CLUSTER) else kind in _BLOCKS
        )
    return blocks


def _variable_integer(file: BinaryIO) -> tuple[int, int]:
    """Its bits, and the leading one among them, whose place gives its length."""
    first = read_integer(file, 1)
    more = 8 - first.bit_length()
    return first << 8 * more | read_integer(file, more), 1 << 7 * (more + 1)
