"""What a render will cost, from the plan and a few coarse pictures along it."""

import math
import time
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from zoomer.color.modes import outputs_for
from zoomer.planner import View
from zoomer.sampler.economy import frame_cost
from zoomer.sampler.plan import Plan

_TIMED_VIEWS = 12
_COSTED_FRAMES = 400
_TIMED_SAMPLES = 4096

# From the benchmarks. They vary with the machine, so this is an estimate.
_DISTANCE_FACTOR = 1.6
_STRIPES_FACTOR = 4.0
_CORE_SECONDS_A_PIXEL = 250e-9  # Resampling, and H.264 at the default preset.

_TEXEL_BYTES = 10  # With the unused margins of the mosaics.
_BYTES_A_PIXEL = 250  # The canvas, frames on their way, and the encoder's.
_BASE_BYTES = 120e6


@dataclass(frozen=True)
class Estimate:
    samples: float
    seconds_until: NDArray[np.float64]
    """On this machine's CPU, until the end of each frame."""
    memory: float
    """Bytes at the peak, the encoder's included."""


def estimate(plan: Plan, frames: range, *, reuse: bool) -> Estimate:
    scene, everyone = plan.scene, np.arange(frames.start, frames.stop)
    costed, timed = (_spread(frames, most) for most in (_COSTED_FRAMES, _TIMED_VIEWS))
    costs = [frame_cost(plan.camera, frame, reuse=reuse) for frame in costed]
    samples = np.interp(everyone, costed, [cost.samples for cost in costs])
    samples[0] = costs[0].alone
    each = np.exp(
        np.interp(everyone, timed, [math.log(_sample_time(plan, plan[i])) for i in timed])
    )
    outputs, pixels = outputs_for(scene.color), math.prod(scene.size)
    each *= (_DISTANCE_FACTOR if outputs.distance else 1) * (
        _STRIPES_FACTOR if outputs.stripes else 1
    )
    seconds = (samples * each + pixels * _CORE_SECONDS_A_PIXEL) / plan.prober.cores
    sample_bytes = outputs.block.itemsize / outputs.block["count"].shape[0] ** 2 + _TEXEL_BYTES
    held = max(cost.held for cost in costs) * sample_bytes
    memory = _BASE_BYTES + held + pixels * _BYTES_A_PIXEL
    return Estimate(float(samples.sum()), np.cumsum(seconds), memory)


def _spread(frames: range, most: int) -> list[int]:
    return sorted(set(np.linspace(frames[0], frames[-1], most).round().astype(int).tolist()))


def _sample_time(plan: Plan, view: View) -> float:
    """Core seconds. The first look pays for the kernels and the reference orbit."""
    if plan.scene.fractal.formula == "ifs":
        return 50e-9
    maxiter = plan.maxiter(view)
    plan.prober.probe(view, maxiter, samples=1)
    start = time.process_time()
    plan.prober.probe(view, maxiter, samples=1)
    middle = time.process_time()
    plan.prober.probe(view, maxiter, _TIMED_SAMPLES)
    overhead, total = middle - start, time.process_time() - middle
    return max((total - overhead) / _TIMED_SAMPLES, 30e-9)
