"""For `zoomer plan`: looks for flashes where a film's tracks and cuts are busiest."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from zoomer.analysis import AnyAnalyzer
from zoomer.jobs.flashes import describe_flashing, find_flashing
from zoomer.jobs.glimpses import Glimpser, read_glimpses
from zoomer.planner import Camera
from zoomer.render.compiling import picture_format
from zoomer.render.pipeline import miniatures_on_host
from zoomer.scene import Scene
from zoomer.support.progress import Progress

_SECONDS, _MOST_FRAMES, _MOST_CLIPS = 2, 120, 4
_LONGER_SIDE, _SAMPLES_A_PIXEL = 64, 4


def preview_flashes(analyzer: AnyAnalyzer, progress: Progress) -> None:
    scene = analyzer.scene
    for frames in _busiest_clips(scene)[:_MOST_CLIPS]:
        plan = analyzer.plan(frames)
        clip = list(miniatures_on_host(plan, scene, _LONGER_SIDE, _SAMPLES_A_PIXEL, analyzer))
        glimpser = Glimpser(picture_format(scene), clip[0].shape[1::-1])
        glimpses = read_glimpses(b"".join(map(glimpser.of, clip)))
        if found := find_flashing([glimpses], float(scene.fps), frames.start):
            progress.warn(f"{scene.name}: in a preview, it {describe_flashing(found)}")
            return


def _busiest_clips(scene: Scene) -> list[range]:
    """One for the cuts, if they come often enough, and one for each track."""
    length, clips = min(math.ceil(_SECONDS * scene.fps), _MOST_FRAMES), []
    cuts = [shot.frames.start for shot in scene.shots]
    if quick := [(b - a, a) for a, b in zip(cuts, cuts[3:], strict=False) if b - a < length]:
        clips.append(scene.frames[min(quick)[1] :][:length])
    for shot in scene.shots or [scene]:
        for frames, changes in _changes(Camera(shot)):
            sums = np.convolve(
                changes, np.ones(min(1 + length // frames.step, len(changes))), "valid"
            )
            clips += [scene.frames[frames[sums.argmax()] :][:length]] * bool(sums.any())
    return [clip for clip in dict.fromkeys(clips) if clip]


def _changes(camera: Camera) -> Iterator[tuple[range, list[float]]]:
    """For each track: from each of these frames to the next."""
    frames, values = camera.sampled_tracks()
    for path in values[0] if values[1:] else ():
        yield frames, [_change(a[path], b[path]) for a, b in pairwise(values)]


def _change(before: Any, after: Any) -> float:
    return abs(after - before) if isinstance(after, float) else float(after != before)
