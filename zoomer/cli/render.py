"""`zoomer render`"""

import re
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from zoomer.cli import flags
from zoomer.cli.display import Display
from zoomer.errors import InputError
from zoomer.options import Options


def render(
    scenes: Annotated[list[str], Argument(help="Scene files, or shipped scenes' names.")],
    output: Annotated[
        Path | None,
        Option("--output", "-o", help="A video, DIR/%05d.png, or a folder [output/NAME.mp4]"),
    ] = None,
    size: flags.Size = None,
    fps: flags.Fps = None,
    samples: flags.Samples = None,
    quality: flags.Quality = None,
    frames: Annotated[str | None, Option(metavar="A:B", help="Frames A to B - 1 only.")] = None,
    codec: Annotated[str | None, Option(metavar="NAME", help="h264, hevc, av1, ...")] = None,
    bit_depth: Annotated[int | None, Option(metavar="BITS", help="8 or 10; 16 for PNG.")] = None,
    crf: Annotated[float | None, Option(metavar="N", help="Quality: lower is better.")] = None,
    preset: Annotated[str | None, Option(metavar="NAME", help="Encoder effort.")] = None,
    nvenc: Annotated[bool, Option("--nvenc", help="Encode on an NVIDIA GPU.")] = False,
    no_reuse: flags.NoReuse = False,
    keep_samples: flags.Keep = False,
    backend: flags.Backend = "auto",
    precision: flags.Floats = "auto",
    quiet: flags.Quiet = False,
) -> None:
    """Render scenes to video."""
    from zoomer.encoder import Encoding
    from zoomer.jobs.video import VideoJob
    from zoomer.planner import Camera

    encoding = Encoding(codec, bit_depth, crf, preset or flags.QUALITIES[quality].encoder, nvenc)
    options = Options(
        backend=backend, precision=precision, reuse=not no_reuse, keep_samples=keep_samples
    )
    jobs = []
    for source in scenes:
        scene = flags.sized(flags.open_scene(source), size, samples, quality, fps)
        path = (
            output if output and output.suffix else (output or Path("output")) / f"{scene.name}.mp4"
        )
        jobs.append(
            VideoJob(scene, path, _range(frames, Camera(scene).frame_count), encoding, options)
        )
    with Display(quiet) as display:
        for job in jobs:
            job.run(display)
            print(job.path)


def _range(text: str | None, count: int) -> range | None:
    if text is None:
        return None
    if not (bounds := re.fullmatch(r"([0-9]{0,12}):([0-9]{0,12})", text.strip())):
        raise InputError(f"--frames: expected A:B, such as 0:100, not {text!r}")
    return range(int(bounds[1] or 0), int(bounds[2] or count))
