"""Warns of a loop whose last picture is not its first."""

import numpy as np

from zoomer.analysis import Analyzer
from zoomer.render.pipeline import miniatures_on_host
from zoomer.scene import family_of
from zoomer.support.progress import Progress

_LONGER_SIDE, _SAMPLES_A_PIXEL = 64, 16

# The mean difference that is allowed: a share of the pictures' own contrast, and some steps more.
_OF_THE_CONTRAST, _STEPS = 0.2, 1


def warn_of_open_loop(analyzer: Analyzer, progress: Progress) -> None:
    scene = analyzer.scene
    if not (scene.loop and scene.keyframes[1:]):
        return
    plan = analyzer.plan([scene.keyframes[0].time, scene.end])
    pictures = miniatures_on_host(plan, scene, _LONGER_SIDE, _SAMPLES_A_PIXEL, analyzer)
    ends = np.array(list(pictures), float)
    jump, contrast = abs(ends[1] - ends[0]).mean(), abs(ends - ends.mean((1, 2))[:, None, None])
    if jump <= _OF_THE_CONTRAST * contrast.mean() + _STEPS:
        return
    places = {(k.center, k.zoom, k.rotation % 360, k.julia) for k in map(plan.at, plan.wanted)}
    if plan.seam or len(places) == 1:
        cause = (
            "the path closes, but the colours do not. Use 'mode: auto', and let light, cycle and "
            "offset end as they begin"
        )
    else:
        repeats = "" if family_of(scene.fractal).has_counts else " under one of the maps"
        cause = (
            "the path does not close. End on the first keyframe's view, or on a copy of it"
            f"{repeats or ' at a self-similar point'}"
        )
    progress.warn(
        f"{scene.name}: loop: the picture jumps by {jump / 255:.0%} at the seam: {cause}."
    )
