"""Reduces a sound, as it is decoded, to the little that hearing needs of it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Floats = NDArray[np.floating]

SAMPLE_RATE = 24_000
FRAME_RATE = 100
CHROMA_RATE = 10
ENVELOPE_RATE = 1000

_WINDOW, _CHROMA_WINDOW = 1024, 4096
_BLOCK = 5 * SAMPLE_RATE
_LOUDEST = 100.0  # A file of floats may hold anything.

# The first bin of each band. There are eight bands to an octave, where it has so many bins.
_EDGES = np.unique(np.round(np.geomspace(1, _WINDOW * 0.47, 72)).astype(int))
BAND_HERTZ = (_EDGES[:-1] + _EDGES[1:] - 1) / 2 * SAMPLE_RATE / _WINDOW


@dataclass(frozen=True)
class Spectrum:
    """Column i of each is centred on the time i / its rate."""

    seconds: float
    bands: Floats
    """The amplitude at each of BAND_HERTZ, at FRAME_RATE."""
    chroma: Floats
    """The amplitude of each of the twelve pitch classes, at CHROMA_RATE."""
    envelope: Floats
    """The energy of each millisecond, from its start, with the treble raised."""


def bands_between(lowest: float, highest: float) -> slice:
    """In hertz."""
    return slice(*np.searchsorted(BAND_HERTZ, (lowest, highest)))


def spectrum_of(chunks: Iterable[Floats]) -> Spectrum:
    """Of mono samples at SAMPLE_RATE. It takes 100 MB for an hour."""
    bands, chroma, envelope, count = [], [], [], 0
    pitch_classes, margin = _pitch_classes(), _CHROMA_WINDOW // 2
    for block in _blocks(chunks, margin):
        count += len(block) - 2 * margin
        power = _power(block[margin - _WINDOW // 2 : -margin + _WINDOW // 2], _WINDOW, FRAME_RATE)
        bands.append(np.sqrt(np.add.reduceat(power, _EDGES, axis=1)[:, :-1].T))
        pitches = _power(block, _CHROMA_WINDOW, CHROMA_RATE)[:, : len(pitch_classes)]
        chroma.append(np.einsum("tf,fc->ct", np.sqrt(pitches), pitch_classes))
        raised = block[margin:-margin] - 0.95 * block[margin - 1 : -margin - 1]
        starts = np.arange(0, len(raised), SAMPLE_RATE // ENVELOPE_RATE)
        envelope.append(np.add.reduceat(raised**2, starts))
    return Spectrum(count / SAMPLE_RATE, np.hstack(bands), np.hstack(chroma), np.hstack(envelope))


def smoothed(values: Floats, deviation: float) -> Floats:
    """By a Gaussian, which delays nothing. Near the ends, it weighs what there is."""
    reach = int(3 * deviation) + 1
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / deviation) ** 2)
    sums, weights = (np.convolve(each, kernel) for each in (values, np.ones(len(values))))
    return np.asarray(sums / weights)[reach:-reach]


def means_between(rows: Floats, rate: float, times: Floats) -> Floats:
    """A column for each span from one time to the next."""
    starts = np.clip(np.round(times * rate).astype(int), 0, rows.shape[1] - 1)
    return np.asarray(np.add.reduceat(rows, starts, axis=1)[:, :-1] / np.diff(starts).clip(1))


def rises(rows: Floats, span: int) -> Floats:
    """The mean of so many columns from each on, less that of as many before it."""
    padded = np.pad(rows, ((0, 0), (span, span - 1)), "symmetric")
    means = sliding_window_view(padded, span, axis=1).mean(2)
    return np.asarray(means[:, span:] - means[:, :-span])


def unit_columns(rows: Floats) -> Floats:
    """But faint ones stay short."""
    lengths = np.linalg.norm(rows, axis=0)
    return np.asarray(rows / (lengths + lengths.max() / 20 + 1e-6))


def _blocks(chunks: Iterable[Floats], margin: int) -> Iterator[Floats]:
    """Each with a margin of its neighbours' samples, or of silence."""
    held: Floats = np.zeros(margin, np.float32)
    for chunk in chain(chunks, [held]):
        held = np.concatenate([held, np.nan_to_num(chunk).clip(-_LOUDEST, _LOUDEST)])
        while len(held) > _BLOCK + 2 * margin:
            yield held[: _BLOCK + 2 * margin]
            held = held[_BLOCK:]
    yield held


def _power(samples: Floats, size: int, rate: int) -> Floats:
    """A row for each frame. A full sine gives 1."""
    window = (np.hanning(size) * 4 / size).astype(np.float32)
    bins = np.fft.rfft(sliding_window_view(samples, size)[: -1 : SAMPLE_RATE // rate] * window)
    return np.asarray(bins.real**2 + bins.imag**2)


def _pitch_classes() -> Floats:
    """What each bin from 60 to 2,000 Hz adds to each class."""
    hertz = np.arange(0, 2000, SAMPLE_RATE / _CHROMA_WINDOW)[:, None]
    off = (12 * np.log2(hertz.clip(1) / 440) - np.arange(12) + 6) % 12 - 6
    weights = (1 - abs(off)).clip(0) * (hertz > 60) / np.sqrt(1 + hertz / 200)
    return np.asarray(weights, np.float32)
