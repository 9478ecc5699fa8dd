"""Lays beats on the onsets."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from zoomer.music.levels import amplitude_of
from zoomer.music.onsets import Onsets, nearest_attacks
from zoomer.music.spectrum import FRAME_RATE, Floats, Spectrum, smoothed
from zoomer.music.tempo import follow_tempo

_TIGHTNESS = 1000  # What a beat pays for the squared logarithm of its length's error.
_LEEWAY = 2  # The seconds by which a change of tempo may be misplaced.
_UPBEAT_WEIGHT = 0.9
_STRUCK = 1.0  # The least strength of an onset that places its beat.
_JITTER = 0.015  # In seconds: how far a blunt onset may lie from its beat.
_ON_THE_BEAT = 0.12  # In beats: how far off a time that was read by eye may be.
_FEWEST = 3
_AUDIBLE = 0.005  # Of the greatest amplitude.


def track_beats(spectrum: Spectrum, onsets: Onsets, first: float | None) -> Floats:
    """In seconds, from `first` if it is given. There are none if no beat is clear."""
    if (periods := follow_tempo(onsets)) is None:
        return np.zeros(0)
    if len(frames := _best_chain(_gains(onsets, periods), periods)) < _FEWEST:
        return np.zeros(0)
    times = _on_attacks(spectrum, frames / FRAME_RATE, onsets.strength[frames] > _STRUCK)
    start, end = _audible_span(spectrum)
    times = times[times > start].clip(0) if first is None else _in_phase_with(first, times)
    times = times[times < end]
    return times if len(times) >= _FEWEST else np.zeros(0)


def steady_beats(spectrum: Spectrum, onsets: Onsets, period: float, first: float | None) -> Floats:
    """An even grid to the song's end, from `first` or else in the phase that fits best."""
    if first is None:
        first = _best_phase(spectrum, onsets, period)
    count = math.ceil(round((spectrum.seconds - first) / period, 6))
    return first + period * np.arange(max(count, 2), dtype=float)


def _best_phase(spectrum: Spectrum, onsets: Onsets, period: float) -> float:
    gains = _gains(onsets, np.array(period * FRAME_RATE))
    grid, clock = np.arange(0, spectrum.seconds, period), np.arange(len(gains)) / FRAME_RATE
    phases = np.arange(-0.01, period - 0.01, 0.002)
    times = grid + max(phases, key=lambda each: np.interp(grid + each, clock, gains).sum())
    attacks, is_sharp = nearest_attacks(spectrum, times)
    times += np.median((attacks - times)[is_sharp]) if is_sharp.any() else 0
    return max(float(times[np.argmax(times > _audible_span(spectrum)[0])]), 0)


def _gains(onsets: Onsets, periods: Floats) -> Floats:
    """What a beat in each frame is worth. In swung and dotted rhythms, the short note comes
    before the beat, and not after it."""
    frames, blurred = np.arange(len(onsets.strength)), smoothed(onsets.strength, 2)
    upbeats = sum(
        side * np.interp(frames - side * periods / parts, frames, blurred, 0, 0)
        for parts in (3, 4)
        for side in (1, -1)
    )
    return np.asarray(onsets.accent + _UPBEAT_WEIGHT * upbeats * blurred.clip(0, 1))


def _best_chain(gains: Floats, periods: Floats) -> NDArray[np.intp]:
    """The frames with the most gain, less what they pay for straying from the tempo. This is
    dynamic programming, as many frames at a time as cannot follow each other."""
    totals, origins = np.zeros(len(gains) + 1), np.zeros(len(gains), int)  # totals[-1] stays 0.
    start, leeway = 0, _LEEWAY * FRAME_RATE
    while start < len(gains):
        near = periods[max(start - leeway, 0) : start + leeway]
        shortest, longest = near.min(), near.max()
        steps = np.arange(int(0.7 * shortest), int(1.4 * longest))
        costs = _TIGHTNESS * np.log(steps / steps.clip(shortest, longest)) ** 2
        frames = np.arange(start, min(start + steps[0], len(gains)))
        before = (frames[:, None] - steps).clip(-1)
        options = totals[before] - costs
        origins[frames] = before[np.arange(len(frames)), options.argmax(1)]
        totals[frames] = options.max(1) + gains[frames]
        start += len(frames)
    last = max(len(gains) - round(1.1 * periods[-1]), 0)
    chain = [last + totals[last:-1].argmax()]
    while origins[chain[-1]] >= 0:
        chain.append(origins[chain[-1]])
    return np.array(chain[::-1])


def _on_attacks(spectrum: Spectrum, times: Floats, is_struck: NDArray[np.bool]) -> Floats:
    """A beat with a sharp attack lies on it. One with a blunt attack is drawn into line with its
    neighbours, and those with none are spread evenly. Where all are sharp, as a metronome's are,
    none come before the first or after the last."""
    if len(struck := np.flatnonzero(is_struck)) < 2:
        return times
    attacks, is_sharp = nearest_attacks(spectrum, times)
    numbers, is_sharp = np.arange(len(times)), is_sharp & is_struck
    known = np.where(is_sharp, attacks, times)[struck]
    times = np.interp(numbers, struck, known)
    for end, inner in ((0, min(16, len(struck) - 1)), (-1, max(-17, -len(struck)))):
        period = (known[end] - known[inner]) / (struck[end] - struck[inner])
        beyond = numbers > struck[-1] if end else numbers < struck[0]
        times[beyond] += period * (numbers[beyond] - struck[end])
    even = sliding_window_view(np.pad(times, 3, "reflect", reflect_type="odd"), 7).mean(1)
    times = np.where(is_sharp, times, times + (even - times).clip(-_JITTER, _JITTER))
    played = slice(struck[0], struck[-1] + 1)
    return times[played] if is_sharp[played].mean() > 0.97 else times


def _in_phase_with(first: float, times: Floats) -> Floats:
    """From `first` on. If that lies between two beats, then so do all the rest."""
    period = float(np.diff(times[:9]).mean())
    earlier = np.arange(-math.ceil((times[0] - first) / period), 0)
    times = np.append(times[0] + period * earlier, times)
    numbers = np.arange(len(times))
    place = float(np.interp(first, times, numbers))
    place = round(place) if abs(place - round(place)) < _ON_THE_BEAT else place
    return np.append(first, np.interp(np.arange(place + 1, len(times) - 0.99), numbers, times))


def _audible_span(spectrum: Spectrum) -> tuple[float, float]:
    """With a little room before it, for a beat on its very start."""
    amplitude = amplitude_of(spectrum.bands)
    audible = np.flatnonzero(amplitude >= _AUDIBLE * amplitude.max()) / FRAME_RATE
    return audible[0] - 0.03, min(audible[-1], spectrum.seconds - 0.01)
