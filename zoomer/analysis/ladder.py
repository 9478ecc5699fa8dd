"""The views along a path of which version 3 takes a census.

Besides the keyframes, they lie at zooms of 4^k. So they stay where they are when a keyframe
changes, and an error does not build up along the path. docs/color.md has the reasons.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from zoomer.analysis.census import Census, ramp, take_census
from zoomer.analysis.probe import Prober
from zoomer.analysis.survey import MEDIAN
from zoomer.planner import Camera, View, apart, log2
from zoomer.planner.routes import Flight
from zoomer.reference.anchors import power_of_two
from zoomer.scene import Scene
from zoomer.scene.duration import untimed

_CLOSEST = 2  # Rungs, in doublings.
_END_FINENESS = 2  # Of the nets over the first and the last view, which are looked at longest.
_MOST_STEPS, _STEPS_A_SEGMENT = 64, 16  # Where a Julia set's constant moves.

_SPREADS_A_DOUBLING = 0.6  # How far the median moves in a dive that repeats itself.
# The doubt that is left: this, or this share of the depth, which bounds the number of probes.
_LEAST_DOUBT, _DOUBT_A_DOUBLING = 2, 1 / 32

_GROUPS, _COARSE_DEPTH = 24, 8  # Of keyframes where there are many, and in doublings.


def thinned(path: Scene) -> Scene:
    """Of many keyframes only the ends, and the widest and the deepest of each group. Depths are
    compared coarsely, so a small change seldom picks another."""
    keyframes = path.keyframes
    if (count := len(keyframes)) <= 2 * _GROUPS:
        return path
    ranks = [(-log2(each.zoom) // _COARSE_DEPTH, index) for index, each in enumerate(keyframes)]
    groups = (ranks[i * count // _GROUPS : (i + 1) * count // _GROUPS] for i in range(_GROUPS))
    kept = {0, count - 1, *(pick(group)[1] for group in groups for pick in (min, max))}
    return untimed(path, tuple(keyframes[index] for index in sorted(kept)))


class Rung(NamedTuple):
    """A view along the path."""

    view: View
    """Its time is its place along the path: the keyframes are a second apart."""
    census: Census
    way: float = 0
    """From the rung before, in doublings."""

    @property
    def depth(self) -> float:
        return -log2(self.view.zoom)


class Ladder:
    """Surveys a path that has no timing."""

    def __init__(self, camera: Camera, prober: Prober) -> None:
        self._camera, self._prober = camera, prober
        self._taken: dict[tuple[object, ...], Census] = {}

    def rungs(self) -> list[Rung]:
        """In the path's order. Its two ends come twice, and the outer ones from finer nets."""
        views = [self._view_at(time) for time in self._stops()]
        for view in sorted(views, key=lambda view: view.zoom):  # One orbit's tables then serve all.
            self._rung(view, [])
        stops = [self._rung(view, []) for view in views]
        rungs = stops[:1]
        for start, end in pairwise(stops):
            rungs += self._leg(start, end)
        first, last = (
            self._rung(each.view, [each], _END_FINENESS) for each in (stops[0], stops[-1])
        )
        return [first, *rungs, last]

    def _stops(self) -> Iterator[Fraction]:
        """The keyframes, the summit of each flight, and steps where the Julia constant moves."""
        routes = self._camera.routes
        moving = sum(way.ends[0].julia != way.ends[1].julia for way in routes)
        steps = min(max(_MOST_STEPS // max(moving, 1), 1), _STEPS_A_SEGMENT)
        yield Fraction(0)
        for index, way in enumerate(routes):
            if way.ends[0].julia != way.ends[1].julia:
                yield from (index + Fraction(step, steps) for step in range(1, steps))
            elif isinstance(way, Flight):
                yield index + Fraction(way.reaches[0] / way.length)
            yield Fraction(index + 1)

    def _leg(self, start: Rung, end: Rung) -> list[Rung]:
        """After one stop, up to the next."""
        length, fall = apart(start.view, end.view), end.depth - start.depth
        if not fall or start.view.julia != end.view.julia:
            return [end._replace(way=length)]
        rungs = [start, *self._between(start, end, 1, (start, end)), end]
        return [b._replace(way=length * (b.depth - a.depth) / fall) for a, b in pairwise(rungs)]

    def _between(self, a: Rung, b: Rung, weight: float, leg: tuple[Rung, Rung]) -> Iterator[Rung]:
        """A rung that is hardly needed counts for little, so none comes or goes all at once."""
        depth = _roundest(*sorted((a.depth, b.depth)))
        if depth is None or not (weight := min(weight, _need(a, b, depth, leg))):
            return
        view = self._view_at(self._time_at(depth, *leg))
        found = self._rung(replace(view, zoom=power_of_two(-depth)), [a, b])
        share = (depth - a.depth) / (b.depth - a.depth)
        guess = (1 - share) * a.census.figures + share * b.census.figures
        middle = Rung(found.view, Census((1 - weight) * guess + weight * found.census.figures))
        yield from self._between(a, middle, weight, leg)
        yield middle
        yield from self._between(middle, b, weight, leg)

    def _time_at(self, depth: int, start: Rung, end: Rung) -> Fraction:
        index = math.floor(start.view.time)
        if not isinstance(way := self._camera.routes[index], Flight):
            return index + Fraction((depth - start.depth) / (end.depth - start.depth))
        is_rising = start.view.time == index
        below = max((depth - (end if is_rising else start).depth) * math.log(2), 0)
        reach = below + math.log1p(math.sqrt(-math.expm1(-2 * below)))  # Inverts log_cosh.
        return index + Fraction((way.reaches[0] + (-reach if is_rising else reach)) / way.length)

    def _view_at(self, time: Fraction) -> View:
        """`stretch: auto` is taken at zooms of 2^k too, and not from the camera's knots."""
        view = self._camera.at(time)
        keyframes = self._camera.scene.keyframes[math.floor(time) : math.ceil(time) + 1]
        if all(keyframe.stretch for keyframe in keyframes):
            return view
        level, share = divmod(log2(view.zoom), 1)
        low, high = (
            self._prober.unshear(view.center, power_of_two(int(level) + i)) for i in (0, 1)
        )
        stretch = low.towards(high, share)
        return replace(view, stretch=stretch.factor, stretch_angle=stretch.angle)

    def _rung(self, view: View, near: list[Rung], fineness: int = 1) -> Rung:
        place = view.center, view.zoom, view.stretch, view.stretch_angle
        if (key := (*place, view.julia, view.maxiter, fineness)) not in self._taken:
            known = [max(each.census.quantiles[-1], 1) for each in near if each.census.confidence]
            guess = math.prod(known) ** (1 / len(known)) if known else 0
            self._taken[key] = take_census(self._prober, view, guess, fineness)
        return Rung(view, self._taken[key])


def _roundest(low: float, high: float) -> int | None:
    """The depth between these that is a multiple of the highest power of two."""
    stride = 1 << math.ceil(max(abs(low), abs(high), _CLOSEST)).bit_length()
    while stride >= _CLOSEST:
        if (depth := (math.floor(low / stride) + 1) * stride) < high:
            return depth
        stride //= 2
    return None


def _need(a: Rung, b: Rung, depth: int, leg: tuple[Rung, Rung]) -> float:
    """Of a rung between these two, from 0 to 1."""
    length = abs(b.depth - a.depth)
    # A keyframe moves the views near it, by half as much with each doubling. A view that it
    # moves must not stand for much of the path.
    nearest = min(abs(rung.depth - stop.depth) for rung in (a, b) for stop in leg)
    if nearest < 1:
        return 1
    tolerated = max(_LEAST_DOUBT, _DOUBT_A_DOUBLING * depth)
    exposure = ramp(math.log2(length) - nearest, -2, 0)
    return float(max(exposure, ramp(_doubt(a.census, b.census, length) / tolerated, 0.7, 1.4)))


def _doubt(a: Census, b: Census, length: float) -> float:
    """How much of the path a probe between these two might set right."""
    first, second = (each.gaps[MEDIAN - 3 : MEDIAN + 3].sum() for each in (a, b))
    expected = _SPREADS_A_DOUBLING * length * math.sqrt(first * second)
    moved = float(abs(b.median - a.median))
    surprise = abs(math.log2(first / second)) + math.log2(max(moved / expected, 1))
    both = min(float(a.confidence), float(b.confidence))
    return length * (both * (0.25 + surprise) + float(abs(a.confidence - b.confidence)))
