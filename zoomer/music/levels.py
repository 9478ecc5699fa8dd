"""How loud a song is at each time, as a whole and in three bands."""

import math

import numpy as np

from zoomer.music.song import LEVEL_RATE, LEVELS
from zoomer.music.spectrum import FRAME_RATE, Floats, Spectrum, bands_between, smoothed

_HERTZ = (0, math.inf), (0, 200), (200, 3000), (3000, math.inf)
_SMOOTHING = 0.04  # In seconds. It keeps 88% of a swing at 2 Hz, and 13% of a flicker at 8.
_STEVENS = 0.6  # Loudness goes as this power of the amplitude.
_SILENCE = 1e-4
_EMPTY_BAND = 0.02  # Of the whole's amplitude. A band with less is not raised to 1.


def levels_of(spectrum: Spectrum) -> dict[str, bytes]:
    amplitudes = [amplitude_of(spectrum.bands[bands_between(*hertz)]) for hertz in _HERTZ]
    least_top = max(_EMPTY_BAND * amplitudes[0].max(), 10 * _SILENCE)
    return {name: _scaled(each, least_top) for name, each in zip(LEVELS, amplitudes, strict=True)}


def amplitude_of(bands: Floats) -> Floats:
    return smoothed(np.sqrt(np.einsum("bt,bt->t", bands, bands)), _SMOOTHING * FRAME_RATE)


def _scaled(amplitude: Floats, least_top: float) -> bytes:
    """The ends are percentiles, so that one crash or gap does not flatten all the rest."""
    loudness = (amplitude[:: FRAME_RATE // LEVEL_RATE] - _SILENCE).clip(0) ** _STEVENS
    bottom, top = np.percentile(loudness, (2, 99.5))
    top = max(top, loudness.max() / 2, least_top**_STEVENS)
    bottom = min(bottom, top / 2)  # A steady sound stays steady.
    return bytes(np.round(255 * ((loudness - bottom) / (top - bottom)).clip(0, 1)).astype(np.uint8))
