"""Where notes begin: how strongly in each frame, and exactly when."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from zoomer.music.spectrum import (
    BAND_HERTZ,
    CHROMA_RATE,
    ENVELOPE_RATE,
    FRAME_RATE,
    Floats,
    Spectrum,
    rises,
    smoothed,
    unit_columns,
)

_REGISTERS = 150, 500, 2000, 6000  # The hertz between them.
_WEIGHTS = 1.0, 1.0, 1.0, 1.0, 0.5
_KNEE = 0.01  # Of the song's loud amplitude. Below it, a band's rise counts for less.
_GREATEST_RISE = 0.35  # So a drum, which fills many bands, outweighs two tones that beat.
_LAG = 2  # In frames.
_HARMONY_WEIGHT = 0.7
_SHARP = 2  # In e-folds of energy.
_EMPTY = 0.05  # Of the liveliest register. One with less is not raised to match it.
_REACH, _BEFORE, _AFTER = 30, 12, 3  # In milliseconds.


@dataclass(frozen=True)
class Onsets:
    """Curves at FRAME_RATE."""

    strength: Floats
    """Of any attack, in deviations of the seconds around it."""
    accent: Floats
    """The same with changes of harmony, which tell a beat from an offbeat."""
    surprise: Floats
    """The sum of the bands' relative rises. It is on one scale for every song, and compressed, so
    that one crash does not outweigh many beats."""


def onsets_of(spectrum: Spectrum) -> Onsets:
    """From the spectral flux. A band must rise above its neighbours too, so that vibrato does
    not count."""
    bands, peaks = spectrum.bands, spectrum.bands.max(0)
    knee = _KNEE * max(np.percentile(peaks, 95), peaks.max() / 10, 1e-3)
    flux, surprise = np.zeros((len(_WEIGHTS), len(peaks))), np.zeros(len(peaks))
    for band, register in enumerate(np.searchsorted(_REGISTERS, BAND_HERTZ)):
        before = _delayed(bands[max(band - 1, 0) : band + 2].max(0), _LAG)
        flux[register] += (rise := (bands[band] - before).clip(0))
        surprise += np.minimum(rise / (before + knee), _GREATEST_RISE)
    # A note that is cut off spreads over the spectrum too, but the whole then falls.
    whole = np.pad(np.sqrt(np.einsum("bt,bt->t", bands, bands)), _LAG) + knee
    flux *= (whole[2 * _LAG :] / whole[: -2 * _LAG]).clip(0, 1) ** 3
    swings = [_swings(row) for row in flux]
    floor = _EMPTY * max(each.std() for each in swings) + 1e-9
    attacks = sum(w * each / (each.std() + floor) for w, each in zip(_WEIGHTS, swings, strict=True))
    strength = _standardized(np.asarray(attacks))
    harmony = _standardized(_swings(_harmonic_change(spectrum)))
    accent = strength + _HARMONY_WEIGHT * harmony
    return Onsets(strength.clip(0), accent, np.arcsinh(_swings(surprise, 6).clip(0)))


def _delayed(curve: Floats, frames: int) -> Floats:
    return np.pad(curve, (frames, 0))[:-frames]


def _swings(curve: Floats, frames: float = 20) -> Floats:
    """Without its trend over so many frames."""
    return np.subtract(smoothed(curve, 1.2), smoothed(curve, frames))


def _standardized(curve: Floats) -> Floats:
    """A quiet passage counts for nearly as much as a loud one."""
    deviation = np.sqrt(smoothed(curve**2, 2 * FRAME_RATE))
    return np.asarray(3 * curve / (2 * deviation + curve.std() + 1e-9))


def _harmonic_change(spectrum: Spectrum) -> Floats:
    change = np.linalg.norm(rises(unit_columns(spectrum.chroma), 2), axis=0)
    frames = (np.arange(len(change)) - 0.5) * FRAME_RATE / CHROMA_RATE
    return np.asarray(np.interp(np.arange(spectrum.bands.shape[1]), frames, change))


def nearest_attacks(spectrum: Spectrum, times: Floats) -> tuple[Floats, NDArray[np.bool]]:
    """The sharpest rise of energy near each time, and whether it is sharp."""
    lead = _REACH + _BEFORE
    padded = np.pad(spectrum.envelope, (lead, 2 * lead))
    middles = np.round(times * ENVELOPE_RATE).astype(int).clip(0, len(spectrum.envelope))
    near = sliding_window_view(padded, lead + _REACH + _AFTER)[middles].astype(float)
    floor = near.max(1, keepdims=True) / 100 + 1e-12  # Above a codec's pre-echo.
    spans = sliding_window_view(near, _BEFORE + _AFTER, axis=1)
    before, after = spans[..., :_BEFORE].mean(2), spans[..., _BEFORE:].mean(2)
    jumps = np.log((after + floor) / (before + floor))
    return (middles + jumps.argmax(1) - _REACH) / ENVELOPE_RATE, jumps.max(1) > _SHARP
