"""How the stretch moves between keyframes. docs/camera.md describes it."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from gmpy2 import mpq

from zoomer.planner.curves import Curve
from zoomer.planner.linear import LinearMap, stretch_of
from zoomer.planner.routes import Route, route
from zoomer.planner.scale import log2
from zoomer.scene import Keyframe, Point
from zoomer.support.pixels import Size

Unshear = Callable[[Point, mpq], LinearMap]
"""The stretch that takes the shear out of the view with this centre and zoom."""

_FEWEST_KNOTS, _MOST_KNOTS = 16, 2048  # Of a segment with `auto`. They lie a doubling apart.
_TOP_SPEED = 0.2  # In log of the stretch, from one knot to the next.
_FEWEST_PASSES, _MOST_PASSES = 6, 200


class Stretched(NamedTuple):
    """A view's stretch, and the turn in degrees that keeps the picture from spinning with it."""

    factor: float
    angle: float
    turn: float = 0


class Shears(NamedTuple):
    """What `stretch: auto` comes to. Empty where it has not been worked out."""

    at_keyframes: Mapping[int, LinearMap] = {}
    along: Mapping[int, Sequence[LinearMap]] = {}
    """By segment: evenly spaced views from its start to its end, smoothed."""


def find_shears(keyframes: Sequence[Keyframe], size: Size, unshear: Unshear) -> Shears:
    found = {i: unshear(k.center, k.zoom) for i, k in enumerate(keyframes) if k.stretch is None}
    along = {}
    for index, (start, end) in enumerate(pairwise(with_shears(keyframes, Shears(found)))):
        if index in found or index + 1 in found:
            between = _shears_between(route(start, end, size), unshear)
            along[index] = _knots([stretch_of(start), *between, stretch_of(end)])
    return Shears(found, along)


def with_shears(keyframes: Sequence[Keyframe], shears: Shears) -> list[Keyframe]:
    """With numbers for `auto`, as far as they are known."""
    known = list(keyframes)
    for index, shear in shears.at_keyframes.items():
        keys = {"stretch": shear.factor, "stretch_angle": shear.angle}
        known[index] = known[index].model_copy(update=keys)
    return known


class StretchTrack:
    """From each keyframe's stretch to the next by the shortest way, or under `auto` along the
    shear of the views between them."""

    def __init__(self, keyframes: Sequence[Keyframe], shears: Shears) -> None:
        self._keyframes, self._along = keyframes, shears.along
        self.known = with_shears(keyframes, shears)
        steps = (stretch_of(a).distance_to(stretch_of(b)) for a, b in pairwise(keyframes))
        self._travelled = Curve(keyframes, list(accumulate(steps, initial=0.0)))

    def at_keyframe(self, index: int) -> Stretched | None:
        """None for an `auto` that cannot be worked out."""
        keyframe = self.known[index]
        return Stretched(keyframe.stretch, keyframe.stretch_angle) if keyframe.stretch else None

    def at(self, segment: int, t: float, progress: float) -> Stretched | None:
        """At the share `t` of a segment's time, and `progress` of its route."""
        start, end = self._keyframes[segment : segment + 2]
        if start.stretch is not None and end.stretch is not None:
            first, last = self._travelled.values[segment : segment + 2]
            if first == last or stretch_of(start) == stretch_of(end):
                return self.at_keyframe(segment)
            progress = (self._travelled.at(segment, t) - first) / (last - first)
        elif segment not in self._along:
            return None
        knots = self._knots_of(segment)
        index = min(math.floor(progress * (len(knots) - 1)), len(knots) - 2)
        here = knots[index].towards(knots[index + 1], progress * (len(knots) - 1) - index)
        # The keyframes fix the rotation at both ends, so what is left over is spread evenly.
        turn = here.turn - knots[-1].turn * progress
        return Stretched(here.factor, here.angle, turn)

    def largest(self) -> float:
        """The most that any view is stretched."""
        between = (knot for knots in self._along.values() for knot in knots)
        return max(each.factor for each in (*map(stretch_of, self.known), *between))

    def _knots_of(self, segment: int) -> Sequence[LinearMap]:
        ends = self.known[segment : segment + 2]
        return self._along.get(segment) or _knots([stretch_of(end) for end in ends])


def _shears_between(way: Route, unshear: Unshear) -> list[LinearMap]:
    start, end = way.ends
    if (start.center, start.zoom) == (end.center, end.zoom):
        return []
    length = sum(abs(log2(way.zoom(0.5) / each.zoom)) for each in way.ends)
    count = min(max(math.ceil(length), _FEWEST_KNOTS), _MOST_KNOTS)
    return [unshear(way.center(i / count), way.zoom(i / count)) for i in range(1, count)]


def _knots(shapes: list[LinearMap]) -> list[LinearMap]:
    """Each follows from the one before with no turn on the screen."""
    return list(accumulate(_smooth(shapes), lambda a, b: a.towards(b, 1)))


def _smooth(shapes: list[LinearMap]) -> list[LinearMap]:
    """Moves each halfway to the middle of its neighbours, until none is far from the next."""
    for done in range(_MOST_PASSES if len(shapes) > 2 else 0):
        fastest = max(a.distance_to(b) for a, b in pairwise(shapes))
        if not fastest or (done >= _FEWEST_PASSES and fastest <= _TOP_SPEED):
            break
        middles = [a.towards(b, 0.5) for a, b in pairwise(shapes)]
        shapes = [shapes[0], *(a.towards(b, 0.5) for a, b in pairwise(middles)), shapes[-1]]
    return shapes
