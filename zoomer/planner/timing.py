"""Centre and zoom over time: each segment's route, with its timing."""

from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from zoomer.planner.easing import (
    FIXED,
    Easing,
    Leg,
    Ramped,
    easings,
    longest_ramp,
    round_a_loop,
    shared_speed,
)
from zoomer.planner.pace import Warp, has_top_speed, limited_warp, warp_for
from zoomer.planner.routes import Dive, Route
from zoomer.planner.strength import Strength
from zoomer.scene import Point, Scene

# Headings this close, in radians, count as one straight line.
_STRAIGHT = 1e-3

_SHORTEST_PACED = 1.0  # In seconds. Less has no room for a change of speed, and may be a cut.
_STEPS_A_SECOND, _STEPS = 8, (32, 8192)
_ROUNDS = 3  # A warp keeps its ease under the top speed, and the eases follow the warps' ends.


class Paced(NamedTuple):
    """An easing, and then the warp of a `pace`."""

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
    routes: Sequence[Route], interests: Mapping[int, Sequence[float]], scene: Scene
) -> list[TimedRoute]:
    """`interests` are by the index of the route. One without any follows only the song."""
    if has_top_speed(scene):
        warps = _limited_warps(routes, interests, scene)
    else:
        warps = {
            index: warp_for(each, _seconds(routes[index])) for index, each in interests.items()
        }
    unjoined = _time_zooms(routes, warps, scene)
    seam = _pan_rates(unjoined[-1], unjoined[0]) if scene.loop and routes else (1.0, 1.0)
    joints = [seam, *(_pan_rates(*pair) for pair in pairwise(unjoined)), seam]
    ends = zip(unjoined, pairwise(joints), strict=False)
    return [_with_pan(timed, before[1], after[0]) for timed, (before, after) in ends]


def limited_dives(
    routes: Sequence[Route], interests: Mapping[int, Sequence[float]], scene: Scene
) -> dict[int, Dive]:
    """Those of the routes that have a top speed, by their index."""
    return {
        index: way
        for index, way in enumerate(routes if has_top_speed(scene) else ())
        if isinstance(way, Dive) and way.depth and _seconds(way) >= _SHORTEST_PACED
        if scene.pace == "music" or index in interests
    }


def _limited_warps(
    routes: Sequence[Route], interests: Mapping[int, Sequence[float]], scene: Scene
) -> dict[int, Warp]:
    song = scene.heard if scene.pace == "music" else None
    strength = song and Strength(song, float(scene.keyframes[-1].time))
    dives = limited_dives(routes, interests, scene)
    warps: dict[int, Warp] = {}
    for _ in range(_ROUNDS):
        timed = _time_zooms(routes, warps, scene)
        for index, way in dives.items():
            progress, seconds = timed[index].progress, _seconds(way)
            easing = progress.easing if isinstance(progress, Paced) else progress
            shares = np.linspace(0, 1, np.clip(round(_STEPS_A_SECOND * seconds), *_STEPS))
            eased = np.array([easing.at(share) for share in shares.tolist()])
            times = float(way.ends[0].time) + seconds * shares
            warps[index] = limited_warp(
                interests.get(index, (0, 0)),
                seconds,
                way.doublings,
                eased,
                strength.at(times) if strength else np.zeros_like(times),
            )
    return warps


def _time_zooms(
    routes: Sequence[Route], warps: Mapping[int, Warp], scene: Scene
) -> list[TimedRoute]:
    ways = [(way, warps.get(index)) for index, way in enumerate(routes)]
    return round_a_loop(_time_runs, ways) if scene.loop else _time_runs(ways)


def _time_runs(ways: Sequence[tuple[Route, Warp | None]]) -> list[TimedRoute]:
    """A zoom begins and ends at rest, so runs with and without one are timed apart."""
    runs = groupby(ways, key=lambda pair: any(pair[0].zoom_slopes))
    return [timed for zooms, run in runs for timed in _time_run(list(run), zooms)]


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
