"""How the counts of one view are distributed, as a continuous function of the view.

Nothing here is decided by a threshold: a choice that flipped would change the colours of a whole
film. Each is a `ramp` instead.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from zoomer.analysis.net import Net, nets_over
from zoomer.analysis.probe import Probe, Prober
from zoomer.analysis.survey import MEDIAN, SHARES
from zoomer.planner import View
from zoomer.scene import LIMITS

Floats = NDArray[np.float64]

# By their weights, of about 190 in a net: those that tell nothing, those that tell whether more
# will come, and those that tell the quantiles.
_FEWEST_ESCAPES, _SOME_ESCAPES, _ENOUGH_ESCAPES = 1, 10, 50

# Of the samples that have escaped. Once fewer than this did so in the last doubling of the count,
# the later ones are left out.
_FEW_LATE, _MANY_LATE = 0.01, 0.04
_LOWEST_LIMIT, _GROWTH = 256, 4

# Towards a maxiter that the scene gives, weights fall to 0: over this share of the way from the
# mean count.
_NEAR_MAXITER = 0.1

_BLUR = 0.35  # Of a quantile, in the logarithm of its share's odds.
_LEAST_GAP = 0.02  # Between quantiles, against that of counts which are evenly spread.


def ramp(value: ArrayLike, low: float, high: float) -> Floats:
    return np.asarray(np.clip((np.asarray(value) - low) / (high - low), 0, 1))


@dataclass(frozen=True)
class Census:
    """Figures that can be blended evenly. Each array may have a row for each of many views."""

    figures: Floats
    """The confidence, and times it: the noise, the median, and log of each gap between quantiles.
    So a view in which nothing escapes takes on the figures of whatever it is blended with."""

    @property
    def confidence(self) -> Floats:
        """From 0, where next to nothing escapes, to 1."""
        return self.figures[..., 0]

    @cached_property
    def _plain(self) -> Floats:
        return self.figures / np.maximum(self.figures[..., :1], 1e-300)

    @property
    def noise(self) -> Floats:
        """How far apart neighbours typically are in rank, from 0 to 1."""
        return self._plain[..., 1]

    @property
    def median(self) -> Floats:
        return self._plain[..., 2]

    @cached_property
    def gaps(self) -> Floats:
        return np.exp(self._plain[..., 3:])

    @cached_property
    def quantiles(self) -> Floats:
        """At SHARES."""
        sums = np.cumsum(np.insert(self.gaps, 0, 0, axis=-1), axis=-1)
        return sums + (self.median - sums[..., MEDIAN])[..., None]


def take_census(prober: Prober, view: View, highest: float, fineness: int = 1) -> Census:
    """`highest` is a guess at its counts, or 0. It only saves time."""
    figures = np.zeros(len(SHARES) + 2)
    for net, share in nets_over(view):
        offsets = net.copies(fineness)
        counts, weights = _sample(prober, net, offsets, highest)
        figures += share * _figures(counts.reshape(2, -1), weights.reshape(2, -1))
    return Census(figures)


def _sample(
    prober: Prober, net: Net, offsets: NDArray[np.complex128], highest: float
) -> tuple[Floats, Floats]:
    """Counts, and their weights: 0 for those that do not escape in time."""
    view, window = net.view, net.weights(offsets)
    guess = min(max(1 << int(2 * highest).bit_length(), _LOWEST_LIMIT), LIMITS.maxiter)
    limit = view.maxiter or (guess if highest else 0) or prober.limit_with_escapes(view)
    probe = prober.probe_copies(net, limit, offsets)
    is_unknown = highest and not view.maxiter and probe.undecided and not probe.smooth.size
    if is_unknown and (scouted := prober.limit_with_escapes(view)) > limit:
        probe = prober.probe_copies(net, limit := scouted, offsets)
    while True:
        weights, may_grow = _in_time(probe, window, limit)
        if view.maxiter and weights.any():
            room = limit - np.nan_to_num(probe.counts)
            weights *= ramp(room, 0, _NEAR_MAXITER * max(np.average(room, weights=weights), 1))
        if view.maxiter or not may_grow or limit * _GROWTH > LIMITS.maxiter:
            return probe.counts, weights
        probe = prober.probe_copies(net, limit := limit * _GROWTH, offsets)


def _in_time(probe: Probe, window: Floats, limit: int) -> tuple[Floats, bool]:
    """The weights without the stragglers, and whether a higher limit might change them."""
    weights = np.where(np.isnan(probe.counts), 0, window)
    doublings = np.log2(np.fmax(probe.counts, _LOWEST_LIMIT / 2))
    ends = np.arange(np.log2(_LOWEST_LIMIT), np.log2(max(limit, _LOWEST_LIMIT)) + 0.5)
    octaves = np.ceil(doublings).astype(int).ravel()
    late = np.bincount(octaves, weights.ravel(), int(ends[-1]) + 1)
    escaped, late = (each[ends.astype(int)] for each in (np.cumsum(late), late))
    is_early = 1 - ramp(escaped, _FEWEST_ESCAPES, _SOME_ESCAPES)
    goes_on = np.maximum(ramp(late / np.maximum(escaped, 1e-300), _FEW_LATE, _MANY_LATE), is_early)
    kept = np.minimum.accumulate([1, *goes_on])
    weights *= kept[np.searchsorted(ends, doublings)]
    return weights, bool(probe.undecided and kept[-1] and (probe.smooth > limit / 2).any())


def _figures(counts: Floats, weights: Floats) -> Floats:
    """Of twins, in two rows."""
    confidence = ramp(total := weights.sum(), _FEWEST_ESCAPES, _ENOUGH_ESCAPES)
    if not confidence:
        return np.zeros(len(SHARES) + 2)
    order = np.argsort(np.where(weights > 0, counts, np.inf), axis=None, kind="stable")
    order = order[: np.count_nonzero(weights)]
    rising, shares = counts.ravel()[order], np.cumsum(weights.ravel()[order]) / total

    # Each quantile is a mean of many samples, so it does not leap from one sample to the next.
    steps = _log_odds(np.clip(shares[:-1], 1e-12, 1 - 1e-12)) - _log_odds(SHARES)[:, None]
    above = ((1 - np.tanh(steps / (2 * _BLUR))) / 2 * np.diff(rising)).sum(axis=1)
    spread = above[MEDIAN + 3] - above[MEDIAN - 3]
    gaps = np.diff(above) + _LEAST_GAP * spread * np.diff(SHARES) + 1e-9 + 1e-14 * abs(rising[0])

    ranks = np.zeros(counts.shape)
    ranks.flat[order] = shares - weights.ravel()[order] / (2 * total)
    both = weights.min(axis=0)
    noise = (both * abs(ranks[0] - ranks[1])).sum() / (both.sum() + 1)
    return np.asarray(confidence * [1, noise, rising[0] + above[MEDIAN], *np.log(gaps)])


def _log_odds(shares: Floats) -> Floats:
    return np.log(shares / (1 - shares))
