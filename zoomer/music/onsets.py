"""Where notes begin: how strongly in each frame, and exactly when."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from zoomer.music.spectrum import BAND_HERTZ, ENVELOPE_RATE, FRAME_RATE, Floats, Spectrum, smoothed

REGISTERS = 150, 500, 2000, 6000
"""The hertz that part the rows of `spectral_flux`."""

_KNEE = 0.01  # Of the song's loud amplitude. Below it, a band's rise counts for less.
_LAG = 2  # In frames.
_REACH, _BEFORE, _AFTER = 30, 12, 3  # In milliseconds.


def spectral_flux(spectrum: Spectrum) -> Floats:
    """The rise of the bands' logarithms, summed in each register. A band must rise above its
    neighbours too, so that vibrato does not count."""
    bands = spectrum.bands
    peaks = bands.max(0)
    knee = _KNEE * max(np.percentile(peaks, 95), peaks.max() / 10, 1e-3)
    flux = np.zeros((len(REGISTERS) + 1, bands.shape[1]), np.float32)
    for band, register in enumerate(np.searchsorted(REGISTERS, BAND_HERTZ)):
        before = np.pad(bands[max(band - 1, 0) : band + 2].max(0), (_LAG, 0))[:-_LAG]
        flux[register] += np.log((bands[band] + knee) / (before + knee)).clip(0)
    # A window hears a note before its middle reaches it.
    return np.pad(flux, ((0, 0), (1, 0)))[:, :-1]


def novelty(flux: Floats) -> Floats:
    """What stands out of one row of flux."""
    return (smoothed(flux, 1) - smoothed(flux, 0.1 * FRAME_RATE)).clip(0)


def nearest_attacks(spectrum: Spectrum, times: Floats) -> tuple[Floats, Floats]:
    """The sharpest rise of energy near each time, and its sharpness, from 0 to 1."""
    lead = _REACH + _BEFORE
    padded = np.pad(spectrum.envelope, (lead, 2 * lead))
    middles = np.round(times * ENVELOPE_RATE).astype(int).clip(0, len(spectrum.envelope))
    near = sliding_window_view(padded, lead + _REACH + _AFTER)[middles].astype(float)
    floor = near.max(1, keepdims=True) / 100 + 1e-12  # Above a codec's pre-echo.
    spans = sliding_window_view(near, _BEFORE + _AFTER, axis=1)
    before, after = spans[..., :_BEFORE].mean(2), spans[..., _BEFORE:].mean(2)
    rises = np.log((after + floor) / (before + floor))
    return (middles + rises.argmax(1) - _REACH) / ENVELOPE_RATE, (rises.max(1) / 3).clip(0, 1)
