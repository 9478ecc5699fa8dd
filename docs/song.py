"""Synthesises scenes/song.opus, which the shipped scenes play: `python -m docs.song`.

It has twelve bars at 120 beats a minute: four soft ones, six with drums, and two to end.
"""

import subprocess
from pathlib import Path

import imageio_ffmpeg
import numpy as np

RATE, BEAT, BARS = 48_000, 0.5, 12
CHORDS = (57, 60, 64), (53, 57, 60), (55, 60, 64), (55, 59, 62)  # As MIDI's note numbers.
LOUD = range(4, 10)

NOISE = np.random.default_rng(1).standard_normal(RATE)


def clock(seconds):
    return np.arange(round(seconds * RATE)) / RATE


def pluck(note, seconds, decay):
    """Its higher partials die first."""
    t, pitch = clock(seconds), 440 * 2 ** ((note - 69) / 12)
    partials = (np.sin(2 * np.pi * n * pitch * t) * np.exp(-n * decay * t) / n for n in range(1, 7))
    return sum(partials) * np.minimum(1, np.minimum(t / 0.003, (seconds - t) / 0.03))


def kick():
    t = clock(0.3)
    return np.sin(2 * np.pi * (46 * t + 3 * (1 - np.exp(-35 * t)))) * np.exp(-14 * t)


def hiss(decay, order):
    t = clock(0.25)
    return np.diff(NOISE, order)[: len(t)] * np.exp(-decay * t) / 2**order


def sounds():
    """Each with its time in beats."""
    for bar in range(BARS):
        chord, is_loud, first = CHORDS[bar % 4 if bar < 11 else 0], bar in LOUD, 4 * bar
        yield from ((first, 0.1 * pluck(note, 4 * BEAT, 0.6)) for note in chord)
        for eighth in range(8 if bar < 11 else 1):
            at, note = first + eighth / 2, chord[(0, 1, 2, 1)[eighth % 4]] + 12
            yield at, (0.07 if eighth % 2 else 0.14) * pluck(note, 0.6, 4)
            if is_loud:
                yield at, 0.25 * pluck(chord[0] - 24, BEAT / 2, 3) + 0.12 * hiss(70, 2)
            if eighth % 2 == 0:
                yield at, (0.8 if is_loud else 0.2) * kick()
            if is_loud and eighth % 4 == 2:
                yield at, 0.25 * hiss(20, 0)


def main():
    mix = np.zeros(round(4 * BARS * BEAT * RATE))
    for beat, sound in sounds():
        part = mix[round(beat * BEAT * RATE) :][: len(sound)]
        part += sound[: len(part)]
    raw = ["-f", "f32le", "-ar", str(RATE), "-i", "-"]
    path = Path(__file__).parents[1] / "scenes" / "song.opus"
    command = [imageio_ffmpeg.get_ffmpeg_exe(), "-y", *raw, "-b:a", "32k", "-bitexact", path]
    subprocess.run(command, input=(0.8 * mix / abs(mix).max()).astype("<f4").tobytes(), check=True)


if __name__ == "__main__":
    main()
