"""Version 3's curve from counts to turns of the palette: a continuous function of the path.

As in `fit`, each count gets the mean pace that is wanted for it by the views that show it. Here
the mean is exact, and nothing is rounded to whole turns.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from zoomer.analysis.census import Census, Floats
from zoomer.analysis.fit import EXTENTS, HIGH_TAIL, LOW_TAIL, fit_curve, slowed, wanted_turns
from zoomer.analysis.ladder import Rung
from zoomer.analysis.survey import SHARES
from zoomer.planner import ColorFit

_FINE_DEPTH = 4096  # Down to here a step is one doubling. Further down it grows with the depth.
_END_WEIGHT = 0.5  # Of the first view and of the last, in doublings.
_FULL_WEIGHT = 0.25  # Counts that fewer views show get less of their turns.

# Each view's curve goes on as a logarithm, with an edge after so many e-folds.
_LOW_FOLDS = np.array([2.75, 1.75, 1, 0.5, 0])
_HIGH_FOLDS = np.array([0, 0.5, 1, 2, 3, 4.5, 6, 8, 10, 13])
_TAILS = len(_LOW_FOLDS) - 1, len(_HIGH_FOLDS) - 1

# The say of each gap between a view's edges. Its highest counts have less than their share, since
# few samples tell where they lie. The tails matter only where no view has counts of its own.
_SAY = np.concatenate(
    [
        1e-3 * np.exp(-_LOW_FOLDS[1:]),
        np.diff(SHARES) * np.minimum(6 * (1 - SHARES[1:]), 1),
        1e-4 * np.exp(-_HIGH_FOLDS[:-1]),
    ]
)

# A net reaches beyond the picture, so its counts are a little wider apart. It gets more turns for
# them, and begins the palette at its quantile of 6%, not 2%.
_GAIN = 1.1
_GROUND = 5  # Of the quantiles. One alone may leap as a shape comes into the view.

_EXACT = 2.0**120  # Scales a density to an integer.

_KNOTS_A_TURN, _MOST_KNOTS = 32, 1 << 16
_SMOOTHING = np.array([1, 4, 6, 4, 1]) / 16  # Of the knots, against creases along the contours.
_KNOT_BITS, _HOME_STEP = 8, 1 / 64  # No more are kept of a gap or a home, so that a lock is short.


class _Steps(NamedTuple):
    """Closely spaced views along the path. Each array has a row for each."""

    census: Census
    depths: Floats
    weights: Floats
    motion: Floats
    """How far each quantile moves in a doubling."""


def fit_steady_curve(rungs: list[Rung]) -> ColorFit:
    views = _views_along(rungs)
    if not views.weights.size:  # Next to nothing escapes.
        return fit_curve([])
    counts, paces, homes = _pool(views)
    turns = np.cumsum([0.0, *np.diff(counts) * paces])
    return _knots(counts, turns - _beginning(views.census, counts, turns), homes)


def _beginning(census: Census, counts: Floats, turns: Floats) -> float:
    """The turn at which the palette begins, so that the first view's ground has the colours of a
    still of it. If nothing escapes there, the first view in which something does."""
    is_first = census.confidence * np.cumprod([1, *1 - census.confidence[:-1]])
    in_still = np.cumsum(_GAIN * wanted_turns(census.noise), axis=1)
    places = np.interp(census.quantiles[:, 1:], counts, turns) - in_still + in_still[:, 1:2]
    return float(np.average(places[:, :_GROUND].mean(axis=1), weights=is_first))


def _views_along(rungs: list[Rung]) -> _Steps:
    """The path's ends, and two views in each step."""
    table = np.array([[rung.depth, *rung.census.figures] for rung in rungs])
    rows, weights, motion = [table[:1]], [np.full(1, _END_WEIGHT)], [np.zeros((1, len(SHARES)))]
    for index, (a, b) in enumerate(pairwise(rungs)):
        if b.way > 1e-6:
            starts, ends = np.transpose([*pairwise(_step_ends(a.depth, b.depth))])
            shares = np.column_stack([3 * starts + ends, starts + 3 * ends]).reshape(-1, 1) / 4
            rows.append(table[index] + shares * (table[index + 1] - table[index]))
            weights.append(np.repeat((ends - starts) * b.way / 2, 2))
            quantiles = Census(rows[-1][:, 1:]).quantiles
            moved = np.repeat(abs(quantiles[1::2] - quantiles[::2]), 2, axis=0)
            motion.append(moved / np.maximum(weights[-1], 1e-12)[:, None])
    table = np.vstack([*rows, table[-1:]])
    seen = table[:, 1] > 1e-6
    return _Steps(
        Census(table[seen, 1:]),
        table[seen, 0],
        (np.concatenate([*weights, weights[0]]) * table[:, 1])[seen],
        np.vstack([*motion, motion[0]])[seen],
    )


def _step_ends(first: float, last: float) -> list[float]:
    """As shares of the way between these depths. They are whole depths, which no keyframe moves."""
    whole = range(math.floor(min(first, last)) + 1, math.ceil(max(first, last)))
    kept = (each for each in whole if not each % (1 << (abs(each) // _FINE_DEPTH).bit_length()))
    return sorted([0.0, 1.0, *((depth - first) / (last - first) for depth in kept)])


def _wishes(views: _Steps) -> tuple[Floats, Floats]:
    """For each view rising counts, and the turns that it wants from each to the next."""
    quantiles, gaps, motion = views.census.quantiles, views.census.gaps, views.motion
    wanted = _GAIN * wanted_turns(views.census.noise)
    turns = slowed(wanted, gaps, (motion[:, 1:] + motion[:, :-1]) / 2)
    below = quantiles[:, :1] - LOW_TAIL * (gaps / turns)[:, :1] * np.expm1(_LOW_FOLDS[:-1])
    above = quantiles[:, -1:] + HIGH_TAIL * (gaps / turns)[:, -1:] * np.expm1(_HIGH_FOLDS[1:])
    turns = np.pad(turns, [(0, 0), _TAILS])
    turns[:, : _TAILS[0]] = -LOW_TAIL * np.diff(_LOW_FOLDS)
    turns[:, -_TAILS[1] :] = HIGH_TAIL * np.diff(_HIGH_FOLDS)
    return np.hstack([below, quantiles, above]), turns


def _pool(views: _Steps) -> tuple[Floats, Floats, Floats]:
    """All the views' edges in rising order. From each to the next, the mean turns a count and the
    mean extent of the samples there."""
    edges, turns = _wishes(views)
    order = np.argsort(edges, axis=None, kind="stable")
    gaps = np.maximum(np.diff(edges), 1e-12)
    weights = np.broadcast_to(views.weights[:, None], gaps.shape)
    densities = weights * _SAY / gaps

    def total(values: Floats) -> Floats:
        return np.cumsum(np.diff(values, prepend=0, append=0).ravel()[order][:-1])

    def exact_total(values: Floats) -> Floats:
        """In Python's integers: the terms differ by so much that floats would not cancel again."""
        whole = np.asarray(np.frompyfunc(int, 1, 1)(values * _EXACT))
        return total(whole).astype(np.float64)

    density = np.maximum(exact_total(densities), 1)
    paces = np.exp(exact_total(densities * np.log(turns / gaps)) / density)
    homes = np.pad(EXTENTS, _TAILS, mode="edge") - views.depths[:, None]
    return (
        edges.ravel()[order],
        paces * np.clip(total(weights) / _FULL_WEIGHT, 0, 1),
        exact_total(densities * homes) / density,
    )


def _knots(counts: Floats, turns: Floats, homes: Floats) -> ColorFit:
    """At whole steps from the first view, so that none moves when the path's end does."""
    a_turn = float(min(_KNOTS_A_TURN, (_MOST_KNOTS - 3) / (turns[-1] - turns[0])))
    lead = math.ceil(-turns[0] * a_turn)
    even = np.arange(-lead, max(math.ceil(turns[-1] * a_turn), 1) + 1) / a_turn

    def smoothed(values: Floats) -> Floats:
        return np.convolve(np.pad(values, len(_SMOOTHING) // 2, mode="edge"), _SMOOTHING, "valid")

    knots = smoothed(np.interp(even, turns, counts))
    knots += np.cumsum(np.maximum(1e-15 * abs(knots), 1e-12))  # No two may be equal.
    gaps = np.pad(np.diff(knots), 1, mode="edge")
    units = np.ldexp(1.0, np.frexp(np.minimum(gaps[1:], gaps[:-1]))[1] - _KNOT_BITS)
    homes = smoothed(np.interp(even, (turns[1:] + turns[:-1]) / 2, homes))
    homes = np.rint(homes / _HOME_STEP) * _HOME_STEP
    return ColorFit(np.rint(knots / units) * units, a_turn, lead, homes)
