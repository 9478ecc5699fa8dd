"""The way from one keyframe's centre and zoom to the next one's, by progress from 0 to 1.

The centre is always measured from the end whose view it is closer to in size, by a share that is
computed as a logarithm. So its error is a tiny part of the current view, at any depth.
"""

import math
from abc import ABC, abstractmethod

from gmpy2 import mpq

from zoomer.planner.linear import stretch_of
from zoomer.planner.scale import asinh_exp, exp, log, log_cosh, log_sinh
from zoomer.scene import Keyframe, Point
from zoomer.scene.numbers import as_float

FLIGHT_DISTANCE = 4
"""Centres further apart than this many times the wider view's zoom are joined by a flight."""


class Route(ABC):
    """The centre and zoom between two keyframes, as functions of progress."""

    zoom_slopes: tuple[float, float]
    """d log(zoom) / d progress, at both ends."""
    pan_slopes: tuple[float, float]
    """|d center / d progress| / zoom, at both ends."""
    longest_pan_ramp: float
    """For how much progress the pan may fall behind the zoom."""

    def __init__(self, start: Keyframe, end: Keyframe) -> None:
        self.ends = start, end
        self.step = _step(start, end)
        longer = max(map(abs, seen := _seen_step(start, end)))
        slant = complex(*(as_float(part / longer) for part in seen)) if longer else 0j
        self.heading = slant / abs(slant) if longer else 0j
        self.log_distance = log(longer) + math.log(abs(slant)) if longer else -math.inf

    @abstractmethod
    def zoom(self, progress: float) -> mpq: ...

    @abstractmethod
    def center(self, progress: float) -> Point: ...

    def _away_from(self, end: int, log_share: float) -> Point:
        """The point that lies this share of the way from one end (0 or 1) to the other."""
        x, y = self.ends[end].center
        share = exp(min(log_share, 0.0)) * (-1 if end else 1)
        return x + share * self.step[0], y + share * self.step[1]


class Dive(Route):
    """Geometric zoom, in or out, or none. The pan keeps step with the square of the zoom.

    The distance to the deep end so shrinks faster than the view, and it drifts to the middle.
    """

    def __init__(self, start: Keyframe, end: Keyframe, size: tuple[int, int]) -> None:
        super().__init__(start, end)
        self.growth = log(end.zoom / start.zoom)
        self.deep_end = 0 if self.growth > 0 else 1
        self.depth = abs(self.growth)
        self.doublings = self.depth / math.log(2)
        self.zoom_slopes = self.growth, self.growth

        wide = self.ends[1 - self.deep_end]
        offset = math.exp(self.log_distance - log(wide.zoom))
        slope = offset * (2 * self.depth / -math.expm1(-2 * self.depth) if self.depth else 1)
        deep_slope = slope * math.exp(-self.depth)
        self.pan_slopes = (slope, deep_slope) if self.deep_end else (deep_slope, slope)
        room = _room_to_grow(offset * self.heading, wide.rotation, size)
        # While the pan starts up over x e-folds of zoom, the offset grows by at most 5x/16.
        self.longest_pan_ramp = 2 * room / self.depth if self.depth else 1.0

    def zoom(self, progress: float) -> mpq:
        end = round(progress)
        return self.ends[end].zoom * exp(self.growth * (progress - end))

    def center(self, progress: float) -> Point:
        if not self.heading:
            return self.ends[0].center
        return self._away_from(self.deep_end, self._log_share(abs(progress - self.deep_end)))

    def _log_share(self, rise: float) -> float:
        """(zoom^2 - deep^2) / (wide^2 - deep^2), at this progress from the deep end."""
        if not self.depth:
            return math.log(rise) if rise else -math.inf
        return self.depth * (rise - 1) + log_sinh(self.depth * rise) - log_sinh(self.depth)


class Flight(Route):
    """van Wijk and Nuij's path: out, across and in, at a constant perceived speed.

    Over the line between the centres, (position, zoom) = radius * (tanh r, sech r) is a half
    circle, and r runs evenly from -reaches[0] to reaches[1].
    """

    def __init__(self, start: Keyframe, end: Keyframe) -> None:
        super().__init__(start, end)
        first, last = (log(keyframe.zoom) - self.log_distance for keyframe in self.ends)
        self.reaches = _reach(first, last), _reach(last, first)
        self.length = length = sum(self.reaches)
        out, back = self.reaches
        self.zoom_slopes = length * math.tanh(out), -length * math.tanh(back)
        self.pan_slopes = length * math.exp(-log_cosh(out)), length * math.exp(-log_cosh(back))
        self.longest_pan_ramp = 0.5 / length

    def zoom(self, progress: float) -> mpq:
        end, flown = self._nearer_end(progress)
        reach = self.reaches[end]
        return self.ends[end].zoom * exp(log_cosh(reach) - log_cosh(reach - flown))

    def center(self, progress: float) -> Point:
        end, flown = self._nearer_end(progress)
        covered = log_sinh(flown) - log_cosh(self.reaches[end] - flown)
        whole = log_sinh(self.length) - log_cosh(self.reaches[1 - end])
        return self._away_from(end, covered - whole)

    def _nearer_end(self, progress: float) -> tuple[int, float]:
        """The end on this side of the summit, and how far r is from it."""
        if progress * self.length <= self.reaches[0]:
            return 0, progress * self.length
        return 1, (1 - progress) * self.length


def route(start: Keyframe, end: Keyframe, size: tuple[int, int]) -> Route:
    # In a very long frame, whatever is on screen still counts as near.
    corner_squared = 1 + mpq(max(size), min(size)) ** 2
    near_squared = max(FLIGHT_DISTANCE**2, corner_squared) * max(start.zoom, end.zoom) ** 2
    across, up = _seen_step(start, end)
    return Dive(start, end, size) if across**2 + up**2 <= near_squared else Flight(start, end)


def _step(start: Keyframe, end: Keyframe) -> Point:
    return end.center[0] - start.center[0], end.center[1] - start.center[1]


def _seen_step(start: Keyframe, end: Keyframe) -> Point:
    """Without the stretch of the wider view."""
    wide = max(start, end, key=lambda keyframe: keyframe.zoom)
    return stretch_of(wide).inverse.exactly(_step(start, end))


def _reach(own: float, other: float) -> float:
    """|r| at one end, from the logarithms of both ends' zoom over their distance."""
    return asinh_exp(math.log((1 + math.exp(2 * other) - math.exp(2 * own)) / 2) - own)


def _room_to_grow(offset: complex, rotation: float, size: tuple[int, int]) -> float:
    """By how many e-folds an offset from the middle, in zooms, can grow and stay on screen."""
    angle = math.radians(rotation)
    seen = offset * complex(math.cos(angle), -math.sin(angle)) * min(size)
    filled = max(abs(seen.real) / size[0], abs(seen.imag) / size[1])
    if filled > 1 + 1e-9:
        return 0.5
    return max(-math.log(filled), 1e-6) if filled else math.inf
