"""`zoomer render`"""

import os
import re
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from zoomer.cli import flags
from zoomer.cli.display import Display
from zoomer.support.errors import InputError, ZoomerError, describe_error, raise_hidden_interrupt
from zoomer.support.options import Options

if TYPE_CHECKING:
    from zoomer.jobs.executor import ExecutorFactory
    from zoomer.jobs.job import VideoJob
    from zoomer.scene import Scene

_PREVIEW_SIDE = 480


def render(
    scenes: Annotated[list[str], flags.scene_argument("Scene files, or shipped scenes' names.")],
    output: Annotated[
        str | None,
        Option(
            "--output",
            "-o",
            metavar="PATH",
            help="A video, DIR/%05d.png, or a folder [output/NAME.mp4]",
        ),
    ] = None,
    size: flags.Size = None,
    fps: flags.Fps = None,
    samples: flags.Samples = None,
    quality: flags.Quality = None,
    look: flags.Look = None,
    palette: flags.Palette = None,
    duration: flags.Duration = None,
    audio: flags.Audio = None,
    preview: Annotated[
        bool, Option("--preview", help="Small and quick, to output/NAME-preview.mp4.")
    ] = False,
    frames: Annotated[str | None, Option(metavar="A:B", help="Frames A to B - 1 only.")] = None,
    codec: Annotated[str | None, Option(metavar="NAME", help="h264, hevc, av1, ...")] = None,
    bit_depth: Annotated[int | None, Option(metavar="BITS", help="8 or 10; 16 for PNG.")] = None,
    crf: Annotated[float | None, Option(metavar="N", help="Quality: lower is better.")] = None,
    preset: Annotated[str | None, Option(metavar="NAME", help="Encoder effort.")] = None,
    nvenc: Annotated[
        bool | None,
        Option("--nvenc/--no-nvenc", help="Encode on the GPU, or never [if it works under CUDA]"),
    ] = None,
    no_reuse: flags.NoReuse = False,
    keep_samples: flags.Keep = False,
    backend: flags.Backend = "auto",
    precision: flags.Floats = "auto",
    devices: Annotated[
        str | None, Option(metavar="all|N,N", help="Use these GPUs, a worker each.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Render on a running Dask cluster.")
    ] = None,
    quiet: flags.Quiet = False,
) -> None:
    """Render scenes to video. Run again, it carries on where it stopped."""
    from zoomer.cluster import open_executors
    from zoomer.encoder.encoding import Encoding
    from zoomer.jobs.executor import define_job

    quality = quality or ("draft" if preview else None)
    encoding = Encoding(codec, bit_depth, crf, preset or flags.QUALITIES[quality].encoder, nvenc)
    options = Options(
        backend=backend, precision=precision, reuse=not no_reuse, keep_samples=keep_samples
    )

    def define(source: str) -> "VideoJob":
        scene = flags.apply_flags(
            flags.open_scene(source, display, moving=True, audio=audio),
            size,
            samples,
            quality,
            fps=fps,
            look=look,
            palette=palette,
            duration=duration,
            audio=audio,
        )
        if preview:
            scene = _as_preview(scene)
        span = _range(frames, len(scene.frames))
        path = flags.destination(output, f"{scene.name}.mp4", needs_suffix=True)
        return define_job(scene, path, span, encoding)

    with Display(quiet) as display:
        jobs = _define_jobs(scenes, define)
        with open_executors(scheduler, devices, options, display) as make_executor:
            if len(jobs) == 1:
                _run(jobs[0], options, make_executor, display)
            else:
                _run_all(jobs, options, make_executor, display)


def _as_preview(scene: "Scene") -> "Scene":
    """Of the same shape, with even sides for any codec."""
    from zoomer.scene import override
    from zoomer.scene.shots import with_each_shot

    factor = min(_PREVIEW_SIDE / max(scene.size), 1)
    size = [max(2, 2 * round(side * factor / 2)) for side in scene.size]
    plain = with_each_shot(scene, {"shutter": 0.0}).model_copy(
        update={"name": f"{scene.name}-preview"}
    )
    return override(plain, size=size)


def _define_jobs(sources: list[str], define: Callable[[str], "VideoJob"]) -> list["VideoJob"]:
    """All the scenes' errors at once, before any work."""
    jobs: dict[str, tuple[str, VideoJob]] = {}
    errors: list[str] = []
    for source in sources:
        try:
            job = define(source)
        except InputError as error:
            is_clear = len(sources) == 1 or Path(source).stem in str(error)
            errors.append(str(error) if is_clear else f"{source}: {error}")
            continue
        first = jobs.setdefault(os.path.normcase(job.path.resolve()), (source, job))
        if first[1] is not job:
            errors.append(
                f"{first[0]} and {source} would both be written to {job.path}; "
                "give -o a folder, and the scenes different names"
            )
    if errors:
        raise InputError("\n".join(errors))
    inputs = {file for _, job in jobs.values() for file in job.scene.input_files}
    for _, job in jobs.values():
        job.check_spares(inputs)
    return [job for _, job in jobs.values()]


def _run(
    job: "VideoJob", options: Options, make_executor: "ExecutorFactory", display: Display
) -> None:
    from zoomer.jobs.executor import run_job

    try:
        run_job(job, options, display, make_executor)
    finally:
        display.reset()
    display.print(job.path)


def _run_all(
    jobs: list["VideoJob"], options: Options, make_executor: "ExecutorFactory", display: Display
) -> None:
    failures: list[tuple[str, Exception]] = []
    for number, job in enumerate(jobs, start=1):
        display.note(f"[{number}/{len(jobs)}] {job.scene.name}")
        try:
            _run(job, options, make_executor, display)
        except Exception as error:
            display.pulse()
            raise_hidden_interrupt(error)
            display.print(f"zoomer: {job.scene.name}: {describe_error(error)}", sys.stderr)
            traceback.clear_frames(error.__traceback__)  # They hold the renderer's memory.
            failures.append((job.scene.name, error))
    summary = f"{len(jobs) - len(failures)} of {len(jobs)} scenes rendered"
    if failures:
        names = ", ".join(name for name, _ in failures)
        raise ZoomerError(f"{summary}; failed: {names}") from failures[0][1]
    display.note(summary)


def _range(text: str | None, count: int) -> range | None:
    if text is None:
        return None
    if not (bounds := re.fullmatch(r"([0-9]{0,12}):([0-9]{0,12})", text.strip())):
        raise InputError(f"--frames: expected A:B, such as 0:100, not {text!r}")
    return range(int(bounds[1] or 0), int(bounds[2] or count))
