"""Where a scene's reference orbits lie: on its keyframes, one of which is near every view."""

import math
from dataclasses import dataclass

import numpy as np
from gmpy2 import mpq

from zoomer.planner import log2
from zoomer.scene import Point, Scene

# In units of 2^depth: a view's corner, with room for a target that sits just outside it.
_REACH = 8
_ROUNDING = 1e-9  # Of a coordinate as a float, which serves to pass over far anchors.


@dataclass(frozen=True)
class Anchor:
    """The place of a reference orbit, and how deep it has to be precise."""

    place: Point
    depth: int
    """log2 of the zoom of the deepest view that its orbit serves, rounded down."""

    def serves(self, place: Point, depth: int, slack: mpq | int) -> bool:
        if self.depth > depth:
            return False
        reach = _REACH * power_of_two(depth) + slack
        return all(abs(a - b) <= reach for a, b in zip(self.place, place, strict=True))


def depth_of(zoom: mpq) -> int:
    return math.floor(log2(zoom))


def power_of_two(exponent: int) -> mpq:
    return mpq(2) ** exponent


class Anchors:
    """Chooses each view's anchor from the scene alone, so that no frame depends on another."""

    def __init__(self, scene: Scene) -> None:
        places = dict.fromkeys(Anchor(key.center, depth_of(key.zoom)) for key in scene.keyframes)
        self._deepest_first = sorted(places, key=lambda anchor: anchor.depth)
        self._rounded = np.array([complex(*map(float, a.place)) for a in self._deepest_first])

    def near(self, place: Point, depth: int, slack: mpq | int = 0) -> Anchor:
        """The deepest anchor that serves here, so that a whole dive needs only one orbit."""
        reach = 2 * float(_REACH * power_of_two(depth) + slack) + _ROUNDING
        for index in np.flatnonzero(abs(self._rounded - complex(*map(float, place))) <= reach):
            if (anchor := self._deepest_first[index]).serves(place, depth, slack):
                return anchor
        unit = power_of_two(depth)  # Snapped to this, so that neighbouring frames share it.
        x, y = ((part // unit + mpq(1, 3)) * unit for part in place)
        return Anchor((x, y), depth)
