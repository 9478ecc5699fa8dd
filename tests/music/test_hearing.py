"""From files."""

import os
import shutil

import numpy as np
import pytest

from tests.music.sounds import CLICK, grid, struck, write_wav
from zoomer.cli import run
from zoomer.encoder import ffmpeg
from zoomer.music import hearing
from zoomer.music.hearing import Corrections, hear, read_beats
from zoomer.support.errors import InputError
from zoomer.support.progress import Progress


@pytest.fixture(autouse=True)
def _nothing_heard_yet(own_cache, monkeypatch):
    monkeypatch.setattr(hearing, "_songs", {})


class Listener(Progress):
    def __init__(self):
        self.shares = []

    def advance(self, task, done, total):
        self.shares.append(done / total)


def clicks_in(path, bpm=120):
    return write_wav(path, struck(CLICK, grid(bpm, 6), 6))


def listen(path, **corrections):
    """The song, and whether it had to be decoded."""
    return hear(path, Corrections(**corrections), listener := Listener()), bool(listener.shares)


@pytest.mark.parametrize("suffix", [".mp3", ".m4a", ".opus"])
def test_an_encoders_delay_moves_no_beat(tmp_path, suffix):
    path = tmp_path / f"song{suffix}"
    ffmpeg.run(["-i", str(clicks_in(tmp_path / "a.wav")), "-ar", "48000", "-ac", "2", str(path)])
    song = hear(path, Corrections(), listener := Listener())
    assert np.array(song.beats) == pytest.approx(grid(120, 6), abs=0.005)
    assert song.seconds == pytest.approx(6, abs=0.03) and song.bars == song.beats[::4]
    assert listener.shares == sorted(listener.shares) and listener.shares.index(1) > 1


def test_a_song_is_heard_once_under_any_name(tmp_path, own_cache):
    song, _ = listen(path := clicks_in(tmp_path / "a.wav"))
    hearing._songs.clear()
    assert listen(shutil.copy(path, tmp_path / "b.wav")) == (song, False)
    assert run(["cache", "clear", "songs"]) == 0 and not list(own_cache.glob("songs/*"))
    assert listen(path) == (song, False)


def test_a_changed_song_or_correction_or_a_damaged_entry_is_heard_again(tmp_path, own_cache):
    song, _ = listen(path := clicks_in(tmp_path / "a.wav"))
    (entry,) = own_cache.glob("songs/*")
    entry.write_bytes(entry.read_bytes()[:-9])
    hearing._songs.clear()
    assert listen(path) == (song, True)
    assert len(listen(path, bpm=60)[0].beats) == 6
    before = path.stat()
    os.utime(clicks_in(path, 100), ns=(before.st_atime_ns, before.st_mtime_ns))
    assert len(listen(path)[0].beats) == 10


def test_a_song_that_changes_while_it_is_heard_is_not_kept(tmp_path, own_cache):
    class Replacing(Progress):
        def advance(self, task, done, total):
            if done == total:
                clicks_in(tmp_path / "a.wav", 100)

    with pytest.raises(InputError, match="changed while"):
        hear(clicks_in(tmp_path / "a.wav"), Corrections(), Replacing())
    assert not list(own_cache.glob("songs/*"))


def test_a_file_without_sound_is_refused(tmp_path):
    (tmp_path / "text.mp3").write_text("words")
    write_wav(tmp_path / "empty.wav", np.zeros(0))
    for path in (tmp_path / "text.mp3", tmp_path / "empty.wav", tmp_path / "none.mp3", tmp_path):
        with pytest.raises(InputError, match=path.name):
            listen(path)


@pytest.mark.parametrize(
    "text",
    [
        "0.5\n1\n61.25",
        "\ufeff# beats\r\n\r\n.5  # one\r\n1.0s\r\n1:01.25\r\n",
        "0.500000\t0.500000\tone, two\n\\\t100\t200\n1.0\t1.0\t\n61.25\t62\tthree\n",
        '0.500000000,"1.1"\n1.000000000,2\n0:01:01.25,New Point\n',
        "5.000000000000000000e-01\n1.000000000000000000e+00\n6.125000000000000000e+01\n",
    ],
    ids=["plain", "Windows", "Audacity", "Sonic Visualiser", "numpy"],
)
def test_a_file_of_beats_may_come_from_any_editor(tmp_path, text):
    (path := tmp_path / "beats.txt").write_bytes(text.encode())
    assert read_beats(path) == (0.5, 1, 61.25)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        *[(word, "not a time") for word in ("soon", "-1", "nan", "inf", "1:75", "9" * 5000)],
        ("1e999", "later than any song"),
        ("1", "after the beat before it"),
        ("0.5", "after the beat before it"),
        ("2,500000\t2,500000", "decimal comma"),
    ],
    ids=lambda value: value[:12],
)
def test_a_wrong_line_is_named(tmp_path, line, message):
    (path := tmp_path / "beats.txt").write_text(f"1\n\n{line}\n")
    with pytest.raises(InputError, match=rf"beats\.txt:3: .*{message}"):
        read_beats(path)


def test_one_beat_is_too_few(tmp_path):
    (path := tmp_path / "beats.txt").write_text("# none\n1\n")
    with pytest.raises(InputError, match=r"beats\.txt: has fewer than two"):
        read_beats(path)
