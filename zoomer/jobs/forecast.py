"""How long a whole video will take on the back end that will draw it."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from zoomer.analysis import Analyzer, AnyAnalyzer, shots_in
from zoomer.encoder.format import Format
from zoomer.encoder.nvenc import choose_encoder
from zoomer.jobs.cuts import encoding_seconds
from zoomer.jobs.job import is_noisy
from zoomer.jobs.trial import FrameTimes, time_frames
from zoomer.render.compiling import Target
from zoomer.render.estimate import Estimate, estimate
from zoomer.render.measure import Measurement, gpu_speed, measure
from zoomer.scene import family_of, transparent_key
from zoomer.support.errors import ZoomerError
from zoomer.support.machine import usable_cores

_USUAL_FORMAT = Format(".mp4", "h264", (1920, 1080), Fraction(30), 8, 17, None, nvenc=False)

_TINTING = 0.7  # What a new sample takes to colour, beside a pixel of a frame.
_CLIP_SAMPLES, _CLIP_SECONDS = 4e6, 2
_MOST_NEW = 0.4  # Of a frame's samples. With more, most frames would compute some.


@dataclass(frozen=True)
class Forecast:
    """For the default encoding. Samples are timed, and on the CPU so is the rest of a frame."""

    cost: Estimate
    measurement: Measurement
    seconds: float
    encoder: str


def forecast(analyzer: AnyAnalyzer, target: Target) -> list[Forecast]:
    """One for each shot."""
    shots = shots_in(analyzer, analyzer.scene.frames)
    return [_forecast_shot(shot, frames, target) for shot, frames in shots]


def _forecast_shot(analyzer: Analyzer, frames: range, target: Target) -> Forecast:
    scene, backend = analyzer.scene, target.backend
    reuse = target.options.reuse and family_of(scene.fractal).has_counts
    pixels = math.prod(scene.size)
    cost = estimate(analyzer, frames, reuse=reuse)
    measurement = measure(analyzer, target, frames, cost)
    usual, _ = choose_encoder(_USUAL_FORMAT, backend.nvenc_device, None)
    format = replace(usual, size=scene.size, is_noisy=is_noisy(scene))
    encoding, pixel_work = encoding_seconds(format, usable_cores()), cost.work - cost.sampling
    if backend.is_gpu:  # The encoder runs beside it.
        speed = gpu_speed(backend, target.options.precision, analyzer.progress)
        seconds = np.maximum(measurement.sampling + pixel_work / speed, encoding)
    elif reuse and (times := _time_a_clip(analyzer, target, format, cost, measurement)):
        shared = times.encoding + times.coloring * (1 + _TINTING * cost.added / pixels)
        seconds = measurement.sampling + shared / usable_cores() + times.host
    else:
        seconds = measurement.sampling + pixel_work / usable_cores() + encoding
    encoder = "NVENC" if format.nvenc else format.recipe.encoder
    return Forecast(cost, measurement, float(seconds.sum()), encoder)


def _time_a_clip(
    analyzer: Analyzer, target: Target, format: Format, cost: Estimate, measurement: Measurement
) -> FrameTimes | None:
    """It shows a frame's own time only where samples are shared, and must not take long."""
    scene = analyzer.scene
    is_quick = measurement.sampling * _CLIP_SAMPLES < _CLIP_SECONDS * cost.added
    frames = np.flatnonzero(
        is_quick & (cost.added < _MOST_NEW * scene.samples * math.prod(scene.size))
    )
    if transparent_key(scene) or not len(frames):  # The usual format has no alpha.
        return None
    try:
        return time_frames(analyzer, target, format, scene.frames[frames[len(frames) // 2]])
    except ZoomerError:  # A plan needs no ffmpeg.
        return None
