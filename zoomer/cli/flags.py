"""Flags that several commands share."""

import os
import re
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

from zoomer.cli import completion
from zoomer.support.errors import InputError
from zoomer.support.options import BackendName, Precision
from zoomer.support.progress import Progress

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

Size = Annotated[
    str | None,
    Option(
        metavar="WxH",
        help="1920x1080, 1080p, 4k, vertical, square.",
        autocompletion=completion.size_names,
    ),
]
Samples = Annotated[str | None, Option(metavar="N", help="Samples a pixel.")]
Quality = Annotated[QualityName | None, Option(help="1, 4 or 16 samples, and encoder effort.")]
Fps = Annotated[str | None, Option(metavar="RATE", help="Frames a second: 30, 24000/1001.")]
Look = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="A complete style: see zoomer palettes.",
        autocompletion=completion.look_names,
    ),
]
Palette = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="A palette's name, colours, file or photo.",
        autocompletion=completion.palette_names,
    ),
]
Audio = Annotated[str | None, Option(metavar="FILE", help="A song for the sound track.")]
Duration = Annotated[
    str | None, Option(metavar="SECONDS|audio", help="Scale all times to this length.")
]
Backend = Annotated[BackendName, Option(help="auto takes a GPU that has proved to work.")]
Floats = Annotated[Precision, Option(help="auto is single for videos, and on most GPUs.")]
NoReuse = Annotated[bool, Option("--no-reuse", help="Compute every frame from its own samples.")]
Keep = Annotated[bool, Option("--keep-samples", help="Store samples, and use stored ones.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Show no progress.")]
Pair = tuple[str, str] | None

_POINT_FLAGS = "--center", "--julia"
_NUMBER = re.compile(r"(?!--|-[a-z])[^A-Za-z]*+(?:(?:[eExijIJ]|nan|inf)[^A-Za-z]*+)*+(?<=.)")


def scene_argument(help: str) -> Any:
    """The shell completes it with the shipped scenes' names too."""
    return Argument(help=help, autocompletion=completion.scene_names)


def open_scene(
    source: str | None, progress: Progress, *, moving: bool = False, audio: str | None = None
) -> "Scene":
    """A scene, location, picture, video or shipped scene; without one, the default scene. A scene
    file that follows a song need have none of its own if `audio` is given."""
    from zoomer.palettes import split_entry
    from zoomer.scene import VERSION, find_scene, load_scene, scene_from_data
    from zoomer.scene.flags import parse_audio

    if source is None:
        return scene_from_data({"version": VERSION, "keyframes": [{"time": 0}]}, name="still")
    (file, entry), song = split_entry(source), parse_audio(audio) if audio else None
    if (path := find_scene(file if entry else source)).suffix == ".yaml":
        scene = load_scene(path, progress.warn, song)  # Importing the other formats takes 25 ms.
    else:
        from zoomer.locations import open_source

        scene, warnings = open_source(source, moving=moving)
        for warning in warnings:
            progress.warn(warning)
    return scene.model_copy(update={"read_from": (path, *scene.input_files)})


def destination(output: str | None, name: str, *, needs_suffix: bool = False) -> Path:
    """What -o names; or `name` inside it, if it is a folder or ends in a slash."""
    if not output:
        return Path("output", name)
    path = Path(output)
    is_folder = output.endswith(("/", os.sep)) or os.path.isdir(path)  # noqa: PTH112
    return path / name if is_folder or (needs_suffix and not path.suffix) else path


def check_scene_output(output: Path, *scenes: "Scene") -> None:
    """A scene may take the place of the one that it was made from, since that is backed up."""
    from zoomer.support.files import refuse_to_replace

    inputs = (file for scene in scenes for file in scene.input_files)
    refuse_to_replace((file for file in inputs if not is_scene(file)), output)


def is_scene(path: Path) -> bool:
    return path.suffix.lower() in (".yaml", ".yml", ".json")


def is_picture(name: str) -> bool:
    return name.lower().endswith((".png", ".jpg", ".jpeg"))


def rewrite_points(arguments: list[str]) -> list[str]:
    """Typer gives a flag a fixed number of values, so a point in one word gets an empty second."""
    words = [
        part
        for word in arguments
        for part in (word.split("=", 1) if word.startswith(_POINT_FLAGS) else [word])
    ]
    for index in reversed([i for i, word in enumerate(words[:-1]) if word in _POINT_FLAGS]):
        first, second = [*words, ""][index + 1 : index + 3]
        if re.search("[ijIJ,]", first) or not _NUMBER.fullmatch(second):
            words.insert(index + 2, "")
    return words


def point_of(pair: Pair) -> object:
    return pair[0] if pair and not pair[1] else pair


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
    """What --time or --frame asks for, or else the scene's `still_time`."""
    from zoomer.scene import parse_time

    if frame is not None:
        if time is not None:
            raise InputError("--frame cannot go with --time; keep one of them")
        if frame not in scene.frames:
            raise InputError(f"--frame: {scene.name} has frames 0 to {scene.frames[-1]}")
        return frame / scene.fps
    if time is None:
        return scene.still_time
    if (when := parse_time(time, scene=scene)) > scene.end:
        raise InputError(f"--time: {scene.name} ends at {float(scene.end):g} s")
    return when
