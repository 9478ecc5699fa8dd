"""Sounds whose beats are known, because they are made from them."""

import wave

import numpy as np

from zoomer.music.hearing import Corrections, song_of
from zoomer.music.spectrum import SAMPLE_RATE as RATE
from zoomer.music.spectrum import spectrum_of
from zoomer.support.progress import Progress

CHORDS = (57, 60, 64), (53, 57, 60), (48, 55, 64), (55, 59, 62)


def heard(samples, **corrections):
    spectrum = spectrum_of(np.array_split(samples.astype(np.float32), 7))
    return song_of(spectrum, Corrections(**corrections), Progress())


def write_wav(path, samples, rate=RATE):
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, rate, 0, "NONE", ""))
        file.writeframes((samples.clip(-1, 1) * 32767).astype("<i2").tobytes())
    return path


def clock(seconds):
    return np.arange(round(seconds * RATE)) / RATE


def noise(seconds, seed=0):
    return np.random.default_rng(seed).normal(0, 0.2, round(seconds * RATE))


def tone(hertz, seconds, decay=np.inf):
    return 0.5 * np.sin(2 * np.pi * hertz * clock(seconds)) * np.exp(-clock(seconds) / decay)


def note(pitch, seconds, decay=np.inf):
    hertz = 440 * 2 ** ((pitch - 69) / 12)
    return sum(tone(n * hertz, seconds, decay) / n for n in range(1, 6)) / 6


CLICK = tone(1000, 0.03, 0.006)
KICK = np.sin(2 * np.pi * (50 * clock(0.3) - 2 * np.exp(-clock(0.3) / 0.02) + 2))
KICK *= 0.5 * np.exp(-clock(0.3) / 0.06)
SNARE = (noise(0.2) + tone(190, 0.2) / 2) * np.exp(-clock(0.2) / 0.04)
HAT = np.diff(noise(0.06, 1), 2, prepend=(0, 0)) * np.exp(-clock(0.06) / 0.012) / 8


def struck(sound, times, seconds):
    samples = np.zeros(round(seconds * RATE) + len(sound))
    for start in (round(time * RATE) for time in times if time < seconds):
        samples[start : start + len(sound)] += sound
    return samples[: -len(sound)]


def grid(bpm, seconds, first=0.0):
    return np.arange(first, seconds - 0.05, 60 / bpm)


def band(beats, seconds, meter=4, pickup=0):
    """Drums with a hi-hat on the eighths, and a new chord in each bar."""
    places = (np.arange(len(beats)) - pickup) % meter
    is_kick = places % 2 == 0 if meter == 4 else places == 0
    eighths = np.interp(np.arange(0, len(beats) - 1, 0.5), np.arange(len(beats)), beats)
    parts = [(KICK, beats[is_kick]), (SNARE, beats[~is_kick]), (HAT, eighths)]
    length = meter * np.diff(beats).min()
    for index, chord in enumerate(CHORDS):
        sound = sum(note(pitch, length, length / 2) for pitch in (chord[0] - 12, *chord)) / 2
        parts.append((sound, beats[places == 0][index :: len(CHORDS)]))
    return sum(struck(sound, times, seconds) for sound, times in parts)


def pad(seconds, seed=0):
    """Detuned chords that swell into each other."""
    random, length = np.random.default_rng(seed), 7
    chords = (
        sum(note(pitch + random.normal(0, 0.06), length) for pitch in 2 * chord) for chord in CHORDS
    )
    swells = (chord * np.hanning(len(chord)) for chord in chords)
    return sum(
        struck(each, np.arange(4 * n, seconds, 16), seconds) for n, each in enumerate(swells)
    )


def rubato(seconds, seed=0):
    random = np.random.default_rng(seed)
    times = np.cumsum(random.uniform(0.2, 0.9, round(5 * seconds)))
    pitches = random.integers(60, 72, len(times))
    return sum(struck(note(n, 1.5, 0.25), times[pitches == n], seconds) for n in range(60, 72))
