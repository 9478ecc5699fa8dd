"""Lays beats on the onsets."""

import numpy as np

from zoomer.music.onsets import nearest_attacks, novelty
from zoomer.music.spectrum import FRAME_RATE, Floats, Spectrum, smoothed
from zoomer.music.tempo import follow_tempo

_CLEAR = 0.15
_TIGHTNESS = 300


def track_beats(spectrum: Spectrum, flux: Floats, first: float | None) -> Floats:
    """In seconds. There are none if no beat is clear."""
    onsets = novelty(flux.sum(0))
    periods, clarity = follow_tempo(onsets)
    if clarity < _CLEAR:
        return np.zeros(0)
    start = round((first or 0) * FRAME_RATE)
    gains = onsets / (np.sqrt(smoothed(onsets**2, 2 * FRAME_RATE)) + onsets.std() / 4)
    times = (start + _best_chain(gains[start:], periods[start:], first is not None)) / FRAME_RATE
    attacks, sharpness = nearest_attacks(spectrum, times)
    times = np.where(sharpness > 0.5, attacks, times).clip(0)
    if first is not None:
        times[0] = first
    return times


def steady_beats(spectrum: Spectrum, flux: Floats, period: float, first: float | None) -> Floats:
    if first is None:
        onsets = novelty(flux.sum(0))
        phases = np.arange(0, period, 0.002)
        grid = np.arange(0, spectrum.seconds, period)
        frames = np.arange(len(onsets)) / FRAME_RATE
        first = float(max(phases, key=lambda each: np.interp(grid + each, frames, onsets).sum()))
    return first + period * np.arange(max(2, np.ceil((spectrum.seconds - first) / period)))


def _best_chain(gains: Floats, periods: Floats, is_anchored: bool) -> Floats:
    totals, origins = np.zeros(len(gains) + 1), np.zeros(len(gains), int)
    gains = np.r_[gains[0] + 1e6 * is_anchored, gains[1:]]
    start = 0
    while start < len(gains):
        period = periods[start]
        steps = np.arange(int(0.7 * period), int(1.4 * period))
        frames = np.arange(start, min(start + steps[0], len(gains)))
        before = (frames[:, None] - steps).clip(-1)
        options = totals[before] - _TIGHTNESS * np.log(steps / period) ** 2
        origins[frames] = before[np.arange(len(frames)), options.argmax(1)]
        totals[frames] = options.max(1) + gains[frames]
        start += len(frames)
    last = max(len(gains) - round(periods[-1]), 0)
    chain = [last + totals[last:-1].argmax()]
    while origins[chain[-1]] >= 0:
        chain.append(origins[chain[-1]])
    return np.array(chain[::-1], float)
