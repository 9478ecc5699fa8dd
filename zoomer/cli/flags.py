"""Flags that several commands share."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from zoomer.errors import InputError
from zoomer.options import BackendName, Precision

if TYPE_CHECKING:
    from zoomer.scene import Scene


@dataclass(frozen=True)
class Preset:
    """What a `--quality` stands for."""

    samples: int | None
    encoder: str | None


QUALITIES = {
    "draft": Preset(samples=1, encoder="fast"),
    "standard": Preset(samples=4, encoder=None),
    "high": Preset(samples=16, encoder="slow"),
    None: Preset(samples=None, encoder=None),
}

QualityName = Literal["draft", "standard", "high"]

Size = Annotated[str | None, Option(metavar="WxH", help="Picture size: 1920x1080, 1080p, 4k.")]
Samples = Annotated[str | None, Option(metavar="N", help="Samples a pixel.")]
Quality = Annotated[QualityName | None, Option(help="1, 4 or 16 samples, and encoder effort.")]
Fps = Annotated[str | None, Option(metavar="RATE", help="Frames a second: 30, 24000/1001.")]
Look = Annotated[str | None, Option(metavar="NAME", help="A complete style: see zoomer palettes.")]
Palette = Annotated[str | None, Option(metavar="NAME", help="A palette's name, colours or file.")]
Backend = Annotated[BackendName, Option(help="auto takes a working GPU.")]
Floats = Annotated[Precision, Option(help="auto is single on GPUs with slow float64.")]
NoReuse = Annotated[bool, Option("--no-reuse", help="Compute every frame from its own samples.")]
Keep = Annotated[bool, Option("--keep-samples", help="Store samples, and use stored ones.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Show no progress.")]
Pair = tuple[str, str] | None


def open_scene(source: str | None, *, moving: bool = False) -> "Scene":
    """A scene, location, picture, video or shipped scene; without one, the default scene."""
    from zoomer.locations import open_source
    from zoomer.scene import VERSION, scene_from_data

    if source is None:
        return scene_from_data({"version": VERSION, "keyframes": [{"time": 0}]}, name="still")
    opened = open_source(source, moving=moving)
    warn(opened.warnings)
    return opened.scene


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"zoomer: warning: {warning}", file=sys.stderr)


def apply_flags(
    scene: "Scene",
    size: str | None,
    samples: str | None,
    quality: QualityName | None,
    **others: object,
) -> "Scene":
    from zoomer.scene import override

    return override(scene, size=size, samples=samples or QUALITIES[quality].samples, **others)


def moment(scene: "Scene", time: str | None, frame: int | None) -> Fraction | None:
    """What --time or --frame asks for; None if neither is given."""
    from zoomer.planner import Camera
    from zoomer.scene import parse_time

    camera = Camera(scene)
    if frame is not None:
        if time is not None:
            raise InputError("--frame cannot go with --time; keep one of them")
        if not 0 <= frame < camera.frame_count:
            raise InputError(f"--frame: {scene.name} has frames 0 to {camera.frame_count - 1}")
        return frame / scene.fps
    when = None if time is None else parse_time(time)
    if when is not None and when > camera.duration:
        raise InputError(f"--time: {scene.name} ends at {float(camera.duration):g} s")
    return when
