"""Runs a job: an executor draws whichever of its frames an earlier run has not left on disk."""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from time import monotonic
from typing import Protocol

from zoomer.analysis import Analyzer, analyzer_of
from zoomer.backend.choice import open_backend
from zoomer.color.modes import outputs_for
from zoomer.encoder import envelope
from zoomer.encoder.audio import check_audio_encoder
from zoomer.encoder.choice import choose_format
from zoomer.encoder.encoding import Encoding
from zoomer.encoder.format import Format
from zoomer.encoder.nvenc import choose_encoder
from zoomer.encoder.report import ffmpeg_version
from zoomer.jobs.cuts import cut, nominal_seconds
from zoomer.jobs.job import Output, ProgressTracker, VideoJob, is_noisy
from zoomer.jobs.numbered import NumberedFrames, warn_of_other_frames
from zoomer.jobs.segmented import SegmentedVideo
from zoomer.jobs.sound import check_sound
from zoomer.jobs.work_folder import (
    first_gpu_speed,
    lock_output,
    open_work_folder,
    work_key,
)
from zoomer.planner import AnyPlan, Camera, Plan
from zoomer.reference import References
from zoomer.render.advice import advise
from zoomer.render.compiling import choose_target, compile_programs
from zoomer.render.estimate import Estimate, estimate, sample_views
from zoomer.render.measure import gpu_speed
from zoomer.render.renderer import Renderer
from zoomer.sampler.precision import may_need_double
from zoomer.scene import Scene, family_of, portable_text, transparent_key
from zoomer.support.errors import InputError, ZoomerError
from zoomer.support.options import Options, for_video
from zoomer.support.progress import HeadStart, Progress

# If every segment is from an earlier run, only the second pass shows what today's encoder makes.
_MOST_PASSES = 3


class Executor(Protocol):
    """Draws a job's frames: in this process, or on a cluster."""

    options: Options
    """With no `auto` left."""
    format: Format
    """With the encoder that will run."""
    ffmpeg: str
    """The version of that encoder's ffmpeg. Empty for numbered frames."""
    on_gpu: bool
    device_memory: int | None
    """That of the smallest device that draws, unless it is the host's."""

    def gpu_speed(self) -> float:
        """In nominal cores, of a typical one of the GPUs that draw."""

    def compile(self, plan: AnyPlan) -> None:
        """Get ready to draw it. On a cluster, each worker then compiles for itself."""

    def draw(self, output: Output, tracker: ProgressTracker) -> None:
        """Supply all the frames that are missing."""


ExecutorFactory = Callable[[VideoJob, AnyPlan, References, Options, Progress], Executor]
"""It takes the plan's outline."""


class LocalExecutor:
    """Draws in this process, on the CPU or on one GPU."""

    def __init__(
        self,
        job: VideoJob,
        outline: AnyPlan,
        references: References,
        options: Options,
        progress: Progress,
        device: int | None = None,
    ) -> None:
        backend = open_backend(options.backend, device)
        self.format, encoder = choose_encoder(job.format, backend.nvenc_device, job.nvenc)
        self.ffmpeg = "" if self.format.is_sequence else ffmpeg_version(self.format.ffmpeg)
        self._references, self._progress = references, progress
        self._target = target = choose_target(options, self.format.pixels, backend)
        self.options, self.on_gpu = target.options, target.backend.is_gpu
        self.device_memory = target.backend.memory
        target.announce(outline, progress, f"; {encoder}")
        compile_programs(outline, target, self._references)  # A head start, beside the analysis.

    def gpu_speed(self) -> float:
        return gpu_speed(self._target.backend, self.options.precision, self._progress)

    def compile(self, plan: AnyPlan) -> None:
        programs = compile_programs(plan, self._target, self._references)
        self._renderer = Renderer(plan, programs, self._references, self._progress)

    def draw(self, output: Output, tracker: ProgressTracker) -> None:
        """The frames run on across the segments' borders, so no tile is computed twice."""
        frames = (frame for span in output.missing() for frame in self._renderer.frames(span))
        output.fill(frames, tracker)


def define_job(scene: Scene, path: Path, frames: range | None, encoding: Encoding) -> VideoJob:
    """Check all that can be checked before any work."""
    frames = _check_range(frames, scene)
    format = choose_format(path, encoding, scene.size, scene.fps, transparent_key(scene))
    format = replace(format, is_noisy=is_noisy(scene))
    if scene.audio and format.holds_audio:
        check_sound(scene)
        check_audio_encoder(format)
    for shot in scene.shots or [scene]:
        Camera(shot).check_tracks()
    envelope.pack(portable_text(scene))
    job = VideoJob(scene, path, frames, format, encoding.nvenc)
    job.check_spares(scene.input_files)
    return job


def run_job(
    job: VideoJob,
    options: Options,
    progress: Progress,
    make_executor: ExecutorFactory = LocalExecutor,
) -> None:
    """The flow of zoomer.render.pipeline, for a video that can be resumed or shared out."""
    began, analyzer = monotonic(), analyzer_of(job.scene, head_start := HeadStart(progress))
    outline = analyzer.outline(job.frames)
    with head_start.given_to(lambda: analyzer.plan(job.frames)):  # A GPU takes a while to open.
        executor = make_executor(job, outline, analyzer.references, for_video(options), progress)
    job = replace(job, format=(format := executor.format))
    with lock_output(job.path):
        # Analyse.
        plan = analyzer.plan(job.frames)
        cost = estimate(analyzer, job.frames, reuse=options.reuse)
        for index, shot in plan.shots.items():
            _check_orbits_fit(executor, analyzer.shots[index], shot)
        advise(analyzer, job.frames, progress)
        if options.keep_samples:
            _warn_unless_samples_fit(job.scene, cost, executor.options, progress)
        # Compile.
        executor.compile(plan)
        # Execute.
        key = work_key(job.scene, executor.options, plan.digest(), format.identity, executor.ffmpeg)
        with open_work_folder(job.path, key, progress) as folder:
            output, tracker = _open_output(job, cost, executor, folder, progress)
            _draw_until_joinable(executor, output, tracker)
            output.finish()
            output.warn_of_flashes(progress)
    tracker.sum_up(began)
    if format.is_sequence:
        warn_of_other_frames(job, progress)


def _open_output(
    job: VideoJob, cost: Estimate, executor: Executor, folder: Path, progress: Progress
) -> tuple[Output, ProgressTracker]:
    """Cut into segments, of which an earlier run may have left some."""
    speed = first_gpu_speed(folder, executor.gpu_speed) if executor.on_gpu else None
    kind = NumberedFrames if job.format.is_sequence else SegmentedVideo
    until = nominal_seconds(cost.work, job.format, speed).cumsum() if speed else cost.seconds_until
    output = kind(job, cut(job.frames, cost.work, job.format, speed), folder)
    return output, ProgressTracker(job.frames, until, progress)


def _check_orbits_fit(executor: Executor, analyzer: Analyzer, plan: Plan) -> None:
    """The probes have met the orbits, with the host's tables, which are larger than a device's.
    So only where those would not fit are its own tried."""
    if (memory := executor.device_memory) is None:
        return
    assert isinstance(plan.wanted, range)
    for reference in analyzer.references.too_large_for(memory):
        maxiter = max(view.maxiter or 0 for view in sample_views(analyzer, plan.wanted))
        single = executor.options.precision == "single" and not may_need_double(plan)
        defines = outputs_for(plan.scene.color).defines | {"SINGLE": single}
        reference.check_fit(defines, maxiter, memory, analyzer.progress)


def _warn_unless_samples_fit(
    scene: Scene, cost: Estimate, options: Options, progress: Progress
) -> None:
    from zoomer.sampler.kept import bytes_a_sample, room

    is_rounded = options.reuse and options.precision == "single"
    shots = [shot for shot in scene.shots or [scene] if family_of(shot.fractal).has_counts]
    sizes = (bytes_a_sample(outputs_for(shot.color), is_rounded=is_rounded) for shot in shots)
    if (size := cost.added.sum() * max(sizes, default=0)) > room():
        progress.warn(
            f"--keep-samples: {scene.name} has about {size / 1e9:.2g} GB of samples, and the cache "
            f"takes only the first {room() / 1e9:.2g}. Set ZOOMER_CACHE_GB to "
            f"{math.ceil(1.5 * size / 1e9)}, or "
            "try colours on a smaller --size or some --frames."
        )


def _draw_until_joinable(executor: Executor, output: Output, tracker: ProgressTracker) -> None:
    for _ in range(_MOST_PASSES):
        tracker.begin(output.missing())
        executor.draw(output, tracker)
        if not (misfits := output.discard_misfits()):
            return
        tracker.progress.note(
            f"{misfits} of the segments came from an encoder with other parameter sets, and cannot "
            "be joined to the rest. They are made again."
        )
    raise ZoomerError(
        "the encoders keep making segments that cannot be joined; "
        "render on one machine, or with --no-nvenc"
    )


def _check_range(frames: range | None, scene: Scene) -> range:
    count = len(scene.frames)
    if frames is None:
        return range(count)
    if frames.step != 1 or not 0 <= frames.start < frames.stop <= count:
        raise InputError(
            f"--frames {frames.start}:{frames.stop}: {scene.name} has the frames 0:{count}; "
            "give A:B within them, with A below B"
        )
    return frames
