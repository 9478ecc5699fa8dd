"""How long a whole video will take on the back end that will draw it."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from zoomer.analysis import Analyzer
from zoomer.encoder.format import Format
from zoomer.encoder.nvenc import choose_encoder
from zoomer.jobs.cuts import encoding_seconds
from zoomer.render.compiling import Target
from zoomer.render.estimate import Estimate, estimate
from zoomer.render.measure import Measurement, gpu_speed, measure
from zoomer.scene import family_of
from zoomer.support.machine import usable_cores

_USUAL_FORMAT = Format(".mp4", "h264", (1920, 1080), Fraction(30), 8, 20, None, nvenc=False)


@dataclass(frozen=True)
class Forecast:
    """For the default encoding. Samples are timed; pixels and the encoder are modelled."""

    cost: Estimate
    measurement: Measurement
    seconds: float
    encoder: str


def forecast(analyzer: Analyzer, target: Target) -> Forecast:
    scene, backend, frames = analyzer.scene, target.backend, range(len(analyzer))
    reuse = target.options.reuse and family_of(scene.fractal).has_counts
    cost = estimate(analyzer, frames, reuse=reuse)
    measurement = measure(analyzer, target, frames, cost)
    format = replace(choose_encoder(_USUAL_FORMAT, backend.nvenc_device, None)[0], size=scene.size)
    encoding, pixel_work = encoding_seconds(format, usable_cores()), cost.work - cost.sampling
    if backend.is_gpu:  # The encoder runs beside it.
        speed = gpu_speed(backend, target.options.precision, analyzer.progress)
        seconds = np.maximum(measurement.sampling + pixel_work / speed, encoding)
    else:
        seconds = measurement.sampling + pixel_work / usable_cores() + encoding
    encoder = "NVENC" if format.nvenc else format.recipe.encoder
    return Forecast(cost, measurement, float(seconds.sum()), encoder)
