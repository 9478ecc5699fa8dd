"""The views along a path at which maxiter is probed. Probing has to cost less than the video."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from zoomer.planner.camera import Camera
from zoomer.planner.scale import log2
from zoomer.scene import Keyframe, Scene, View
from zoomer.scene.tracks import JULIA

_KNOTS_A_SEGMENT = 48  # Bounds the probing of a very long dive.
_SMALLEST_GAP = 1.5  # Between knots: in doublings, or view radii.
_JULIA_GAP = 0.02  # A move of the Julia constant that counts as much as a doubling.
_MOST_HALVINGS = 12
_JULIA_WAYPOINTS = 6

_FEW_KEYFRAMES = 8  # So many always get all their knots.
_FEWEST_KNOTS, _MOST_KNOTS = 64, 4096
_SAMPLES_A_KNOT = 4_000_000  # Of the video, before reuse. A knot takes about 30,000.


class Interval(NamedTuple):
    """From one knot to the next."""

    lowest: float
    """log2 of the zoom."""
    highest: float
    given: int
    """The highest maxiter that a keyframe within it gives, or 0."""


@dataclass(frozen=True)
class Knots:
    """Views along a path, and the intervals between them."""

    views: Sequence[View]
    intervals: Sequence[Interval]

    def around(self, time: Fraction) -> range:
        """The one or two from which the maxiter at this time follows."""
        index = max(0, bisect_right(self.views, time, key=lambda knot: knot.time) - 1)
        is_between = time > self.views[index].time and index + 1 < len(self.views)
        return range(index, index + 1 + is_between)

    def intervals_at(self, low: float, high: float) -> list[int]:
        """Those in which log2 of the zoom comes into this range."""
        intervals = enumerate(self.intervals)
        return [i for i, it in intervals if it.lowest <= high + 0.5 and it.highest >= low - 0.5]

    def maxiter_at(self, time: Fraction, at_knot: Callable[[int], int]) -> int:
        """Along a smooth curve through the knots' own."""
        first, *following = self.around(time)
        low = at_knot(first)
        if not following:
            return low
        start, end = (knot.time for knot in self.views[first : first + 2])
        t = float((time - start) / (end - start))
        return round(low * math.pow(at_knot(first + 1) / low, t * t * (3 - 2 * t)))


NO_KNOTS = Knots((), ())


def place_knots(camera: Camera, *, any_size: bool) -> Knots:
    """With `any_size`, a small video has as many as a large one."""
    keyframes = camera.scene.keyframes
    affordable = _MOST_KNOTS if any_size else _affordable(camera.scene)
    lengths = (
        min(apart(a, b) / _SMALLEST_GAP + 1, _KNOTS_A_SEGMENT) for a, b in pairwise(keyframes)
    )
    if len(keyframes) <= _FEW_KEYFRAMES or sum(lengths) <= affordable:
        knots = _close_knots(camera)
        depths = (log2(knot.zoom) for knot in knots)
        return Knots(knots, [Interval(min(pair), max(pair), 0) for pair in pairwise(depths)])
    knots = _deepest_knots(camera, affordable)
    return Knots(knots, [_interval(camera.scene, a, b) for a, b in pairwise(knots)])


def _affordable(scene: Scene) -> int:
    samples = len(scene.frames) * math.prod(scene.size) * scene.samples
    return min(max(samples // _SAMPLES_A_KNOT, _FEWEST_KNOTS), _MOST_KNOTS)


def _close_knots(camera: Camera) -> list[View]:
    """So close together that maxiter changes little between them."""
    ends = [camera.at(time) for time in waypoints(camera.scene, _JULIA_WAYPOINTS)]
    knots = ends[:1]
    for start, end in pairwise(ends):
        times = (start.time + (end.time - start.time) * Fraction(i, 8) for i in range(9))
        length = sum(apart(*pair) for pair in pairwise(map(camera.at, times)))
        gap = max(_SMALLEST_GAP, length / _KNOTS_A_SEGMENT)
        knots.extend(_split(camera, start, end, gap, _MOST_HALVINGS))
    return knots


def moves_julia(scene: Scene) -> bool:
    return any(track.path == JULIA for track in scene.all_tracks)


def waypoints(scene: Scene, count: int) -> list[Fraction]:
    """The keyframes' times, and so many more if a track moves the Julia constant. Those are uneven,
    or one that goes round could be at the same place each time."""
    times = {keyframe.time for keyframe in scene.keyframes}
    if moves_julia(scene):
        shares = ((i + Fraction(i * 34 % 55, 110)) / count for i in range(count + 1))
        times.update(
            scene.start + (scene.end - scene.start) * min(it, Fraction(1)) for it in shares
        )
    return sorted(times)


def _split(camera: Camera, start: View, end: View, gap: float, halvings: int) -> Iterator[View]:
    middle = camera.at((start.time + end.time) / 2)
    if halvings and apart(start, middle) + apart(middle, end) > gap:
        yield from _split(camera, start, middle, gap, halvings - 1)
        yield from _split(camera, middle, end, gap, halvings - 1)
    else:
        yield end


def _deepest_knots(camera: Camera, count: int) -> list[View]:
    """The path's ends, and the deepest view of each of `count` equal times."""
    first, length = camera.scene.start, camera.duration - camera.scene.start
    borders = [camera.at(first + length * Fraction(i, count)) for i in range(count + 1)]
    times = {borders[0].time, borders[-1].time}
    for start, end in pairwise(borders):
        views: list[View | Keyframe] = [start, *_between(camera.scene, start, end), end]
        times.add(min(views, key=lambda view: (view.maxiter is not None, view.zoom)).time)
    return [camera.at(time) for time in sorted(times)]


def _between(scene: Scene, start: View, end: View, margin: int = 0) -> tuple[Keyframe, ...]:
    first = bisect_left(scene.keyframes, start.time, key=lambda each: each.time)
    stop = bisect_right(scene.keyframes, end.time, key=lambda each: each.time)
    return scene.keyframes[max(0, first - margin) : stop + margin]


def _interval(scene: Scene, start: View, end: View) -> Interval:
    """A flight rises about as high as it is long."""
    near = _between(scene, start, end, margin=1)
    steps = (
        sum(abs(p - q) for p, q in zip(a.center, b.center, strict=True)) for a, b in pairwise(near)
    )
    zooms = [keyframe.zoom for keyframe in near]
    given = max(keyframe.maxiter or 0 for keyframe in near)
    return Interval(log2(min(zooms)), log2(max([*zooms, *steps])) + 1, given)


def apart(a: View | Keyframe, b: View | Keyframe) -> float:
    """Doublings of zoom, plus a like measure of the pan and of a Julia constant's move."""
    pan = max(abs(p - q) for p, q in zip(a.center, b.center, strict=True)) / max(a.zoom, b.zoom)
    moves = (abs(p - q) for p, q in zip(a.julia or (), b.julia or (), strict=True))
    moved = float(min(max(moves, default=0), 1)) / _JULIA_GAP
    return abs(log2(a.zoom) - log2(b.zoom)) + log2(1 + pan) + moved
