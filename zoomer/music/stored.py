"""What was heard, as one versioned line of ASCII for a scene to carry.

After the version come, deflated and in base64: the length and four counts; the steps from each
beat, bar and section to the next, in tenths of a millisecond; and the steps of each level.
"""

import base64
import struct
import zlib

import numpy as np

from zoomer.encoder.envelope import inflate
from zoomer.music.song import LEVELS, Song

_VERSION = "song1:"
_TICKS = 10_000  # To a second.
_HEADER = struct.Struct("<5I")
_LARGEST = 32 << 20  # Enough for 40 hours.


def song_text(song: Song) -> str:
    times = song.beats, song.bars, song.sections
    levels = [np.frombuffer(song.levels[name], np.uint8) for name in LEVELS]
    header = _HEADER.pack(round(song.seconds * _TICKS), *map(len, times), len(levels[0]))
    ticks = (np.round(np.array(each) * _TICKS) for each in times)
    steps = [np.diff(each, prepend=0).astype("<u4").tobytes() for each in ticks]
    changes = [np.diff(each, prepend=np.uint8(0)).tobytes() for each in levels]
    packer = zlib.compressobj(9, strategy=zlib.Z_FILTERED)
    packed = packer.compress(b"".join([header, *steps, *changes])) + packer.flush()
    return _VERSION + base64.b64encode(packed).decode()


def read_song(text: str) -> Song:
    """The inverse of `song_text`. Raises ValueError, saying why, for anything else."""
    if not text.startswith(_VERSION):
        raise ValueError("it is damaged, or was stored by a newer zoomer")
    try:
        return _unpacked(inflate(base64.b64decode(text[len(_VERSION) :], validate=True), _LARGEST))
    except (ValueError, struct.error) as error:
        raise ValueError("it is damaged") from error


def _unpacked(data: bytes) -> Song:
    ticks, *counts, length = _HEADER.unpack_from(data)
    levels_start = _HEADER.size + 4 * sum(counts)
    if len(data) != levels_start + len(LEVELS) * length or max(counts) > 1 << 20:
        raise ValueError("its counts are wrong")
    steps = np.split(np.frombuffer(data, "<u4", sum(counts), _HEADER.size), np.cumsum(counts[:-1]))
    if not all(each[1:].all() for each in steps):
        raise ValueError("its times do not rise")
    beats, bars, sections = (tuple((each.cumsum() / _TICKS).tolist()) for each in steps)
    if not set(bars) <= set(beats):
        raise ValueError("a bar begins on no beat")
    changes = np.frombuffer(data[levels_start:], np.uint8).reshape(len(LEVELS), length)
    levels = dict(zip(LEVELS, map(bytes, changes.cumsum(1, np.uint8)), strict=True))
    return Song(ticks / _TICKS, beats, bars, sections, levels)
