"""A dive's speed, from how much there is to see along it, and from how strong its song is."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from zoomer.scene import Scene

Curve = NDArray[np.float64]

TOP_SPEED = 4.8
"""In doublings a second."""

_FASTEST = 14  # Over the speed where there is most to see.
_BOUNDS = 0.22, 2.2  # Over the segment's steady speed.
_ACCELERATION = 0.9  # Of the speed's logarithm, in a second.
_CALM = 3.0  # In seconds: changes of interest that are quicker than this are evened out.
_KNOTS = 4  # For each given interest.
_ROUNDS = 8

_LOUDEST = 3.0  # Over the speed where the song is quietest.
_YIELDED = 0.6  # The share of the interest's say that goes to a song with full contrast.
_SCALES = np.geomspace(_BOUNDS[0] / _LOUDEST, 1e4, 48)[:, None]
_MUSIC_ROUNDS = 4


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


def has_top_speed(scene: Scene) -> bool:
    """Such a pace also slows for the rings before a minibrot."""
    return scene.pace == "music" or (scene.pace == "auto" and scene.version >= 3)


def warp_for(interests: Sequence[float], seconds: float) -> Warp:
    """`interests` lie evenly along the segment, and go from 0 for hurrying to 1 for lingering."""
    places = np.linspace(0, 1, (len(interests) - 1) * _KNOTS + 1)
    wanted = float(_FASTEST) ** -_calm(interests, seconds, places)
    rates, scale = wanted, 1.0
    for _ in range(_ROUNDS):  # The limits change the time taken, and that changes the scale.
        scale *= _times(rates)[-1]
        bounded = np.clip(wanted * scale, *_BOUNDS)
        rates = smooth(_limit_slope(bounded, _ACCELERATION * seconds * places), _KNOTS)
    return _warp(rates)


def limited_warp(
    interests: Sequence[float], seconds: float, doublings: float, eased: Curve, strength: Curve
) -> Warp:
    """One that keeps under the top speed, or else is as even as can be.

    `eased` is the progress that goes into it. That and the song's `strength` are at even times.
    """
    places = np.linspace(0, 1, max((len(interests) - 1) * _KNOTS + 1, len(eased)))
    say = 1 - _YIELDED * np.ptp(strength)
    wanted = float(_FASTEST) ** -(say * _calm(interests, seconds, places))
    ease = np.gradient(eased) * (len(eased) - 1)
    ease = np.maximum(ease, ease[len(ease) // 2])  # Or the warp would undo a ramp from rest.
    ceiling = np.minimum(TOP_SPEED * seconds / doublings / ease, _BOUNDS[1])
    urge = _LOUDEST**strength
    urged = np.cumsum([0, *((urge[1:] + urge[:-1]) * np.diff(eased))])

    # Interest belongs to a place and strength to a time, and the speed decides which two meet.
    # Without limits, the integral of 1 / wanted over places keeps step with that of the urge
    # over time. Each round solves that again, with what the limits made of the last.
    placed = wanted
    for _ in range(_MUSIC_ROUNDS + 1 if np.ptp(strength) else 2):
        spent = _times(placed)
        steady = np.interp(spent / spent[-1], urged / urged[-1], eased)
        urges, highest = (np.interp(steady, eased, each) for each in (urge, ceiling))
        rates = _fit(wanted * urges, highest, _ACCELERATION * seconds * places)
        placed = rates / urges
    return _warp(rates)


def _calm(interests: Sequence[float], seconds: float, places: Curve) -> Curve:
    given = np.interp(places, np.linspace(0, 1, len(interests)), interests)
    reach = min(round(_CALM / seconds * len(places)), len(places))
    return np.where(given == 1, 1, smooth(given, reach))  # A stop keeps all of its time.


def _fit(wanted: Curve, ceiling: Curve, ramp: Curve) -> Curve:
    """The multiple of these rates that takes the segment's time, within the limits.

    If the ceiling is too low for any, it is the ceiling.
    """
    tried = _limit_slope(np.minimum(np.maximum(_SCALES * wanted, _BOUNDS[0]), ceiling), ramp)
    taken = _steps(tried).sum(axis=1)
    quick = min(max(int(np.count_nonzero(taken > 1)), 1), len(taken) - 1)
    share = np.interp(1, taken[[quick, quick - 1]], [1, 0])
    return 1 / smooth(share / tried[quick] + (1 - share) / tried[quick - 1], _KNOTS)


def _warp(rates: Curve) -> Warp:
    times = _times(rates)
    return Warp((times / times[-1]).tolist(), (rates * times[-1]).tolist())


def _times(rates: Curve) -> Curve:
    return np.append(0, np.cumsum(_steps(rates)))


def _steps(rates: Curve) -> Curve:
    """The time from each knot to the next."""
    return np.asarray(2 / (rates[..., 1:] + rates[..., :-1]) / (rates.shape[-1] - 1))


def _limit_slope(rates: Curve, ramp: Curve) -> Curve:
    """The highest rates under these that are no steeper than the ramp. So the camera brakes early.

    A speed's slope along the way is its logarithm's slope in time.
    """
    after = np.minimum.accumulate(rates - ramp, -1) + ramp
    before = np.minimum.accumulate((rates + ramp)[..., ::-1], -1)[..., ::-1] - ramp
    return np.minimum(after, before)


def smooth(values: Curve, reach: int, ends: Literal["edge", "reflect"] = "edge") -> Curve:
    weights = np.hanning(2 * reach + 3)[1:-1]
    return np.convolve(np.pad(values, reach, ends), weights / math.fsum(weights), "valid")
