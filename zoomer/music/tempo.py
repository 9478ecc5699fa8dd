"""The length of a beat at each time, from how the onsets repeat."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from zoomer.music.onsets import Onsets
from zoomer.music.spectrum import FRAME_RATE, Floats, smoothed
from zoomer.music.viterbi import best_path

_WINDOW, _STEP = 10 * FRAME_RATE, FRAME_RATE
_BPM = np.geomspace(215, 52, 285)  # They lie 0.5% apart.
_PERIODS = 60 * FRAME_RATE / _BPM
_PREFERENCE = np.exp(-0.5 * np.log2(_BPM / 137) ** 2)

# In seconds of perfect evidence: for each e-fold of drift, and for any jump.
_DRIFT_COST, _JUMP_COST = 15, 10
_FAINT_STRENGTH, _FAINT_SURPRISE = 0.1, 0.22
_CLEAR, _CHANCE = 0.13, 0.25  # The least correlation, and what chance adds in one second.


def follow_tempo(onsets: Onsets) -> Floats | None:
    """A beat's length in frames, at each frame. None if no beat is clear."""
    scores = _salience(_autocorrelations(onsets.strength, _FAINT_STRENGTH)) * _PREFERENCE
    costs = np.minimum(_DRIFT_COST * abs(np.log(_BPM[:, None] / _BPM)), _JUMP_COST)
    shares = scores / (scores.max(1, keepdims=True) + 0.3)
    # Flat at the top, so that a related tempo that fits a little better is not worth a jump.
    periods = _PERIODS[best_path(shares * (2 - shares), costs)]
    frames = np.arange(len(onsets.strength))
    if _clarity(onsets, periods) < _CLEAR + _CHANCE / np.sqrt(len(frames) / FRAME_RATE):
        return None
    return np.interp(frames, frames[::_STEP], periods)


def _salience(correlations: Floats) -> Floats:
    """A tempo is borne out by its beats, their halves or thirds, and bars of four or three."""

    def at(beats: float) -> Floats:
        part, whole = np.modf((beats * _PERIODS).clip(0, correlations.shape[1] - 2))
        lags = whole.astype(int)
        return np.asarray(correlations[:, lags] * (1 - part) + correlations[:, lags + 1] * part)

    parts = np.maximum(at(1 / 2) + at(1 / 4) / 2, (at(1 / 3) + at(2 / 3)) / 4)
    bars = np.maximum(at(4) + at(8), (at(3) + at(6)) / 2)
    beats = at(1)
    # Nothing else can make up for beats that do not repeat at all.
    salience: Floats = (beats + parts + bars).clip(0) * ((beats + 0.05) / 0.15).clip(0, 1)
    # An even pulse with nothing between is itself the beat, however fast: a metronome.
    for n in (2, 3):
        is_bare = np.maximum(at(1 / 2 / n), at(1 / 3 / n)) < 0
        salience[is_bare & (at(1 / n) > 0.7 * beats) & (_BPM[0] >= n * _BPM)] /= 4
    return salience


def _clarity(onsets: Onsets, periods: Floats) -> float:
    """How well the onsets repeat over one to four beats, in the clearer part of the song. A
    clip that is too short for that must repeat the better over one."""
    rows = _autocorrelations(onsets.surprise, _FAINT_SURPRISE)
    lags = np.round(periods[:, None] * np.arange(1, 5)).astype(int)
    repeats = np.take_along_axis(rows, lags, 1)
    return float(np.percentile(np.maximum(repeats.mean(1), repeats[:, 0] - 0.2), 70))


def _autocorrelations(curve: Floats, faint: float) -> Floats:
    """A row for each step, and a column for each lag. They fade where the curve is `faint`."""
    swings = np.pad(curve - smoothed(curve, FRAME_RATE / 2), _WINDOW // 2)
    taper, rows = np.hanning(_WINDOW), []
    for window in sliding_window_view(swings, _WINDOW)[:-1:_STEP]:
        row = np.fft.irfft(abs(np.fft.rfft(window * taper, 2 * _WINDOW)) ** 2)[: _WINDOW // 2]
        rows.append(row / (row[0] + faint**2 * (taper**2).sum()))
    return np.array(rows)
