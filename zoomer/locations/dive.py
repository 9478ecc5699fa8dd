"""From a view to the video that dives into it."""

import math
from fractions import Fraction

from zoomer.planner import log2
from zoomer.scene import LIMITS, Keyframe, Scene, family_of, is_sheared
from zoomer.scene.duration import without_duration

_HOLD = 1
_SHORTEST = 4
_SLOWEST, _FASTEST = 1.5, 4.0  # Doublings a second. Long dives go faster.


def dive_to(scene: Scene) -> Scene:
    """From the whole set to the scene's last view, with a rest there so that frames show it."""
    view = scene.keyframes[-1].model_copy(update={"ease": "smooth"})
    opening = _opening(scene, view)
    longest = min(LIMITS.seconds, math.floor(LIMITS.frames / scene.fps)) - _HOLD
    arrival = min(_seconds(abs(log2(opening.zoom) - log2(view.zoom))), longest)
    ending = (view.model_copy(update={"time": Fraction(t)}) for t in (arrival, arrival + _HOLD))
    return without_duration(scene).model_copy(
        update={"keyframes": (opening, *ending), "fit_to": (), "lock": None, "still_time": None}
    )


def _seconds(doublings: float) -> int:
    rate = min(max(math.sqrt(doublings) / 5, _SLOWEST), _FASTEST)
    return max(_SHORTEST, round(doublings / rate) + 1)


def _opening(scene: Scene, view: Keyframe) -> Keyframe:
    center, zoom = family_of(scene.fractal).whole_view()
    upright = 360.0 * round(view.rotation / 360)
    changes = {"center": center, "zoom": zoom, "bounds": None, "rotation": upright}
    if view.stretch != 1:  # Under a fold, the views on the way have a shear of their own.
        changes |= {"stretch": None if is_sheared(scene.fractal) else 1.0, "stretch_angle": 0.0}
    return view.model_copy(update=changes | {"time": Fraction(0)})
