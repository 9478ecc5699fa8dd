"""What a frame takes on this machine beyond its samples, from a short clip of the scene."""

import math
import os
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from time import perf_counter, process_time

import numpy as np

from zoomer.analysis import Analyzer
from zoomer.encoder.format import Format
from zoomer.encoder.segments import encode_segment
from zoomer.render.compiling import Target
from zoomer.render.pipeline import open_renderer
from zoomer.scene import override
from zoomer.support.machine import usable_cores
from zoomer.support.pixels import Pixels
from zoomer.support.progress import Pulses

_MOST_PIXELS = 640 * 360
_FRAMES, _REPEATS = 16, 4


@dataclass(frozen=True)
class FrameTimes:
    """Processor seconds, for a frame of the scene's own size."""

    coloring: float
    """Lighting, resampling and developing."""
    host: float
    encoding: float


def time_frames(analyzer: Analyzer, target: Target, format: Format, middle: int) -> FrameTimes:
    """From those around the frame `middle`, at a smaller size."""
    scene, backend, progress = analyzer.scene, target.backend, Pulses(analyzer.progress)
    shrink = min(1, math.sqrt(_MOST_PIXELS / math.prod(scene.size)))
    width, height = (2 * math.ceil(side * shrink / 2) for side in scene.size)
    small = Analyzer(override(scene, size=(width, height)), progress, analyzer.references)
    small.learn_from(analyzer)
    frames = scene.frames[max(0, middle - scene.frames.start - _FRAMES // 2) :][:_FRAMES]
    renderer = open_renderer(
        small, target.options, progress, wanted=frames, pixel_format=format.pixels, backend=backend
    )
    clip, clocks = [], [(process_time(), perf_counter() - backend.waited)]
    for frame in renderer.frames(frames):
        clip.append(np.array(frame))
        clocks.append((process_time(), perf_counter() - backend.waited))
    # Most frames compute no new samples.
    whole, host = np.median(np.diff(clocks, axis=0), axis=0).tolist()
    growth = math.prod(scene.size) / (width * height)
    encoding = _time_encoder(clip, replace(format, size=(width, height)))
    return FrameTimes(max(whole - host, 0) * growth, host, encoding * growth)


def _time_encoder(clip: list[Pixels], format: Format) -> float:
    """The clip goes to and fro, so that the encoder's start counts for little."""
    frames = (clip + clip[::-1]) * _REPEATS
    before, began = os.times(), perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        encode_segment(Path(folder, "trial.mp4"), frames, format, Path(folder))
    used = os.times().children_user - before.children_user  # Windows does not tell.
    return (used or (perf_counter() - began) * usable_cores()) / len(frames)
