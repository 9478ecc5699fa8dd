"""Where a song turns into something else."""

import numpy as np

from zoomer.music.spectrum import FRAME_RATE, Floats, Spectrum, means_between, rises

_SPAN = 7  # About so many seconds are compared, before and after, and at least four bars.
_SHORTEST = 4  # In seconds.
_FLOOR = 0.003  # Of the loudest band. What is quieter counts as silence.
_LEAST_CHANGE = 2.2  # In decibels, as the RMS over the bands.
# Of the change, to the scatter on either side. Without bars, a change of chord must not count.
_CONTRAST_ON_BARS, _CONTRAST_WITHOUT = 1.3, 1.8


def find_sections(spectrum: Spectrum, bars: Floats) -> Floats:
    """Where the mean spectrum changes most, and by more than it varies within either side. They
    begin on bars, or else on half seconds."""
    starts = bars[bars < spectrum.seconds] if len(bars) > 1 else np.arange(0, spectrum.seconds, 0.5)
    if len(starts) < 4:
        return starts[:0]
    step = float(np.median(np.diff(starts)))
    span = 2 ** max(round(np.log2(_SPAN / step)), 2)
    sounds = means_between(spectrum.bands, FRAME_RATE, np.append(starts, starts[-1] + step) - 0.03)
    decibels = 20 * np.log10(sounds.astype(float) + _FLOOR * sounds.max() + 1e-5)
    change = np.sqrt(np.mean(rises(decibels, span) ** 2, 0))
    # The next bar alone says better exactly where.
    rank = change + np.sqrt(np.mean(rises(decibels, 1) ** 2, 0)) / 3
    contrast = _CONTRAST_ON_BARS if len(bars) > 1 else _CONTRAST_WITHOUT
    found: list[int] = []
    for index in np.flatnonzero(change > _LEAST_CHANGE):
        near = slice(max(index - span + 1, 0), index + span)
        if not _SHORTEST - 0.1 < starts[index] < spectrum.seconds - _SHORTEST + 0.1:
            continue
        if index and near.start + rank[near].argmax() == index:
            sides = decibels[:, max(index - span, 0) : index], decibels[:, index : index + span]
            scatter = np.sqrt(np.mean([side.var(1) for side in sides]))
            found += [int(index)] * bool(change[index] > contrast * scatter)
    return starts[found]
