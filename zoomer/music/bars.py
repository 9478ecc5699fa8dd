"""Which beats begin a bar."""

import numpy as np

from zoomer.music.spectrum import (
    CHROMA_RATE,
    FRAME_RATE,
    Floats,
    Spectrum,
    bands_between,
    means_between,
    rises,
    smoothed,
    unit_columns,
)
from zoomer.music.viterbi import best_path

_ODD_BAR_COST = 25  # In deviations of the cues.
_FIRST_BEAT_BONUS = 4
_ALIKE = 0.08  # Beats that differ by less are one click.
_THREE_MARGIN = 0.05  # By how much bars of three must repeat better than bars of four.


def find_bars(spectrum: Spectrum, beats: Floats, meter: int | None, first: int | None) -> Floats:
    """The beats that begin one. From the beat `first`, if that is given, all are of one length."""
    if len(beats) < 2:
        return beats[:0]
    if meter and first is not None:
        return beats[first::meter]
    cues = _downbeat_cues(spectrum, beats)
    meter = meter or _meter(cues)
    if first is not None:
        return beats[first::meter]
    # The state is a beat's place in its bar. A bar may end early, as where a song skips two beats.
    scores, costs = np.zeros((len(beats), meter)), np.full((meter, meter), np.inf)
    scores[:, 0], costs[0] = cues.sum(0), _ODD_BAR_COST
    scores[0, 0] += _FIRST_BEAT_BONUS
    costs[np.arange(meter), np.arange(meter) - 1] = 0
    return beats[np.flatnonzero(np.equal(best_path(scores, costs), 0))]


def _meter(cues: Floats) -> int:
    def repeats(*lags: int) -> float:
        return sum(float((cues[:, lag:] * cues[:, :-lag]).sum()) for lag in lags) / len(lags)

    return 3 if repeats(3, 6) > repeats(4, 8) + _THREE_MARGIN * (cues**2).sum() else 4


def _downbeat_cues(spectrum: Spectrum, beats: Floats) -> Floats:
    """A row for each sign of a downbeat: a new chord, a new sound, a kick drum, no snare, and
    a metronome's one different click."""
    spans = np.append(beats, 2 * beats[-1] - beats[-2])
    attacks = (beats.round(2)[:, None] + (-0.03, 0.08)).ravel()
    chords = unit_columns(means_between(spectrum.chroma, CHROMA_RATE, spans + 0.03))
    sounds = means_between(spectrum.bands, FRAME_RATE, spans - 0.03)
    hits = means_between(spectrum.bands, FRAME_RATE, attacks)[:, ::2]
    sounds, hits = (each / (each.max() + 1e-4) for each in (sounds, hits))
    oddness = _lengths(hits - np.median(hits, axis=1, keepdims=True))
    oddness[beats < 0.03] = 0  # The file's start cuts it short.
    if np.percentile(oddness, 85) < _ALIKE * np.median(_lengths(hits)):
        return np.zeros((1, len(beats)))
    return np.array(
        [
            0.9 * _deviations(_lengths(rises(chords, 1))),
            0.7 * _deviations(_lengths(rises(chords, 2).clip(0))),
            0.7 * _deviations(_lengths(rises(np.log1p(30 * sounds), 1)) / 10),
            0.9 * _deviations(np.sqrt(hits[bands_between(0, 150)].sum(0))),
            -0.6 * _deviations(np.sqrt(sounds[bands_between(6000, np.inf)].sum(0))),
            5 * _deviations((oddness / (4 * np.median(oddness) + 0.05) - 1).clip(0, 1)),
        ]
    )


def _lengths(columns: Floats) -> Floats:
    return np.asarray(np.linalg.norm(columns, axis=0))


def _deviations(cue: Floats) -> Floats:
    """From its trend. There are none if it hardly varies."""
    swings = cue - smoothed(cue, 4)
    if swings.std() < 0.02:
        return np.zeros(len(cue))
    return np.asarray(swings / swings.std()).clip(-2.5, 2.5)
