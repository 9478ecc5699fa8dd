"""The library: what the command line, the explorer and cluster workers call."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain
from pathlib import Path
from time import monotonic

import numpy as np

from zoomer.analysis import AnyAnalyzer, analyzer_of
from zoomer.encoder.encoding import Encoding
from zoomer.encoder.file_access import work_folder
from zoomer.encoder.pictures import check_picture_path, write_arrays, write_picture
from zoomer.library.notebook import mark_as_picture, show_file
from zoomer.planner import View
from zoomer.render.advice import hint_at_dull_colors, warn_of_wide_zoom
from zoomer.render.compiling import picture_format
from zoomer.render.pipeline import open_renderer
from zoomer.render.renderer import Renderer
from zoomer.render.shutter import shutter_views
from zoomer.sampler.job import Outputs
from zoomer.sampler.pixel_grid import Field
from zoomer.scene import Scene, family_of, portable_text, still_scene, transparent_key
from zoomer.scene.fades import Fades
from zoomer.scene.shots import main_shot, shot_at, with_each_shot
from zoomer.support.errors import InputError
from zoomer.support.files import refuse_to_replace
from zoomer.support.options import Options
from zoomer.support.pixels import Pixels
from zoomer.support.progress import Progress

Seconds = Fraction | float | int

# Beyond any of these a picture is a poster, which saves its strips so that it can be resumed.
_POSTER_PIXELS = 2**24
_POSTER_SAMPLES = 2**25
_POSTER_SECONDS = 10.0


def plan(scene: Scene, *, progress: Progress | None = None) -> AnyAnalyzer:
    """The sequence of the frames' views."""
    return analyzer_of(scene, progress)


def render_field(
    scene: Scene,
    time: Seconds | None = None,
    *,
    distance: bool = False,
    options: Options = Options(),
    progress: Progress | None = None,
) -> Field:
    """The raw counts at pixel centres, at a time or else at that of the scene's still."""
    wanted, outputs = _wanted(scene, time), Outputs(distance=distance)
    if not (family := family_of(shot_at(scene, *wanted).fractal)).has_counts:
        problem = f"{family.noun} has no iteration counts"
        raise InputError(f"{scene.name}: {problem}; render a picture of it")
    renderer = open_renderer(scene, options, progress, wanted=wanted, field=outputs)
    return renderer.field(renderer.plan.at(*wanted), distance=distance)


def render_image(
    scene: Scene,
    time: Seconds | None = None,
    *,
    bit_depth: int = 8,
    options: Options = Options(),
    progress: Progress | None = None,
) -> Pixels:
    """Height x width x 3 sRGB values: uint8, or uint16 for a bit depth of 16.

    A scene with something transparent gives alpha as a fourth value.
    """
    if bit_depth not in (8, 16):
        raise InputError(f"a picture has a bit depth of 8 or 16, not {bit_depth}")
    wanted, format = _wanted(scene, time), picture_format(scene, bit_depth)
    renderer = open_renderer(
        _unfaded(scene, time), options, progress, wanted=wanted, pixel_format=format
    )
    mark_as_picture(pixels := np.concatenate(list(renderer.strips(renderer.plan.at(*wanted)))))
    return pixels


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
    check_picture_path(path, scene.size, bit_depth, transparent_key(scene))
    refuse_to_replace(scene.input_files, path)
    if path.suffix.lower() == ".npz":
        field = render_field(scene, time, distance=distance, options=options, progress=progress)
        write_arrays(path, **{name: a for name, a in vars(field).items() if a is not None})
        return
    if distance:
        raise InputError(f"{path} cannot hold the distance estimate; write a .npz file")
    analyzer = analyzer_of(scene := _unfaded(scene, time), progress := progress or Progress())
    wanted, format = _wanted(scene, time), picture_format(scene, bit_depth)
    renderer = open_renderer(analyzer, options, progress, wanted=wanted, pixel_format=format)
    view = renderer.plan.at(*wanted)
    shot = analyzer.shots[main_shot(scene, view.time)]
    if not warn_of_wide_zoom(shot.scene, progress):
        hint_at_dull_colors(shot, [view], progress)
    carried = scene if time is None else _scene_to_carry(renderer, view)
    text, begun = portable_text(carried), None
    if not _is_poster(scene, path):
        try:
            strips = _while_quick(renderer.strips(view), scene.size[1])
            write_picture(path, strips, scene.size, scene_text=text)
            show_file(path)
            return
        except _Slow as slow:
            begun = slow.strips
    from zoomer.jobs.poster import Poster

    Poster(renderer, view, progress).write(path, text, begun)
    show_file(path)


def render_video(
    scene: Scene,
    path: Path | str,
    *,
    frames: range | None = None,
    encoding: Encoding = Encoding(),
    options: Options = Options(),
    scheduler: str | None = None,
    devices: str | Sequence[int] | None = None,
    progress: Progress | None = None,
) -> None:
    """Write a video, or numbered PNG files for a path such as `frames/%05d.png`.

    It carries on from an unfinished call with the same arguments. The frames are drawn by the Dask
    cluster at the address `scheduler`, or by this machine's GPUs: `devices="all"`, or `[0, 2]`.
    """
    from zoomer.cluster import open_executors
    from zoomer.jobs.executor import define_job, run_job

    job, progress = define_job(scene, Path(path), frames, encoding), progress or Progress()
    with open_executors(scheduler, devices, options, progress) as make_executor:
        run_job(job, options, progress, make_executor)
    show_file(job.path)


def _wanted(scene: Scene, time: Seconds | None) -> tuple[Fraction]:
    return (Fraction(scene.time_of_still if time is None else time),)


def _scene_to_carry(renderer: Renderer, view: View) -> Scene:
    """Whatever else changes in time needs the whole scene, as motion blur does. Any other picture
    is its one view."""
    scene = renderer.scene
    is_timed = scene.shots or scene.tracks or scene.loop or any(scene.fade)
    if is_timed or len(shutter_views(renderer.plan.shots[0].camera, view)) > 1:
        return scene.model_copy(update={"still_time": view.time})
    return still_scene(scene, view)


def _unfaded(scene: Scene, time: Seconds | None) -> Scene:
    """The still of no particular time shows the last keyframe, where a fade would leave nothing."""
    is_timed = time is not None or scene.still_time is not None
    return scene if is_timed else with_each_shot(scene, {"fade": Fades()})


def _is_poster(scene: Scene, path: Path) -> bool:
    pixels = scene.size[0] * scene.size[1]
    is_large = pixels > _POSTER_PIXELS or pixels * scene.samples > _POSTER_SAMPLES
    return is_large or work_folder(path).exists()


class _Slow(Exception):
    """The picture has proved to be a poster. `strips` gives all of it, drawing nothing twice."""

    def __init__(self, strips: Iterator[Pixels]) -> None:
        self.strips = strips


def _while_quick(strips: Iterator[Pixels], height: int) -> Iterator[Pixels]:
    deadline, drawn = monotonic() + _POSTER_SECONDS, []
    for strip in strips:
        drawn.append(strip)
        if monotonic() > deadline and sum(map(len, drawn)) < height:
            raise _Slow(chain(drawn, strips))
        yield strip
