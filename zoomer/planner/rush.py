"""Warns of a dive whose keyframes leave too little time for its pace's top speed."""

import math
from fractions import Fraction
from itertools import pairwise

from zoomer.planner.camera import Camera
from zoomer.planner.pace import TOP_SPEED
from zoomer.planner.routes import Dive
from zoomer.planner.scale import log2
from zoomer.planner.timing import limited_dives
from zoomer.support.progress import Progress

# Over the top speed. With a mean above this there is no time left to slow down.
_HIGHEST_MEAN, _HIGHEST_PEAK, _EASY_MEAN = 0.9, 1.02, 0.6
_SAMPLES = 16


def warn_of_rush(camera: Camera, progress: Progress) -> None:
    """Once, naming the fastest."""
    dives = limited_dives(camera.routes, camera.interests, camera.scene).values()
    if not (rushed := [dive for dive in dives if _is_rushed(camera, dive)]):
        return
    worst = max(rushed, key=_mean_speed)
    start, end = (float(keyframe.time) for keyframe in worst.ends)
    others = f", the fastest of {len(rushed)} such segments" if rushed[1:] else ""
    longer = _mean_speed(worst) / (_EASY_MEAN * TOP_SPEED)
    progress.warn(
        f"{camera.scene.name}: from {start:g} to {end:g} s the keyframes ask for "
        f"{_mean_speed(worst):.1f} doublings a second{others}, and 'pace: {camera.scene.pace}' "
        f"has a top speed of {TOP_SPEED}, so it cannot slow down. Give that segment "
        f"{math.ceil(longer * (end - start))} s, or the scene a duration of "
        f"{math.ceil(longer * camera.duration)} s, or end less deep."
    )


def _mean_speed(dive: Dive) -> float:
    return dive.doublings / float(dive.ends[1].time - dive.ends[0].time)


def _is_rushed(camera: Camera, dive: Dive) -> bool:
    """An ease may take it over the top speed although its mean is well below."""
    if 2 * _mean_speed(dive) < TOP_SPEED:  # No ease does more than double it.
        return False
    start, end = (keyframe.time for keyframe in dive.ends)
    step = Fraction(end - start, _SAMPLES)
    depths = (log2(camera.at(start + index * step).zoom) for index in range(_SAMPLES + 1))
    peak = max(abs(a - b) for a, b in pairwise(depths)) / step
    return _mean_speed(dive) > _HIGHEST_MEAN * TOP_SPEED or peak > _HIGHEST_PEAK * TOP_SPEED
