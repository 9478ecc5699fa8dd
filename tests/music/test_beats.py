import numpy as np
import pytest

from tests.music import sounds
from tests.music.sounds import CLICK, KICK, band, grid, heard, noise, pad, struck, tone
from zoomer.support.errors import InputError


def assert_near(found, times, seconds=0.005):
    assert np.array(found) == pytest.approx(times, abs=seconds)


@pytest.mark.parametrize("bpm", [60, 71, 88, 104, 120, 137, 158, 181, 200])
@pytest.mark.parametrize(("seconds", "first"), [(4, 0), (15, 0.73)])
def test_every_click_is_a_beat_and_the_first_begins_a_bar_of_four(bpm, seconds, first):
    clicks = grid(bpm, seconds, first)
    song = heard(struck(CLICK, clicks, seconds))
    assert_near(song.beats, clicks)
    assert song.bars == song.beats[::4] and not song.sections


def test_clicks_are_met_after_ten_minutes():
    clicks = grid(127, 605)
    song = heard(struck(CLICK, clicks, 605))
    assert_near(song.beats, clicks)
    assert song.bars == song.beats[::4] and not song.sections


@pytest.mark.parametrize(
    "click",
    [KICK, noise(0.005), tone(880, 0.09), CLICK / 100],
    ids=["kick", "tick", "beep", "faint"],
)
def test_any_kind_of_click_is_met(click):
    clicks = grid(111, 8, 0.3)
    assert_near(heard(struck(click, clicks, 8)).beats, clicks)


def test_hiss_before_the_first_click_has_no_beats():
    clicks = grid(150, 8, 1.3)
    assert_near(heard(struck(CLICK, clicks, 8) + noise(8) / 30).beats, clicks)


def test_silence_has_beats_in_a_break_and_none_at_the_ends():
    clicks = grid(131, 24, 3)
    played = clicks[(clicks < 12) | (clicks > 15)]
    assert_near(heard(struck(CLICK, played, 28)).beats, clicks)


@pytest.mark.parametrize(
    "tempi",
    [np.linspace(100, 140, 70), np.repeat([128, 92], 35), 120 + 8 * np.sin(np.arange(70) / 6)],
    ids=["rising", "jumping", "swaying"],
)
def test_a_tempo_that_changes_is_followed(tempi):
    beats = np.cumsum(60 / tempi)
    assert_near(heard(struck(CLICK, beats, beats[-1] + 0.3)).beats, beats)
    assert_near(heard(band(beats, beats[-1] + 0.2)).beats, beats, 0.02)


@pytest.mark.parametrize(
    ("bpm", "meter", "pickup"), [(84, 4, 0), (122, 4, 3), (170, 4, 2), (100, 3, 1), (150, 3, 2)]
)
def test_a_band_has_its_beats_and_bars(bpm, meter, pickup):
    beats = grid(bpm, 24, 0.1)
    song = heard(band(beats, 24, meter, pickup))
    assert_near(song.beats, beats, 0.02)
    assert song.bars == song.beats[pickup::meter] and not song.sections


@pytest.mark.parametrize("accent", [2 * CLICK, tone(1500, 0.03, 0.006)], ids=["louder", "higher"])
@pytest.mark.parametrize("meter", [3, 4])
def test_a_metronomes_accent_begins_the_bar(accent, meter):
    clicks = grid(143, 12)
    accents = clicks[2::meter]
    samples = struck(CLICK, np.setdiff1d(clicks, accents), 12) + struck(accent, accents, 12)
    assert_near(heard(samples).bars, accents)


BEATLESS = {
    "silence": lambda: np.zeros(100_000),
    "one sample": lambda: np.ones(1),
    "one click": lambda: struck(CLICK, [1], 3),
    "noise": lambda: noise(12),
    "short noise": lambda: noise(2),
    "tone": lambda: tone(55, 8),
    "drone": lambda: tone(220, 12) + tone(222, 12),
    "pad": lambda: pad(20),
    "rubato": lambda: sounds.rubato(20),
    "not numbers": lambda: np.tile([np.nan, np.inf, -1e30], 20_000),
}


@pytest.mark.parametrize("name", BEATLESS)
def test_some_sounds_have_no_beat(name):
    song = heard(BEATLESS[name]())
    assert not song.has_beat and song.beats == song.bars == ()


@pytest.mark.parametrize("samples", [np.zeros(240_000), struck(CLICK, grid(97, 10), 10)])
def test_a_tempo_and_a_first_beat_are_an_exact_grid(samples):
    song = heard(samples, bpm=140, first_beat=1.25)
    assert song.beats == tuple(round(1.25 + n * 60 / 140, 4) for n in range(21))
    assert song.bars == song.beats[::4]
    assert heard(samples, bpm=140, first_beat=1.25, beats_per_bar=7).bars == song.beats[::7]


@pytest.mark.parametrize("first", [0, 0.37, 2.2])
def test_a_tempo_alone_finds_its_phase(first):
    samples = struck(CLICK, grid(100, 10, first), 10)
    assert_near(heard(samples, bpm=100).beats, np.arange(first, 10, 0.6))
    assert_near(heard(samples, bpm=200).beats, np.arange(first, 10, 0.3))


def test_a_tempo_alone_gives_silence_a_beat_from_its_start():
    assert heard(np.zeros(48_000), bpm=120).beats == (0, 0.5, 1, 1.5)


def test_a_first_beat_alone_sets_the_downbeat():
    beats = grid(120, 12, 0.1)
    song = heard(band(beats, 12), first_beat=1.6)
    assert_near(song.beats, beats[3:], 0.02)
    assert song.beats[0] == 1.6 and song.bars == song.beats[::4]


def test_a_first_beat_may_lie_before_the_music_but_not_after_it():
    samples = struck(CLICK, grid(120, 8, 2), 8)
    assert_near(heard(samples, first_beat=0).beats, grid(120, 8))
    with pytest.raises(InputError, match=r"lasts 8 s.*audio\.first_beat"):
        heard(samples, bpm=120, first_beat=9)


def test_a_first_beat_alone_can_choose_the_offbeats():
    beats = grid(120, 30, 0.1)
    assert_near(heard(band(beats, 30), first_beat=0.35).beats[:58], beats[:58] + 0.25, 0.02)


def test_given_beats_are_the_beats():
    beats = 0.2, 0.9, 1.3, 2.0, 2.2, 3.1, 3.5, 99.0
    song = heard(np.zeros(96_000), beats=beats)
    assert song.beats == beats and song.bars == (0.2, 2.2)
    song = heard(noise(4), beats=beats, first_beat=0.88, beats_per_bar=3)
    assert song.beats == beats and song.bars == (0.9, 2.2, 99.0)
