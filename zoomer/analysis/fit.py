"""One rising curve from counts to turns of the palette, for a whole path.

In `mode: auto`, each view would like the palette spread over its own counts. The curve gives each
count the mean pace that is wanted for it by the views that show it. docs/color.md has the reasons.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from zoomer.analysis.survey import MEDIAN, SHARES, Reading
from zoomer.planner import ColorFit, apart, log2

# Across one view. A noisy one gets fewer, so that neighbours are this many turns apart.
_TURNS, _FEWEST_TURNS, _NOISE_TURNS = 0.75, 0.5, 0.1

# The share of a view's turns up to each quantile. Part of it is by the logarithm of the area that
# is left, or all the lace would have one colour.
_SHAPE = 0.4 * SHARES - 0.2 * np.log1p(-SHARES)

# log2 of how much of a view's width is taken by the counts from each gap between quantiles on.
EXTENTS = 0.75 * np.log2(1 - (SHARES[1:] + SHARES[:-1]) / 2)

# In turns a doubling. Faster colours would flash by, so a view gives up to half its turns for this.
_TOP_SPEED = 0.22

_STEP, _MOST_VIEWS = 0.5, 4096  # Of the views between the readings, in doublings.
_SMOOTHED_VIEWS = 6

# Beyond the counts that were seen, the curve goes on as a logarithm: in turns for each e-fold.
LOW_TAIL, HIGH_TAIL = 0.3, 0.1
_TAIL_FOLDS = np.arange(1, 41) / 3

_KNOTS_A_TURN, _FEWEST_KNOTS, _MOST_KNOTS = 32, 1 << 8, 1 << 16
_NO_HOME = -1e9

_HISTOGRAM_KNOTS = 1024

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class _Views:
    """Evenly spaced along the path. Each array has a row for each."""

    quantiles: Floats
    depths: Floats
    turns: Floats
    """Those wanted from each quantile to the next."""


def fit_curve(readings: list[Reading]) -> ColorFit:
    if not readings:  # Next to nothing escapes.
        return ColorFit(
            np.geomspace(1, 2**40, _FEWEST_KNOTS), 16, 0, np.full(_FEWEST_KNOTS, _NO_HOME)
        )
    views = _views_between(readings)
    counts, paces, homes = _pool(views)
    # A gap that few samples fall into gets no more than a view's own would.
    steps = np.minimum(np.diff(counts) * np.sqrt(paces[1:] * paces[:-1]), 2 * views.turns.max())
    turns = np.cumsum([0.0, *steps])
    below, above = -_TAIL_FOLDS[7::-1], _TAIL_FOLDS
    counts = np.concatenate(
        [
            counts[0] - LOW_TAIL / paces[0] * np.expm1(-below),
            counts,
            counts[-1] + HIGH_TAIL / paces[-1] * np.expm1(above),
        ]
    )
    turns = np.concatenate([LOW_TAIL * below, turns, turns[-1] + HIGH_TAIL * above])
    turns = _pin_ends(turns, np.interp(views.quantiles[[0, -1], 1], counts, turns))
    return _resample(counts, turns, np.pad(homes, (len(below), len(above)), mode="edge"))


def _views_between(readings: list[Reading]) -> _Views:
    """The median moves evenly between readings, and the gaps between quantiles by equal factors."""
    travelled = np.cumsum([0.0, *(apart(a.view, b.view) for a, b in pairwise(readings))])
    at = np.linspace(0, travelled[-1], min(math.ceil(travelled[-1] / _STEP), _MOST_VIEWS) + 1)

    def between(values: ArrayLike) -> Floats:
        return np.asarray(np.interp(at, travelled, np.asarray(values, float)))

    read = np.array([reading.quantiles for reading in readings])
    log_gaps = np.log(np.maximum(np.diff(read), 1e-9 + 1e-14 * read[:, 1:]))
    gaps = np.exp(np.column_stack([between(column) for column in log_gaps.T]))
    quantiles = np.cumsum(np.pad(gaps, [(0, 0), (1, 0)]), axis=1)
    quantiles += (between(read[:, MEDIAN]) - quantiles[:, MEDIAN])[:, None]

    turns = wanted_turns(between([reading.noise for reading in readings]))
    if len(at) > 1:
        turns = slowed(turns, gaps, abs(np.gradient(quantiles[:, 1:] - gaps / 2, at, axis=0)))
    return _Views(quantiles, between([log2(reading.view.zoom) for reading in readings]), turns)


def wanted_turns(noise: Floats) -> Floats:
    """By views that stand still, from each quantile to the next."""
    across = np.clip(_NOISE_TURNS / np.maximum(noise, 1e-3), _FEWEST_TURNS, _TURNS)
    return np.asarray(across[:, None] * np.diff(_SHAPE))


def slowed(turns: Floats, gaps: Floats, motion: Floats) -> Floats:
    """For gaps between quantiles that move by so many counts in a doubling."""
    return np.asarray(np.clip(_TOP_SPEED * gaps / np.maximum(motion, 1e-300), turns / 2, turns))


def _pool(views: _Views) -> tuple[Floats, Floats, Floats]:
    """Rising counts, with the mean turns a count and the mean extent of the samples near each."""
    gaps = np.maximum(np.diff(views.quantiles), 1e-12)
    middles = (views.quantiles[:, 1:] - gaps / 2).ravel()
    order = np.argsort(middles, kind="stable")
    weights = np.broadcast_to(np.diff(SHARES), gaps.shape).ravel()[order]
    window = np.hanning(4 * min(len(gaps), _SMOOTHED_VIEWS) + 3)[1:-1]

    def mean(values: Floats) -> Floats:
        ordered = np.broadcast_to(values, gaps.shape).ravel()[order]
        sums = np.convolve(ordered * weights, window, "same")
        return np.asarray(sums / np.convolve(weights, window, "same"))

    return (
        middles[order],
        np.exp(mean(np.log(views.turns / gaps))),
        mean(views.depths[:, None] + EXTENTS),
    )


def _pin_ends(turns: Floats, ends: Floats) -> Floats:
    """The first view begins the palette, and so does the last unless it is much the same. Each
    then has about the colours of a still of it."""
    span = abs(ends[1] - ends[0])
    whole = math.ceil(span - 0.25)  # Rather more turns than fewer.
    return np.asarray((turns - ends[0]) * (whole / span if span > 0.7 else 1))


def _resample(counts: Floats, turns: Floats, homes: Floats) -> ColorFit:
    wanted = 1 << math.ceil(math.log2((turns[-1] - turns[0]) * _KNOTS_A_TURN))
    even = np.linspace(turns[0], turns[-1], min(max(wanted, _FEWEST_KNOTS), _MOST_KNOTS))
    knots, knots_a_turn = np.interp(even, turns, counts), 1 / (even[1] - even[0])
    knots += np.cumsum(np.maximum(1e-15 * abs(knots), 1e-12))  # No two may be equal.
    return ColorFit(knots, knots_a_turn, -turns[0] * knots_a_turn, np.interp(even, turns, homes))


def fit_quantiles(views: list[Floats]) -> ColorFit:
    """Rising smooth counts that split the samples evenly, with a turn for a typical view."""
    views = [view for view in views if view.size] or [np.array([0.0, 1.0])]
    shares = np.linspace(0, 1, _HISTOGRAM_KNOTS)
    # Each view counts the same, however much of it is interior.
    knots = np.quantile(np.concatenate([np.quantile(view, shares) for view in views]), shares)
    knots = _without_noise(knots) + np.arange(_HISTOGRAM_KNOTS) * max(1e-9, 1e-14 * knots[-1])
    spans = [np.ptp(np.searchsorted(knots, np.quantile(view, [0.002, 0.998]))) for view in views]
    return ColorFit(knots, max(1.0, float(np.median(spans))))


def _without_noise(knots: Floats) -> Floats:
    """Sampling noise in the quantiles would show as creases along the contours."""
    window = np.hanning(17)
    padded = np.pad(knots, len(window) // 2, mode="edge")
    return np.convolve(padded, window / window.sum(), mode="valid").astype(np.float64)


def fit_range(counts: Floats) -> ColorFit:
    """Once round, across these rising counts."""
    low, high = counts[[0, -1]] if counts.size else (0, 1)
    return ColorFit(np.array([low, max(high, low + 1)]))
