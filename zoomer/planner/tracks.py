"""A track's value at any time."""

import math
from bisect import bisect_right
from fractions import Fraction
from typing import Any, NamedTuple

from gmpy2 import mpq

from zoomer.expressions import ExpressionError
from zoomer.expressions.evaluation import evaluate
from zoomer.palettes.spaces import color_between
from zoomer.planner.curves import CURVES, Curve
from zoomer.planner.easing import FIXED, longest_ramp
from zoomer.planner.scale import decades, log2
from zoomer.scene import LIMITS, Scene
from zoomer.scene.tracks import Track, TrackKey, kind_of
from zoomer.support.errors import InputError

_PERIODS = {"color.offset": 1, "color.light": 360}
_GUARD_BITS = 64  # Of a Julia constant, beyond the deepest view.


class Dissolve(NamedTuple):
    """On the way between two values that have none in between."""

    before: Any
    after: Any
    share: float
    """That of the second."""


class KeyedTrack:
    """Before its first key and after its last it holds, or in a loop goes round."""

    def __init__(self, track: Track, scene: Scene) -> None:
        self._motion, keys = track.motion, track.keys
        self._period = scene.end - scene.start if scene.loop else Fraction(0)
        self._keys = keys = _closed(track, self._period) if self._period else keys
        self._times = [key.time for key in keys]
        kind = CURVES.get(track.motion)
        # To and fro, a share comes to rest at each key.
        values: Any = [key.value if kind else index % 2 for index, key in enumerate(keys)]
        self._curve = (kind or Curve)(keys, values, loop=bool(self._period and kind))

    def at(self, time: Fraction, zoom: mpq) -> Any:
        time += self._period * (time < self._times[0])
        index = max(0, bisect_right(self._times, time) - 1)
        before, *after = self._keys[index : index + 2]
        if time <= before.time or not after or before.value == after[0].value:
            return before.value
        moved: Any = self._curve.at(
            index, float((time - before.time) / (after[0].time - before.time))
        )
        if self._motion in CURVES:
            return moved
        share = abs(moved - index % 2)
        if self._motion == "color":
            return color_between(before.value, after[0].value, share)
        return Dissolve(before.value, after[0].value, share) if share else before.value


def _closed(track: Track, period: Fraction) -> tuple[TrackKey, ...]:
    """With the first key again, one loop later. A last key that would miss it makes way."""
    first, seam = track.keys[0], track.keys[0].time + period
    *keys, last = (key for key in track.keys if key.time <= seam)
    turn, again = _PERIODS.get(track.path), first.value
    if turn:
        again += turn * round((last.value - again) / turn)
    if last.time < seam:
        return *keys, last, first._replace(time=seam, value=again)
    if last.ease == "step" or last.value == again or (turn and math.isclose(last.value, again)):
        return *keys, last
    early = seam - _closing(seam - keys[-1].time)
    return *keys, last._replace(time=early), TrackKey(seam, again)


def _closing(seconds: Fraction) -> Fraction:
    """How long a value takes to get back to where it began."""
    return seconds * Fraction(longest_ramp(float(seconds)))


class ComputedTrack:
    """An expression, held to its setting's range."""

    def __init__(self, track: Track, scene: Scene) -> None:
        self._track, self._scene, self._kind = track, scene, kind_of(track.motion)
        self._origin = scene.start if track in scene.tracks else Fraction(0)
        assert track.expression
        self._expression, self._names = track.expression, track.expression.variables
        deepest = min(keyframe.zoom for keyframe in scene.keyframes)
        self._bits = _GUARD_BITS + max(0, -round(log2(deepest))) if track.motion == "point" else 53
        self._gap: Any = 0
        if scene.loop and scene.end > scene.start:
            first = self._value(scene.start, scene.keyframes[0].zoom)
            gap = first - self._value(scene.end, scene.keyframes[-1].zoom)
            turn = _PERIODS.get(track.path)
            self._gap = math.remainder(gap, turn) if turn else gap

    def at(self, time: Fraction, zoom: mpq) -> Any:
        value, scene = self._value(time, zoom), self._scene
        if self._gap and (left := (scene.end - time) / _closing(scene.end - scene.start)) < 1:
            value += self._gap * FIXED["in-out"].at(1 - max(float(left), 0))
        if self._track.motion == "point":
            most = LIMITS.coordinate
            return tuple(mpq(min(max(part, -most), most)) for part in (value.real, value.imag))
        schema = self._track.value_type.schema
        return float(min(max(value, schema["minimum"]), schema["maximum"]))

    def _value(self, time: Fraction, zoom: mpq) -> Any:
        time = max(time, self._origin)
        variables = {name: self._variable(name, time, zoom) for name in self._names}
        try:
            return evaluate(self._expression, variables, self._kind, self._bits)
        except ExpressionError as error:
            key = f"{self._scene.name}: tracks.{self._track.path}"
            raise InputError(
                f"{key}: at {float(time):g} s, {error}\nKeep it in range with max, clamp or if."
            ) from None

    def _variable(self, name: str, time: Fraction, zoom: mpq) -> float:
        if name in ("t", "depth"):
            return float(time - self._origin) if name == "t" else decades(zoom)
        song, seconds = self._scene.heard, float(time)
        assert song
        if name in ("beat", "bar"):
            return song.count("beat" if name == "beat" else "bar", seconds)
        return song.pulse(seconds) if name == "pulse" else song.level(name, seconds)
