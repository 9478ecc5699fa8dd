import base64
import pickle
import struct
import subprocess
import sys
import zlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.music.sounds import band, grid, heard
from zoomer.music.song import LEVELS, Song
from zoomer.music.stored import read_song, song_text

SONG = heard(band(grid(120, 10, 0.1), 10))
quick = settings(max_examples=60, deadline=None, derandomize=True)


def packed(data):
    return "song1:" + base64.b64encode(zlib.compress(data)).decode()


@quick
@given(st.floats(0, 12))
def test_what_is_left_of_a_song_comes_back_exactly(start):
    text = song_text(song := SONG.after(start))
    assert read_song(text) == song and text.isascii() and text.split() == [text]


def test_the_format_is_as_documented():
    data = struct.pack("<9I", 20_000, 2, 1, 1, 2, 1, 5000, 5001, 5001) + bytes([3, 255] * 4)
    song = Song(2, (0.0001, 0.5001), (0.5001,), (0.5001,), dict.fromkeys(LEVELS, b"\3\2"))
    assert read_song(packed(data)) == song


@pytest.mark.parametrize(
    "text",
    [
        "",
        "song2:" + song_text(SONG)[6:],
        "song1:é",
        song_text(SONG)[:-8],
        packed(b"short"),
        packed(struct.pack("<5I", 1, 0, 0, 0, 9 << 20) + bytes(36 << 20)),
        packed(struct.pack("<5I", 1, 2**32 - 1, 0, 0, 0)),
        packed(struct.pack("<5I", 1, 0, 0, 0, 1) + bytes(3)),
        packed(struct.pack("<7I", 1, 2, 0, 0, 0, 5, 0)),
        packed(struct.pack("<8I", 1, 2, 1, 0, 0, 5, 5, 7)),
    ],
    ids=[
        "empty",
        "newer",
        "accent",
        "cut",
        "short",
        "huge",
        "counts",
        "levels",
        "still",
        "offbeat",
    ],
)
def test_anything_else_is_refused(text):
    with pytest.raises(ValueError, match="damaged"):
        read_song(text)


def test_without_a_beat_the_count_is_the_integral_of_the_loudness():
    song = Song(2, levels={"loudness": bytes([255] * 50 + [51] * 50)})
    counts = [song.count("bar", time) for time in (-1, 0.51, 1.5, 9)]
    assert counts == pytest.approx([1, 1.51, 2.1, 2.2])
    assert pickle.loads(pickle.dumps(song)) == song


def test_a_song_needs_no_heavy_import():
    code = "import sys, zoomer.music.song; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
