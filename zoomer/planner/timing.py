"""Easings for a run of segments, chosen so that speed is continuous where they meet."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from zoomer.planner.easing import FIXED, Easing, Fixed, Ramped, longest_ramp

# Steady rates and the speeds at keyframes depend on each other. Each round cuts the error fivefold.
_ROUNDS = 4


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
