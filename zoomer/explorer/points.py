"""Questions about places in a view: a point's orbit, and the nearest minibrot."""

from typing import Any

from zoomer.minibrot import find_minibrot
from zoomer.orbits import follow
from zoomer.planner import Camera, View
from zoomer.progress import Progress
from zoomer.scene import Point, Scene, decimal_string

_ORBIT_STEPS = 200
_FURTHEST = 100  # In view radii.


def nearest_minibrot(scene: Scene, progress: Progress) -> dict[str, Any]:
    found = find_minibrot(scene.fractal, Camera(scene).frame(0), progress)
    center = [decimal_string(part) for part in found.center]
    view = {"center": center, "zoom": decimal_string(found.zoom), "rotation": found.rotation}
    return {"period": found.period, "view": view}


def orbit_on_screen(scene: Scene, point: Point, progress: Progress) -> list[tuple[float, float]]:
    """Offsets from the view's centre in units of its zoom."""
    view = Camera(scene).frame(0)
    fractal = scene.fractal.model_copy(update={"start": point}) if view.julia else scene.fractal
    points = follow(fractal, view.julia or point, _ORBIT_STEPS, progress).points
    if not view.julia and points[1:2] == [point]:
        points = points[1:]  # From 0 the first step leads to c.
    return [_offset(z, view) for z in points]


def _offset(z: Point, view: View) -> tuple[float, float]:
    """A far point is pulled in along its direction, to where a canvas can draw a line."""
    x, y = (here - there for here, there in zip(z, view.center, strict=True))
    unit = max(view.zoom, abs(x) / _FURTHEST, abs(y) / _FURTHEST)
    return float(x / unit), float(y / unit)
