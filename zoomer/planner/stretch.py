"""How the stretch moves between keyframes. docs/camera.md describes it."""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from gmpy2 import mpq

from zoomer.planner.linear import LinearMap, stretch_of
from zoomer.planner.routes import Route
from zoomer.planner.scale import log2
from zoomer.planner.tracks import Track
from zoomer.scene import Keyframe, Point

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


def with_stretch(keyframe: Keyframe, unshear: Unshear | None) -> Keyframe:
    """With numbers for `auto`, if they can be worked out."""
    if keyframe.stretch is not None or not unshear:
        return keyframe
    found = unshear(keyframe.center, keyframe.zoom)
    return keyframe.model_copy(update={"stretch": found.factor, "stretch_angle": found.angle})


class StretchTrack:
    """From each keyframe's stretch to the next by the shortest way, or under `auto` along the
    shear of the views between them."""

    def __init__(
        self, keyframes: Sequence[Keyframe], routes: Sequence[Route], unshear: Unshear | None
    ) -> None:
        self._keyframes, self._routes, self._unshear = keyframes, routes, unshear
        steps = (stretch_of(a).distance_to(stretch_of(b)) for a, b in pairwise(keyframes))
        self._travelled = Track(keyframes, list(accumulate(steps, initial=0.0)))
        self._knots: dict[int, list[LinearMap]] = {}

    def at_keyframe(self, index: int) -> Stretched | None:
        """None for an `auto` that cannot be worked out."""
        keyframe = with_stretch(self._keyframes[index], self._unshear)
        return Stretched(keyframe.stretch, keyframe.stretch_angle) if keyframe.stretch else None

    def at(self, segment: int, t: float, progress: float) -> Stretched | None:
        """At the share `t` of a segment's time, and `progress` of its route."""
        start, end = self._keyframes[segment : segment + 2]
        if start.stretch is not None and end.stretch is not None:
            first, last = self._travelled.values[segment : segment + 2]
            if first == last or stretch_of(start) == stretch_of(end):
                return self.at_keyframe(segment)
            progress = (self._travelled.at(segment, t) - first) / (last - first)
        elif not self._unshear:
            return None
        knots = self._knots_of(segment)
        index = min(math.floor(progress * (len(knots) - 1)), len(knots) - 2)
        here = knots[index].towards(knots[index + 1], progress * (len(knots) - 1) - index)
        # The keyframes fix the rotation at both ends, so what is left over is spread evenly.
        turn = here.turn - knots[-1].turn * progress
        return Stretched(here.factor, here.angle, turn)

    def largest(self) -> float:
        """The most that any view is stretched."""
        knots = (knot for index in range(len(self._routes)) for knot in self._knots_of(index))
        return max(each.factor for each in (self._end(0), *knots))

    def _end(self, index: int) -> LinearMap:
        return stretch_of(with_stretch(self._keyframes[index], self._unshear))

    def _knots_of(self, segment: int) -> list[LinearMap]:
        """Each follows from the one before with no turn on the screen."""
        if segment not in self._knots:
            shapes = [self._end(segment), *self._shears_along(segment), self._end(segment + 1)]
            self._knots[segment] = list(accumulate(_smooth(shapes), lambda a, b: a.towards(b, 1)))
        return self._knots[segment]

    def _shears_along(self, segment: int) -> list[LinearMap]:
        route, unshear = self._routes[segment], self._unshear
        start, end = self._keyframes[segment : segment + 2]
        is_given = start.stretch is not None and end.stretch is not None
        if is_given or not unshear or (start.center, start.zoom) == (end.center, end.zoom):
            return []
        length = sum(abs(log2(route.zoom(0.5) / each.zoom)) for each in route.ends)
        count = min(max(math.ceil(length), _FEWEST_KNOTS), _MOST_KNOTS)
        return [unshear(route.center(i / count), route.zoom(i / count)) for i in range(1, count)]


def _smooth(shapes: list[LinearMap]) -> list[LinearMap]:
    """Moves each halfway to the middle of its neighbours, until none is far from the next."""
    for done in range(_MOST_PASSES if len(shapes) > 2 else 0):
        fastest = max(a.distance_to(b) for a, b in pairwise(shapes))
        if not fastest or (done >= _FEWEST_PASSES and fastest <= _TOP_SPEED):
            break
        middles = [a.towards(b, 0.5) for a, b in pairwise(shapes)]
        shapes = [shapes[0], *(a.towards(b, 0.5) for a, b in pairwise(middles)), shapes[-1]]
    return shapes
