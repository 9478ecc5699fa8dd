"""From a view to the video that dives into it."""

import math
from fractions import Fraction

from gmpy2 import mpq

from zoomer.planner import log2
from zoomer.scene import LIMITS, Keyframe, Point, Scene

_HOLD = 1
_SHORTEST = 4
_SLOWEST, _FASTEST = 1.5, 4.0  # Doublings a second. Long dives go faster.
_WHOLE_SET = mpq(3, 2)
_MIDDLES = {
    "mandelbrot": (mpq(-3, 4), mpq(0)),
    "burning-ship": (mpq(-1, 2), mpq(-1, 2)),
    "tricorn": (mpq(-1, 4), mpq(0)),
}


def dive_to(scene: Scene) -> Scene:
    """From the whole set to the scene's last view, with a rest there so that frames show it."""
    view = scene.keyframes[-1].model_copy(update={"ease": "smooth"})
    opening = _opening(scene, view)
    longest = min(LIMITS.seconds, math.floor(LIMITS.frames / scene.fps)) - _HOLD
    arrival = min(_seconds(abs(log2(opening.zoom) - log2(view.zoom))), longest)
    ending = (view.model_copy(update={"time": Fraction(t)}) for t in (arrival, arrival + _HOLD))
    return scene.model_copy(update={"keyframes": (opening, *ending)})


def _seconds(doublings: float) -> int:
    rate = min(max(math.sqrt(doublings) / 5, _SLOWEST), _FASTEST)
    return max(_SHORTEST, round(doublings / rate) + 1)


def _opening(scene: Scene, view: Keyframe) -> Keyframe:
    center, zoom = _whole_set(scene)
    upright = 360.0 * round(view.rotation / 360)
    changes = {"center": center, "zoom": zoom, "bounds": None, "rotation": upright}
    return view.model_copy(update=changes | {"time": Fraction(0)})


def _whole_set(scene: Scene) -> tuple[Point, mpq]:
    fractal = scene.fractal
    if fractal.formula == "ifs":
        xs, ys = zip(*(point for each in fractal.triangles for point in each.points), strict=True)
        extent = max(max(xs) - min(xs), max(ys) - min(ys))
        middle = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2
        return middle, min(extent * 3 / 5, mpq(LIMITS.zoom))
    if fractal.julia or fractal.power != 2:
        return (mpq(0), mpq(0)), _WHOLE_SET
    return _MIDDLES[fractal.formula], mpq(2) if fractal.formula == "tricorn" else _WHOLE_SET
