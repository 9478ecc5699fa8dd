"""`pace: auto`: a dive's speed, from how much there is to see along it."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_FASTEST = 14  # Over the speed where there is most to see.
_BOUNDS = 0.22, 2.2  # Over the segment's steady speed.
_ACCELERATION = 0.9  # Of the speed's logarithm, in a second.
_CALM = 3.0  # In seconds: changes of interest that are quicker than this are evened out.
_KNOTS = 4  # For each given interest.
_ROUNDS = 8


@dataclass(frozen=True)
class Warp:
    """From steady progress to paced progress, both from 0 to 1. Its rate is continuous."""

    steady: list[float]
    """At knots that lie evenly along the paced progress."""
    rates: list[float]

    def at(self, steady: float) -> float:
        """A cubic Hermite curve."""
        knot = min(bisect_right(self.steady, steady), len(self.steady) - 1) - 1
        step, width = 1 / (len(self.steady) - 1), self.steady[knot + 1] - self.steady[knot]
        t = (steady - self.steady[knot]) / width
        bend = width * t * (1 - t) * (self.rates[knot] * (1 - t) - self.rates[knot + 1] * t)
        return min(step * (knot + t * t * (3 - 2 * t)) + bend, 1.0)


def warp_for(interests: Sequence[float], seconds: float) -> Warp:
    """`interests` lie evenly along the segment, and go from 0 for hurrying to 1 for lingering."""
    places = np.linspace(0, 1, (len(interests) - 1) * _KNOTS + 1)
    given = np.interp(places, np.linspace(0, 1, len(interests)), interests)
    reach = min(round(_CALM / seconds * len(places)), len(places))
    calm = np.where(given == 1, 1, _smooth(given, reach))  # A stop keeps all of its time.
    wanted = float(_FASTEST) ** -calm
    rates, scale = wanted, 1.0
    for _ in range(_ROUNDS):  # The limits change the time taken, and that changes the scale.
        scale *= _times(rates)[-1]
        bounded = np.clip(wanted * scale, *_BOUNDS)
        rates = _smooth(_limit_slope(bounded, _ACCELERATION * seconds * places), _KNOTS)
    times = _times(rates)
    return Warp((times / times[-1]).tolist(), (rates * times[-1]).tolist())


def _times(rates: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.cumsum([0, *(2 / (rates[1:] + rates[:-1]) / (len(rates) - 1))])


def _limit_slope(rates: NDArray[np.float64], ramp: NDArray[np.float64]) -> NDArray[np.float64]:
    """The highest rates under these that are no steeper than the ramp. So the camera brakes early.

    A speed's slope along the way is its logarithm's slope in time.
    """
    after = np.minimum.accumulate(rates - ramp) + ramp
    before = np.minimum.accumulate((rates + ramp)[::-1])[::-1] - ramp
    return np.minimum(after, before)


def _smooth(values: NDArray[np.float64], reach: int) -> NDArray[np.float64]:
    weights = np.hanning(2 * reach + 3)[1:-1]
    return np.convolve(np.pad(values, reach, "edge"), weights / math.fsum(weights), "valid")
