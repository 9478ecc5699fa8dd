from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image, ImageColor

from tests.music.sounds import clock, tone, write_wav
from zoomer.gallery import waveform
from zoomer.gallery.sheets import Cell, write_sheet
from zoomer.gallery.waveform import describe_tempo, waveform_strip
from zoomer.music.song import Song

BEATS = tuple(np.arange(0, 10, 0.5).tolist())
SONG = Song(10, BEATS, BEATS[::4], (6,), {"loudness": bytes(250) + b"\xff" * 250})
WITHOUT_FILE = SimpleNamespace(audio=None)


def columns_with(strip, ink, row):
    return np.flatnonzero((np.asarray(strip)[row] == ImageColor.getrgb(ink)).all(1))


def test_everything_is_drawn_at_its_time_in_the_video(tmp_path):
    path = write_wav(tmp_path / "a.wav", tone(440, 8) * (abs(clock(8) - 4.5) < 0.5))
    strip = waveform_strip(
        SimpleNamespace(audio=path, audio_start=Fraction(2)), SONG, 10, [7], 1001
    )
    assert strip.width == 1001
    assert columns_with(strip, waveform._BODY, 100)[[0, -1]] == pytest.approx([200, 300], abs=2)
    ticks = np.asarray(strip)[waveform._TOP - 6, :, 0] > 150
    assert np.flatnonzero(ticks).tolist() == [0, 200, 400, 800]
    assert columns_with(strip, waveform._SECTION, 100).tolist() == [599, 600]
    assert columns_with(strip, waveform._KEYFRAME, waveform._BOTTOM + 9).mean() == 700


def test_without_the_file_the_loudness_is_drawn():
    strip = waveform_strip(WITHOUT_FILE, SONG, 10, [], 1001)
    assert columns_with(strip, waveform._BODY, 100)[0] == pytest.approx(500, abs=2)


@pytest.mark.parametrize("duration", [0, 0.02, 100_000])
def test_a_strip_of_any_length_goes_under_a_sheets_cells(tmp_path, duration):
    def strip(width):
        return waveform_strip(WITHOUT_FILE, SONG, duration, [0], width)

    write_sheet(
        path := tmp_path / "s.png", "", [Cell(np.zeros((9, 170, 3), np.uint8), "")], 1, strip
    )
    assert np.array_equal(
        np.asarray(Image.open(path))[-32 - strip(170).height : -32, 32:-32], strip(170)
    )


def test_the_tempo_is_put_in_words():
    assert describe_tempo(SONG, 10) == "120 bpm, 4 beats to the bar"
    assert describe_tempo(Song(10), 10) == "no clear beat"
    beats = tuple(np.cumsum(np.repeat([0.6, 0.4], 30)))
    assert describe_tempo(Song(30, beats), 30) == "100 to 150 bpm"
    assert describe_tempo(Song(30, beats), 10) == "100 bpm"
