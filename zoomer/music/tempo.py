"""The length of a beat at each time, from how the onsets repeat."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from zoomer.music.spectrum import FRAME_RATE, Floats, smoothed

_WINDOW = 10 * FRAME_RATE
_STEP = FRAME_RATE
_PERIODS = 60 * FRAME_RATE / np.geomspace(215, 52, 356)  # In frames, 0.4% apart.
_USUAL_BPM, _USUAL_OCTAVES = 120, 1.0
_MULTIPLES = {1: 1.0, 2: 1.0, 3: 0.5, 4: 1.0, 0.5: 0.5}
_DRIFT_COST, _JUMP_COST = 10.0, 3.0
_FAINT = 0.3


def follow_tempo(onsets: Floats) -> tuple[Floats, float]:
    """A beat's length in frames, at each frame, and how clear the beat is, from 0 to 1."""
    correlations = _autocorrelations(onsets)
    teeth = [_at(correlations, k * _PERIODS) for k in _MULTIPLES]
    salience = np.average(teeth, 0, list(_MULTIPLES.values()))
    octaves = np.log2(60 * FRAME_RATE / _PERIODS / _USUAL_BPM) / _USUAL_OCTAVES
    scores = salience.clip(0) * np.exp(-0.5 * octaves**2)
    path = _best_path(scores / (scores.max(1, keepdims=True) + 0.1))
    clarity = np.percentile(salience[np.arange(len(path)), path], 70)
    periods = np.interp(np.arange(len(onsets)), np.arange(len(path)) * _STEP, _PERIODS[path])
    return periods, float(clarity)


def _autocorrelations(onsets: Floats) -> Floats:
    """A row for each step, and a column for each lag."""
    swings = np.pad(onsets - smoothed(onsets, FRAME_RATE / 2), _WINDOW // 2)
    taper = np.hanning(_WINDOW)
    rows = []
    for window in sliding_window_view(swings, _WINDOW)[::_STEP]:
        row = np.fft.irfft(abs(np.fft.rfft(window * taper, 2048)) ** 2)[: _WINDOW // 2]
        rows.append(row / (row[0] + _FAINT**2 * (taper**2).sum()))
    return np.array(rows)


def _at(rows: Floats, lags: Floats) -> Floats:
    part, whole = np.modf(lags)
    index = whole.astype(int)
    return np.asarray(rows[:, index] * (1 - part) + rows[:, index + 1] * part)


def _best_path(scores: Floats) -> list[int]:
    """Viterbi's. A drift costs by its size, and any jump the same."""
    logs = np.log(_PERIODS)
    costs = np.minimum(_DRIFT_COST * abs(logs[:, None] - logs), _JUMP_COST)
    totals, origins = np.zeros(len(logs)), []
    for row in scores:
        options = totals - costs
        origins.append(options.argmax(1))
        totals = options[np.arange(len(logs)), origins[-1]] + row
    path = [int(totals.argmax())]
    for origin in origins[:0:-1]:
        path.append(int(origin[path[-1]]))
    return path[::-1]
