"""How a value moves from one key to the next, for keyframes and tracks alike."""

import math
from collections.abc import Sequence
from itertools import pairwise

from gmpy2 import mpq

from zoomer.planner.easing import Leg, easings, round_a_loop
from zoomer.scene import Keyframe, Point
from zoomer.scene.numbers import as_float
from zoomer.scene.tracks import TrackKey

Keys = Sequence[Keyframe | TrackKey]


class Curve:
    """A value at each key. `at` takes a segment, and the share of its time that has passed."""

    def __init__(self, keys: Keys, values: Sequence[float], *, loop: bool = False) -> None:
        """A `loop` ends at the speed with which it begins."""
        self.values, self._holds = values, [key.ease == "step" for key in keys[1:]]
        spans = zip(pairwise(values), self._holds, strict=True)
        steps = [0.0 if holds else self._step(*ends) for ends, holds in spans]
        moving = zip(keys, keys[1:], steps, strict=False) if any(steps) else ()
        legs = [Leg(b.ease, float(b.time - a.time), step, step) for a, b, step in moving]
        self.easings = round_a_loop(easings, legs) if loop else easings(legs)

    def at(self, segment: int, t: float) -> float:
        start, end = self.values[segment], self.values[segment + 1]
        if start == end or self._holds[segment]:
            return start
        value = self._between(start, end, self.easings[segment].at(t))
        return min(max(value, min(start, end)), max(start, end))

    def _step(self, start: float, end: float) -> float:
        return end - start

    def _between(self, start: float, end: float, progress: float) -> float:
        return start + (end - start) * progress


class GeometricCurve(Curve):
    """Moves by equal factors, not equal steps."""

    def _step(self, start: float, end: float) -> float:
        return math.log(end / start)

    def _between(self, start: float, end: float, progress: float) -> float:
        return start * math.pow(end / start, progress)


class ExactCurve(Curve):
    """Rationals, which keep every digit."""

    def _step(self, start: mpq, end: mpq) -> float:
        step = end - start
        # A step too small for a float still has to be eased.
        return as_float(step) or (1e-200 if step > 0 else -1e-200 if step else 0.0)

    def _between(self, start: mpq, end: mpq, progress: float) -> mpq:
        return start + (end - start) * mpq(round(progress * 1e18), 10**18)


class PointCurve:
    """A point of the plane. Each of its parts is eased by itself."""

    def __init__(self, keys: Keys, values: Sequence[Point], *, loop: bool = False) -> None:
        self._x, self._y = (ExactCurve(keys, it, loop=loop) for it in zip(*values, strict=True))

    def at(self, segment: int, t: float) -> Point:
        return self._x.at(segment, t), self._y.at(segment, t)


CURVES: dict[str, type[Curve | PointCurve]] = {
    "linear": Curve,
    "geometric": GeometricCurve,
    "point": PointCurve,
}
"""By a property's interpolation, or a track's motion."""
