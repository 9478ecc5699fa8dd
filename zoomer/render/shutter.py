"""Motion blur: the views that a frame is the mean of."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from operator import attrgetter

from zoomer.planner import Camera, View, apart, log2, stretch_of

_PIXELS_APART = 1.5  # Further apart, they would show as separate copies.
_MOST_VIEWS = 32

# A cut lasts no longer than the greater of these. Its times may be rounded, or be another rate's.
_CUT_FRAMES, _CUT_SECONDS = Fraction(3, 2), Fraction(1, 20)
_SUDDEN = 4  # A cut goes this many times as far as the camera does before and after it.
_UNLIKE = 1.5  # Views that are so far `apart` have little in common, however fast the camera is.


def shutter_views(camera: Camera, view: View) -> list[View]:
    """Evenly spaced over the time that the shutter is open. That is centred on the frame's, and
    ends at a cut."""
    scene = camera.scene
    if not scene.shutter:
        return [view]
    half = Fraction(scene.shutter) / 720 / scene.fps
    opens, closes = view.time - half, view.time + half
    for start, end in _cuts(camera, opens, closes):
        if start < view.time < end:
            return [view]
        opens, closes = (end, closes) if end <= view.time else (opens, min(start, closes))
    first, last = camera.during_exposure(opens), camera.during_exposure(closes)
    count = min(math.ceil(_pixels_moved(first, last, scene.size) / _PIXELS_APART), _MOST_VIEWS)
    if first.julia != last.julia:
        count = max(count, scene.samples)
    if count <= 1:
        return [view]
    shares = (Fraction(2 * i + 1, 2 * count) for i in range(count))
    return [camera.during_exposure(opens + (closes - opens) * share) for share in shares]


def _cuts(camera: Camera, opens: Fraction, closes: Fraction) -> Iterator[tuple[Fraction, Fraction]]:
    """Those that overlap this time, in order. A path with a keyframe for each frame has none."""
    keyframes, time = camera.scene.keyframes, attrgetter("time")
    first, last = bisect_right(keyframes, opens, key=time), bisect_left(keyframes, closes, key=time)
    for start, end in pairwise(map(time, keyframes[max(first - 1, 0) : last + 1])):
        if (length := end - start) > max(_CUT_FRAMES / camera.scene.fps, _CUT_SECONDS):
            continue
        views = [camera.at(start + step * length) for step in (-1, 0, 1, 2)]
        before, across, after = (_change(*pair) for pair in pairwise(views))
        if across > _SUDDEN * max(before, after) or apart(views[1], views[2]) > _UNLIKE:
            yield start, end


def _change(a: View, b: View) -> float:
    return apart(a, b) + _pixels_moved(a, b, (2, 2))


def _pixels_moved(a: View, b: View, size: tuple[int, int]) -> float:
    """At most, which is in a corner."""
    moved = (max(-1, min((p - q) / a.zoom, 1)) for p, q in zip(a.center, b.center, strict=True))
    pan = min(abs(stretch_of(a).inverse(complex(*map(float, moved)))), math.sqrt(2))
    spiral = math.hypot(math.log(2) * log2(a.zoom / b.zoom), math.radians(a.rotation - b.rotation))
    spiral += stretch_of(a).distance_to(stretch_of(b))
    return (pan * min(size) + spiral * math.hypot(*size)) / 2
