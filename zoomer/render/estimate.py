"""What a render will cost, from the plan and a few coarse pictures along it."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from zoomer.analysis import Analyzer, AnyAnalyzer, shots_in
from zoomer.analysis.probe import Probe
from zoomer.color.modes import outputs_for
from zoomer.planner import AnyPlan, Plan, View, log2
from zoomer.sampler.cost import frame_cost
from zoomer.scene import Scene, family_of
from zoomer.support.machine import usable_cores

_TIMED_VIEWS = 12
_COSTED_FRAMES = 400
_TIMED_SAMPLES = 4096

_COMPUTED = 0.8  # Of the shared samples that `frame_cost` allows for, as counted in films.

# From the benchmarks. They vary with the machine, so this is an estimate.
_DISTANCE_FACTOR = 1.8
_TEXTURE_FACTOR = 1.6
_RESAMPLED_FACTOR = 0.5  # Of float32 on the lattices, beside the probes' float64.
_TUNED_SECONDS_A_PIXEL = 20e-9  # Of the default encoder.
_SECONDS_A_SAMPLE = 30e-9
_SECONDS_AN_UNITERATED_SAMPLE = 50e-9

# The nominal core. These figures decide where videos are cut, and so change their encoding.
H264_SECONDS_A_PIXEL = 80e-9  # At the preset `medium`.
_SECONDS_A_PIXEL = 12e-9  # Resampling and developing.
_SECONDS_A_LIT_PIXEL = 40e-9
_SECONDS_A_FRAME = 1e-3
_SECONDS_A_STEP = 0.4e-9
_PERTURBED_BELOW = -30  # log2 of the zoom.
_PERTURBATION_FACTOR = 3
_UNSKIPPED = 500
_SKIPS_PAY_FROM = 2000

_TEXEL_BYTES, _LIT_TEXEL_BYTES = 10, 25  # With the unused margins of the mosaics.
_BYTES_A_PIXEL = 250  # The film, frames on their way, and the encoder's.
_BASE_BYTES = 120e6


@dataclass(frozen=True)
class Estimate:
    """The predicted cost of a range of frames."""

    added: NDArray[np.float64]
    """The samples that each frame computes."""
    seconds_until: NDArray[np.float64]
    """On this machine's CPU, until the end of each frame."""
    work: NDArray[np.float64]
    """Each frame's drawing time on a nominal core, in seconds. No clock has a part in it."""
    sampling: NDArray[np.float64]
    """The part of `work` that goes on samples, rather than pixels."""
    memory: float
    """Bytes at the peak, the encoder's included."""


def estimate(analyzer: AnyAnalyzer, frames: range, *, reuse: bool) -> Estimate:
    """In a dissolve, the costs of two shots add up."""
    added, seconds, work, sampling, memory = totals = np.zeros((5, len(frames)))
    for shot, part in shots_in(analyzer, frames):
        own = _estimate_shot(shot, part, reuse=reuse)
        each, held = np.diff(own.seconds_until, prepend=0), np.full(len(part), own.memory)
        parts = own.added, each, own.work, own.sampling, held
        for total, values in zip(totals, parts, strict=True):
            total[part.start - frames.start : part.stop - frames.start] += values
    return Estimate(added, seconds.cumsum(), work, sampling, float(memory.max()))


def _estimate_shot(analyzer: Analyzer, frames: range, *, reuse: bool) -> Estimate:
    scene, everyone = analyzer.scene, np.arange(frames.start, frames.stop)
    costed, probed = (_spread(frames, most) for most in (_COSTED_FRAMES, _TIMED_VIEWS))
    costs = [frame_cost(analyzer.camera, frame, reuse=reuse) for frame in costed]
    samples = np.interp(everyone, costed, [cost.samples for cost in costs])
    samples[0] = costs[0].alone
    outputs, pixels = outputs_for(scene.color), math.prod(scene.size)
    factor = (_DISTANCE_FACTOR if outputs.distance else 1) * (
        _TEXTURE_FACTOR if outputs.stripes or outputs.trap else 1
    )
    a_pixel = _SECONDS_A_LIT_PIXEL if outputs.distance else _SECONDS_A_PIXEL
    timed, nominal = (
        samples * factor * along(frames, times)
        for times in zip(*(_sample_times(analyzer, frame) for frame in probed), strict=True)
    )
    a_frame = pixels * a_pixel + _SECONDS_A_FRAME
    real = timed * (_RESAMPLED_FACTOR if reuse else 1) + a_frame + pixels * _TUNED_SECONDS_A_PIXEL
    seconds_until = np.cumsum(real) / usable_cores()
    memory = _memory(scene, max(cost.held for cost in costs))
    shares = np.interp(everyone, costed, [_COMPUTED if cost.reuses else 1 for cost in costs])
    return Estimate(samples * shares, seconds_until, nominal + a_frame, nominal, memory)


def along(frames: range, times: Sequence[float]) -> NDArray[np.float64]:
    """For each frame, from a time for each of `sample_views`."""
    everyone = np.arange(frames.start, frames.stop)
    return np.asarray(np.exp(np.interp(everyone, _spread(frames, _TIMED_VIEWS), np.log(times))))


def peak_memory(plan: AnyPlan, *, reuse: bool) -> float:
    """As in an estimate, with no probe."""

    def of_shot(shot: Plan) -> float:
        assert isinstance(shot.wanted, range)
        frames = _spread(shot.wanted, _TIMED_VIEWS)
        return _memory(
            shot.scene, max(frame_cost(shot.camera, n, reuse=reuse).held for n in frames)
        )

    overlaps = any(shot.scene.dissolve for shot in plan.shots.values())
    return sum(sorted(map(of_shot, plan.shots.values()))[-1 - overlaps :])


def _memory(scene: Scene, held_samples: float) -> float:
    outputs = outputs_for(scene.color)
    texel_bytes = _LIT_TEXEL_BYTES if outputs.distance else _TEXEL_BYTES
    sample_bytes: float = (
        outputs.block.itemsize / outputs.block["count"].shape[0] ** 2 + texel_bytes
    )
    return _BASE_BYTES + held_samples * sample_bytes + math.prod(scene.size) * _BYTES_A_PIXEL


def sample_views(analyzer: Analyzer, frames: range) -> list[View]:
    """Those that an estimate probes, so that their maxiters are known."""
    return [analyzer[frame] for frame in _spread(frames, _TIMED_VIEWS)]


def _spread(frames: range, most: int) -> list[int]:
    return sorted(set(np.linspace(frames[0], frames[-1], most).round().astype(int).tolist()))


def _sample_times(analyzer: Analyzer, frame: int) -> tuple[float, float]:
    """Core seconds, timed and nominal. An untimed first probe compiles, and makes the orbit."""
    if not family_of(analyzer.scene.fractal).has_counts:
        return _SECONDS_AN_UNITERATED_SAMPLE, _SECONDS_AN_UNITERATED_SAMPLE
    view, prober = analyzer[frame], analyzer.prober
    maxiter = analyzer.maxiter(view)
    prober.probe(view, maxiter, samples=1)
    start = time.process_time()
    prober.probe(view, maxiter, samples=1)
    middle = time.process_time()
    probe = prober.probe(view, maxiter, _TIMED_SAMPLES)
    overhead, total = middle - start, time.process_time() - middle
    timed = max((total - overhead) / _TIMED_SAMPLES, _SECONDS_A_SAMPLE)
    return timed, _nominal_time(view, maxiter, probe)


def _nominal_time(view: View, maxiter: int, probe: Probe) -> float:
    """From the counts alone, in half doublings, which hide the bits in which processors differ."""
    counts = np.concatenate([probe.smooth, np.full(probe.undecided, maxiter)])
    steps = float(counts.mean()) if counts.size else 0
    if log2(view.zoom) < _PERTURBED_BELOW and counts.size:
        # The steps that all samples have in common are skipped, and so are most in a long orbit.
        own = steps - float(counts.min())
        steps = _PERTURBATION_FACTOR * (_UNSKIPPED + min(own, math.sqrt(own * _SKIPS_PAY_FROM)))
    seconds = _SECONDS_A_SAMPLE + max(steps, 0) * _SECONDS_A_STEP
    return math.pow(2, round(2 * math.log2(seconds)) / 2)
