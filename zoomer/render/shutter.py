"""Motion blur: the views that a frame averages."""

import math
from fractions import Fraction

from zoomer.planner import Camera, View, log2

_PIXELS_APART = 1.5  # Further apart, they would show as separate copies.
_MOST_VIEWS = 32


def shutter_views(camera: Camera, view: View) -> list[View]:
    """Evenly spaced over the time that the shutter is open, which is centred on the frame's."""
    scene = camera.scene
    if not scene.shutter:
        return [view]
    span = Fraction(scene.shutter) / 360 / scene.fps
    first, last = camera.at(view.time - span / 2), camera.at(view.time + span / 2)
    count = min(math.ceil(_pixels_moved(first, last, scene.size) / _PIXELS_APART), _MOST_VIEWS)
    if first.julia != last.julia:
        count = max(count, scene.samples)
    if count <= 1:
        return [view]
    return [camera.at(first.time + span * Fraction(2 * i + 1, 2 * count)) for i in range(count)]


def _pixels_moved(a: View, b: View, size: tuple[int, int]) -> float:
    """At most, which is in a corner."""
    pan = math.hypot(
        *(min(abs(p - q) / a.zoom, 1) for p, q in zip(a.center, b.center, strict=True))
    )
    spiral = math.hypot(math.log(2) * log2(a.zoom / b.zoom), math.radians(a.rotation - b.rotation))
    return (pan * min(size) + spiral * math.hypot(*size)) / 2
