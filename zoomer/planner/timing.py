"""Centre and zoom over time: each segment's route, with its timing."""

from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from gmpy2 import mpq

from zoomer.planner.easing import FIXED, Easing, Leg, Ramped, easings, longest_ramp, shared_speed
from zoomer.planner.pace import Warp, warp_for
from zoomer.planner.routes import Route
from zoomer.scene import Point

# Headings this close, in radians, count as one straight line.
_STRAIGHT = 1e-3


class Paced(NamedTuple):
    """An easing, and then the warp of `pace: auto`."""

    easing: Easing
    warp: Warp

    def at(self, t: float) -> float:
        return self.warp.at(self.easing.at(t))

    @property
    def first_rate(self) -> float:
        return self.easing.first_rate * self.warp.rates[0]

    @property
    def last_rate(self) -> float:
        return self.easing.last_rate * self.warp.rates[-1]


class TimedRoute(NamedTuple):
    """A route, and how progress along it follows time."""

    route: Route
    leg: Leg
    progress: Easing | Paced
    pan: Easing = FIXED["linear"]
    """From the zoom's progress to the pan's, which can so change speed while the zoom goes on."""

    def at(self, progress: float) -> tuple[Point, mpq]:
        return self.route.center(self.pan.at(progress)), self.route.zoom(progress)


def time_routes(
    routes: Sequence[Route], interests: Mapping[int, Sequence[float]]
) -> list[TimedRoute]:
    """`interests` are by the index of the route. One without any is steady."""
    ways = [
        (way, warp_for(interests[index], _seconds(way)) if index in interests else None)
        for index, way in enumerate(routes)
    ]
    # A zoom begins and ends at rest, so runs with and without one are timed apart.
    runs = groupby(ways, key=lambda pair: any(pair[0].zoom_slopes))
    unjoined = [timed for zooms, run in runs for timed in _time_run(list(run), zooms)]
    joints = [(1.0, 1.0), *(_pan_rates(*pair) for pair in pairwise(unjoined)), (1.0, 1.0)]
    ends = zip(unjoined, pairwise(joints), strict=False)
    return [_with_pan(timed, before[1], after[0]) for timed, (before, after) in ends]


def _time_run(ways: Sequence[tuple[Route, Warp | None]], zooms: bool) -> list[TimedRoute]:
    legs, sign = [], 1
    for index, (way, warp) in enumerate(ways):
        if index and not _straight(ways[index - 1][0], way):
            sign = -sign  # To the timing a corner looks like a turn back, and it stops there.
        first, last = way.zoom_slopes if zooms else [sign * slope for slope in way.pan_slopes]
        rates = warp.rates if warp else [1]
        legs.append(Leg(way.ends[1].ease, _seconds(way), first * rates[0], last * rates[-1]))
    return [
        TimedRoute(way, leg, Paced(easing, warp) if warp else easing)
        for (way, warp), leg, easing in zip(ways, legs, easings(legs), strict=True)
    ]


def _seconds(way: Route) -> float:
    return float(way.ends[1].time - way.ends[0].time)


def _straight(before: Route, after: Route) -> bool:
    return abs(before.heading - after.heading) < _STRAIGHT


def _pan_rates(before: TimedRoute, after: TimedRoute) -> tuple[float, float]:
    """By what the pan's speed is multiplied on each side of a keyframe, to make the two agree."""
    arriving = before.route.pan_slopes[1] * before.progress.last_rate / before.leg.seconds
    leaving = after.route.pan_slopes[0] * after.progress.first_rate / after.leg.seconds
    fixed = before.leg.ease in FIXED, after.leg.ease in FIXED
    straight = _straight(before.route, after.route)
    speed = shared_speed(arriving, leaving, fixed) if straight else 0.0
    return _factor(speed, arriving), _factor(speed, leaving)


def _factor(wanted: float, speed: float) -> float:
    """Only a fixed ease asks for over 2, and then the pan would run ahead of the zoom."""
    return min(wanted / speed, 2.0) if speed else 1.0


def _with_pan(timed: TimedRoute, first_rate: float, last_rate: float) -> TimedRoute:
    if timed.leg.ease in FIXED or first_rate == last_rate == 1:
        return timed
    ramp = min(longest_ramp(timed.leg.seconds), timed.route.longest_pan_ramp)
    return timed._replace(pan=Ramped(first_rate, last_rate, ramp))
