"""The view at any time."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from zoomer.planner.curves import CURVES
from zoomer.planner.routes import route
from zoomer.planner.scale import decades
from zoomer.planner.stretch import Shears, Stretched, StretchTrack
from zoomer.planner.timing import TimedRoute, time_routes
from zoomer.scene import PROPERTIES, Keyframe, Scene, View
from zoomer.scene.numbers import decimal_places, decimal_string, rounded_string
from zoomer.support.lazy import lazy

if TYPE_CHECKING:
    from zoomer.planner.animation import Animation

# Computed coordinates are written to this many digits below the view's own size.
_GUARD_DIGITS = 17

_UNSET: dict[str, Any] = dict.fromkeys(each.name for each in PROPERTIES)
_KEYFRAMED = [field.name for field in fields(View) if field.name in Keyframe.model_fields]

_NO_SHEARS = Shears()

_MOST_SAMPLED = 50_000  # Frames.
_RECENT_FRAMES = 4  # How a frame is drawn depends on its neighbours, so each is asked for often.

Interests = Mapping[int, Sequence[float]]
"""By segment: how much there is to see, from 0 to 1, at even steps along it."""


class Camera:
    """A scene's path. A view depends on nothing but the scene and the time.

    `shears` and `interests` come from the analysis. Without them, a view's stretch is None where
    the scene says `auto`, and the pace follows nothing but the song.
    """

    def __init__(
        self, scene: Scene, shears: Shears = _NO_SHEARS, interests: Interests | None = None
    ) -> None:
        keyframes = scene.keyframes
        self.scene, self.shears, self.interests = scene, shears, interests or {}
        self.duration: Fraction = scene.end
        self.first_frame, self.frame_count = scene.frames.start, scene.frames.stop
        self._recent: dict[int, View] = {}
        self._times = [keyframe.time for keyframe in keyframes]
        self._typed = {value for k in keyframes for value in (*k.center, k.zoom)}
        self.stretches = StretchTrack(keyframes, shears)
        self.routes = [route(*ends, scene.size) for ends in pairwise(self.stretches.known)]
        self._curves = {
            each.name: CURVES[each.interpolation](keyframes, values, loop=scene.loop)
            for each in PROPERTIES
            if each.interpolation in CURVES
            and None not in (values := [getattr(keyframe, each.name) for keyframe in keyframes])
        }
        self.animation: Animation | None = None
        if scene.all_tracks:
            from zoomer.planner import animation

            self.animation = animation.Animation(scene)

    def __reduce__(self) -> tuple[type["Camera"], tuple[Scene, Shears, Interests]]:
        return Camera, (self.scene, self.shears, self.interests)

    @lazy
    def _timed(self) -> list[TimedRoute]:
        return time_routes(self.routes, self.interests, self.scene)

    def frame(self, index: int) -> View:
        if (view := self._recent.get(index)) is None:
            view = self.at(index / self.scene.fps)
            self._recent = dict([*self._recent.items(), (index, view)][-_RECENT_FRAMES:])
        return view

    def at(self, time: Fraction) -> View:
        """Before the first keyframe and after the last, the camera holds; `time` stays as asked."""
        view = self.untracked(Fraction(time))
        return self.animation.applied(view) if self.animation else view

    def during_exposure(self, time: Fraction) -> View:
        """For a moment beside a frame's own. A loop goes on across its seam."""
        start, end = self._times[0], self._times[-1]
        if not self.scene.loop or start <= time <= end:
            return self.at(time)
        seam = start if time < start else end
        at_seam, mirrored = self.at(seam), self.at(2 * seam - time)
        x, y = (2 * a - b for a, b in zip(at_seam.center, mirrored.center, strict=True))
        zoom, rotation = at_seam.zoom**2 / mirrored.zoom, 2 * at_seam.rotation - mirrored.rotation
        return replace(at_seam, time=time, center=(x, y), zoom=zoom, rotation=rotation)

    def untracked(self, time: Fraction) -> View:
        """As the keyframes alone have it."""
        index = max(0, bisect_right(self._times, time) - 1)
        start = self._times[index]
        if time <= start or index == len(self.routes):
            return _view_of(self.scene.keyframes[index], time, self.stretches.at_keyframe(index))
        return self._between(index, float((time - start) / (self._times[index + 1] - start)), time)

    def sampled_tracks(self) -> tuple[range, list[dict[str, Any]]]:
        """All frames, or in a very long video some, with the tracks' values at each."""
        if not self.animation:
            return range(0), []
        expressions = filter(None, (track.expression for track in self.scene.all_tracks))
        reads_depth = any("depth" in each.variables for each in expressions)
        frames = self.scene.frames[:: 1 + len(self.scene.frames) // _MOST_SAMPLED]
        return frames, [
            self.animation.values(time, self.untracked(time).zoom if reads_depth else mpq(1))
            for time in (frame / self.scene.fps for frame in frames)
        ]

    def check_tracks(self) -> None:
        """Raise InputError now, and not hours into a render, if an expression has no value."""
        if any(track.expression for track in self.scene.all_tracks):
            self.sampled_tracks()

    def decimals(self, view: View) -> tuple[str, str, str]:
        """Re, Im and zoom as text. A keyframe's numbers keep every digit."""
        places = _GUARD_DIGITS + math.ceil(decades(view.zoom))
        real, imaginary, zoom = (self._decimal(v, places) for v in (*view.center, view.zoom))
        return real, imaginary, zoom

    def _decimal(self, value: mpq, places: int) -> str:
        if value in self._typed and decimal_places(value) is not None:
            return decimal_string(value)
        return rounded_string(value, places)

    def _between(self, segment: int, t: float, time: Fraction) -> View:
        timed = self._timed[segment]
        progress = timed.progress.at(t)
        center, zoom = timed.at(progress)
        moved: dict[str, Any] = {name: curve.at(segment, t) for name, curve in self._curves.items()}
        moved |= _stretch_keys(self.stretches.at(segment, t, progress), moved["rotation"])
        maxiter = _maxiter(*timed.route.ends, progress)
        return View(time=time, center=center, zoom=zoom, maxiter=maxiter, **_UNSET | moved)


def _maxiter(start: Keyframe, end: Keyframe, progress: float) -> int | None:
    """Linear in depth. Counts mostly grow faster than that, so this errs on the high side."""
    if start.maxiter is None or end.maxiter is None:
        return None
    return start.maxiter + round((end.maxiter - start.maxiter) * progress)


def _view_of(keyframe: Keyframe, time: Fraction, stretched: Stretched | None) -> View:
    held: dict[str, Any] = {name: getattr(keyframe, name) for name in _KEYFRAMED}
    held |= {"time": time, **_stretch_keys(stretched, keyframe.rotation)}
    return View(**held)


def _stretch_keys(stretched: Stretched | None, rotation: float) -> dict[str, Any]:
    factor, angle, turn = stretched or (None, 0.0, 0)
    return {"stretch": factor, "stretch_angle": angle, "rotation": rotation + turn}
