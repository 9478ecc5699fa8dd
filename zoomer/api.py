"""The library: what the command line, the explorer and cluster workers call."""

from fractions import Fraction
from pathlib import Path

import numpy as np

from zoomer.color.canvas import Pixels
from zoomer.encoder import Encoding, check_picture_path, write_arrays, write_picture
from zoomer.errors import InputError
from zoomer.options import Options
from zoomer.planner import View
from zoomer.progress import Progress
from zoomer.render.renderer import Renderer
from zoomer.sampler.direct import Field
from zoomer.sampler.plan import Plan
from zoomer.scene import Scene, carried_text, still_scene

Seconds = Fraction | float | int


def plan(scene: Scene, *, progress: Progress | None = None) -> Plan:
    """The sequence of the frames' views."""
    return Plan(scene, progress)


def render_field(
    scene: Scene,
    time: Seconds | None = None,
    *,
    distance: bool = False,
    options: Options = Options(),
    progress: Progress | None = None,
) -> Field:
    """The raw counts at pixel centres, at a time or else at the last keyframe."""
    if scene.fractal.formula == "ifs":
        raise InputError(f"{scene.name}: an IFS has no iteration counts; render a picture of it")
    renderer = Renderer(scene, options, progress)
    return renderer.field(_view(renderer, time), distance=distance)


def render_image(
    scene: Scene,
    time: Seconds | None = None,
    *,
    bit_depth: int = 8,
    options: Options = Options(),
    progress: Progress | None = None,
) -> Pixels:
    """Height x width x 3 sRGB values: uint8, or uint16 for a bit depth of 16."""
    if bit_depth not in (8, 16):
        raise InputError(f"a picture has a bit depth of 8 or 16, not {bit_depth}")
    renderer = Renderer(scene, options, progress, deep=bit_depth == 16)
    return np.concatenate(list(renderer.strips(_view(renderer, time))))


def render_still(
    scene: Scene,
    path: Path | str,
    time: Seconds | None = None,
    *,
    bit_depth: int = 8,
    distance: bool = False,
    options: Options = Options(),
    progress: Progress | None = None,
) -> None:
    """Write a PNG or JPEG, or the field as `.npz`, which alone can hold the `distance`."""
    path = Path(path)
    check_picture_path(path, scene.size, bit_depth)
    if path.suffix.lower() == ".npz":
        field = render_field(scene, time, distance=distance, options=options, progress=progress)
        write_arrays(path, **{name: a for name, a in vars(field).items() if a is not None})
        return
    if distance:
        raise InputError(f"{path} cannot hold the distance estimate; write a .npz file")
    renderer = Renderer(scene, options, progress, deep=bit_depth == 16)
    view = _view(renderer, time)
    carried = scene if time is None else still_scene(scene, renderer.plan.at(view.time))
    write_picture(path, renderer.strips(view), scene.size, scene_text=carried_text(carried))


def render_video(
    scene: Scene,
    path: Path | str,
    *,
    frames: range | None = None,
    encoding: Encoding = Encoding(),
    options: Options = Options(),
    progress: Progress | None = None,
) -> None:
    """Write a video, or numbered PNG files for a path such as `frames/%05d.png`."""
    from zoomer.jobs.video import VideoJob

    VideoJob(scene, Path(path), frames, encoding, options).run(progress or Progress())


def _view(renderer: Renderer, time: Seconds | None) -> View:
    camera = renderer.plan.camera
    return camera.at(camera.duration if time is None else Fraction(time))
