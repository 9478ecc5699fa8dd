"""Curves from time to progress, both from 0 to 1, chosen to keep speed continuous."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, TypeVar

T = TypeVar("T")
U = TypeVar("U")

RAMP_SECONDS = 1.0
LONGEST_RAMP = 0.2
"""As a share of the segment, so that most of even a short one is steady."""

# Steady rates and the speeds at keyframes depend on each other. Each round cuts the error fivefold.
_ROUNDS = 4


@dataclass(frozen=True)
class Fixed:
    """An ease that takes no notice of its neighbours."""

    at: Callable[[float], float]
    first_rate: float
    last_rate: float


def _linear(t: float) -> float:
    return t


def _ease_in(t: float) -> float:
    return t * t


def _ease_out(t: float) -> float:
    return t * (2 - t)


def _ease_in_out(t: float) -> float:
    return t * t * (3 - 2 * t)


FIXED = {
    "linear": Fixed(_linear, 1, 1),
    "in": Fixed(_ease_in, 0, 2),
    "out": Fixed(_ease_out, 2, 0),
    "in-out": Fixed(_ease_in_out, 0, 0),
}


@dataclass(frozen=True)
class Ramped:
    """A steady rate, reached from `first_rate` and left for `last_rate` along smoothsteps."""

    first_rate: float
    last_rate: float
    longest_ramp: float

    @cached_property
    def ramps(self) -> tuple[float, float]:
        # A fast end gets a short ramp: it may use up a quarter of the way, so the rest is forward.
        first, last = (0.5 / max(rate, 1) for rate in (self.first_rate, self.last_rate))
        return min(first, self.longest_ramp), min(last, self.longest_ramp)

    @cached_property
    def steady_rate(self) -> float:
        first, last = self.ramps
        return (2 - first * self.first_rate - last * self.last_rate) / (2 - first - last)

    def at(self, t: float) -> float:
        if t <= 0.5:
            return self._from_end(t, self.first_rate, self.ramps[0])
        return 1 - self._from_end(1 - t, self.last_rate, self.ramps[1])

    def _from_end(self, t: float, rate: float, ramp: float) -> float:
        if t >= ramp:
            return ramp * (rate + self.steady_rate) / 2 + (t - ramp) * self.steady_rate
        x = t / ramp
        return rate * t + (self.steady_rate - rate) * ramp * x**3 * (1 - x / 2)


Easing = Fixed | Ramped


def longest_ramp(seconds: float) -> float:
    return min(LONGEST_RAMP, RAMP_SECONDS / seconds)


class Leg(NamedTuple):
    """One segment, as one quantity sees it."""

    ease: str
    seconds: float
    first_slope: float
    """The quantity's change per unit of progress, at the start."""
    last_slope: float


def easings(legs: Sequence[Leg]) -> list[Easing]:
    """The first `smooth` leg starts at rest, and the last one ends at rest."""
    curves = [_easing(leg, 0, 0) for leg in legs]
    if not any(leg.first_slope or leg.last_slope for leg in legs):
        return curves
    for _ in range(_ROUNDS):
        joints = [_joint(*pair) for pair in pairwise(zip(legs, curves, strict=True))]
        rates = pairwise([(0.0, 0.0), *joints, (0.0, 0.0)])
        curves = [_easing(leg, a[1], b[0]) for leg, (a, b) in zip(legs, rates, strict=False)]
    return curves


def round_a_loop(time: Callable[[list[T]], list[U]], segments: Sequence[T]) -> list[U]:
    """Times the segments as though the first followed the last. The ends of a run, which rest,
    reach only so far into it."""
    count = len(segments)
    before = count * -(-(_ROUNDS + 1) // max(count, 1))
    return time([segments[i % count] for i in range(2 * before + count)])[before : before + count]


def shared_speed(arriving: float, leaving: float, fixed: tuple[bool, bool]) -> float:
    """The speed at a keyframe, given the speeds that its two sides would like."""
    if min(arriving, leaving) <= 0:
        return 0.0
    if any(fixed):
        return arriving if fixed[0] else leaving
    # The harmonic mean is under twice the slower speed, so the slow side need not overshoot.
    return 2 / (1 / arriving + 1 / leaving)


def _easing(leg: Leg, first_rate: float, last_rate: float) -> Easing:
    return FIXED.get(leg.ease) or Ramped(first_rate, last_rate, longest_ramp(leg.seconds))


def _joint(before: tuple[Leg, Easing], after: tuple[Leg, Easing]) -> tuple[float, float]:
    """The rates of progress on both sides of a keyframe. A quantity that turns there stops."""
    (leg_in, curve_in), (leg_out, curve_out) = before, after
    if (leg_in.last_slope > 0) != (leg_out.first_slope > 0):
        return 0.0, 0.0
    unit_in = abs(leg_in.last_slope) / leg_in.seconds
    unit_out = abs(leg_out.first_slope) / leg_out.seconds
    speed = shared_speed(
        unit_in * (curve_in.last_rate if isinstance(curve_in, Fixed) else curve_in.steady_rate),
        unit_out
        * (curve_out.first_rate if isinstance(curve_out, Fixed) else curve_out.steady_rate),
        fixed=(isinstance(curve_in, Fixed), isinstance(curve_out, Fixed)),
    )
    return (_rate(speed, unit_in), _rate(speed, unit_out)) if speed else (0.0, 0.0)


def _rate(speed: float, unit: float) -> float:
    """Capped to stay finite beside a leg that all but stands still."""
    return min(speed / unit, 1e12)
