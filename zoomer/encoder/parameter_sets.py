"""What a decoder is told once, before a video's first frame. A joined video has only its first
segment's, so a segment with others would decode to noise, and ffmpeg would say nothing."""

import hashlib
import os
from pathlib import Path

from zoomer.encoder.counting import SAMPLE_TABLE, boxes_within, find_box
from zoomer.encoder.file_access import read_exactly

# Of H.264, HEVC, AV1 and FFV1. The frames of VP9 and ProRes describe themselves.
_CONFIGURATIONS = b"avcC", b"hvcC", b"av1C", b"glbl"

_BEFORE_ENTRIES = 8  # Bytes of `stsd`: its version, its flags and the number of entries.
_ENTRY_FIELDS, _PICTURE_SIZE = 78, slice(24, 28)  # The bytes of an entry before its own boxes.


def parameter_sets(path: Path) -> str:
    """A digest of a segment's codec, size and configuration. Empty for WebM, or if damaged."""
    found = hashlib.sha256()
    try:
        with path.open("rb") as file:
            start, end = find_box(file, 0, file.seek(0, os.SEEK_END), *SAMPLE_TABLE, b"stsd")
            for codec, first, last in boxes_within(file, start + _BEFORE_ENTRIES, end):
                found.update(codec + read_exactly(file, _ENTRY_FIELDS)[_PICTURE_SIZE])
                for kind, content, stop in boxes_within(file, first + _ENTRY_FIELDS, last):
                    if kind in _CONFIGURATIONS:
                        found.update(read_exactly(file, stop - content))
    except (OSError, ValueError):
        return ""
    return found.hexdigest()[:16]
