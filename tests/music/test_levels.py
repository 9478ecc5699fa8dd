"""And sections."""

import numpy as np
import pytest

from tests.music.sounds import CLICK, RATE, band, clock, grid, heard, noise, pad, struck, tone
from zoomer.music.song import LEVELS


def curve(song, name, times):
    return np.array([song.level(name, time) for time in times])


def test_each_band_hears_its_own_tone():
    song = heard(np.concatenate([tone(70, 2), tone(900, 2), tone(7000, 2), np.zeros(2 * RATE)]))
    found = np.array([curve(song, name, (1, 3, 5, 7)) for name in LEVELS])
    assert found == pytest.approx(np.vstack([[1, 1, 1, 0], np.eye(3, 4)]), abs=0.1)


def test_an_empty_band_and_silence_stay_at_zero():
    assert curve(heard(tone(70, 3)), "treble", (1, 2)).max() < 0.05
    assert not any(b"".join(heard(np.zeros(RATE)).levels.values()))


def test_levels_neither_lag_nor_lead():
    times = np.arange(0, 2, 0.001)
    loudness = curve(heard(struck(CLICK, [1.003], 2)), "loudness", times)
    assert np.average(times, weights=loudness) == pytest.approx(1.009, abs=0.01)


def test_loudness_spans_the_song_however_quiet_it_is():
    swell = tone(440, 8) * clock(8) / 8
    loud, quiet = (curve(heard(each), "loudness", range(1, 8)) for each in (swell, swell / 10))
    assert (np.diff(loud) > 0.05).all() and loud[0] < 0.3 and loud[-1] > 0.9
    assert quiet == pytest.approx(loud, abs=0.03)


def test_sections_begin_on_the_bars_where_the_music_changes():
    beats = grid(120, 64)
    chorus = noise(64) / 3 * ((clock(64) > 16) & (clock(64) < 40))
    song = heard(band(beats, 64) * np.where(clock(64) < 52, 1, 0.2) + chorus)
    assert song.sections == pytest.approx((16, 40, 52), abs=0.02)
    assert set(song.sections) < set(song.bars)


def test_music_without_a_beat_has_sections_too():
    song = heard(pad(36) + noise(36) / 4 * (clock(36) > 17.5))
    assert not song.has_beat and song.sections == pytest.approx((17.5,), abs=0.5)
