"""`zoomer still`"""

from typing import Annotated

from typer import Option

from zoomer.cli import flags
from zoomer.cli.display import Display
from zoomer.support.options import Options


def still(
    scene: Annotated[
        str | None, flags.scene_argument("A scene file or a shipped scene's name.")
    ] = None,
    output: Annotated[
        str | None,
        Option(
            "--output", "-o", metavar="PATH", help=".png, .jpg, .npz or a folder [output/NAME.png]"
        ),
    ] = None,
    time: Annotated[
        str | None, Option(metavar="SECONDS", help="The view at this time, beat or bar.")
    ] = None,
    frame: Annotated[int | None, Option(metavar="N", help="The view of this frame.")] = None,
    center: Annotated[
        flags.Pair, Option(metavar="RE IM", help="The view's centre; or RE+IMi.")
    ] = None,
    zoom: Annotated[str | None, Option(metavar="Z", help="Half the shorter side.")] = None,
    magnification: Annotated[str | None, Option(metavar="M", help="2 / zoom.")] = None,
    bounds: Annotated[
        tuple[str, str, str, str] | None,
        Option(metavar="XMIN XMAX YMIN YMAX", help="A rectangle to fit inside the picture."),
    ] = None,
    maxiter: Annotated[str | None, Option(metavar="N", help="A number, or auto.")] = None,
    julia: Annotated[flags.Pair, Option(metavar="RE IM", help="The Julia set of this c.")] = None,
    size: flags.Size = None,
    samples: flags.Samples = None,
    quality: flags.Quality = None,
    look: flags.Look = None,
    palette: flags.Palette = None,
    bit_depth: Annotated[int, Option(metavar="8|16", help="Bits a channel, for PNG.")] = 8,
    distance: Annotated[bool, Option("--distance", help="Add distances to a .npz.")] = False,
    keep_samples: flags.Keep = False,
    backend: flags.Backend = "auto",
    precision: flags.Floats = "auto",
    quiet: flags.Quiet = False,
) -> None:
    """Render one picture, by default of the last keyframe."""
    from zoomer.analysis import camera_of
    from zoomer.library.api import render_still
    from zoomer.scene import still_scene
    from zoomer.scene.shots import shot_at

    with Display(quiet) as display:
        shown = flags.apply_flags(
            flags.open_scene(scene, display),
            size,
            samples,
            quality,
            julia=flags.point_of(julia),
            look=look,
            palette=palette,
        )
        when = flags.moment(shown, time, frame)
        moved = {
            "center": flags.point_of(center),
            "zoom": zoom,
            "magnification": magnification,
            "bounds": bounds,
        }
        if maxiter is not None or any(value is not None for value in moved.values()):
            view = None if when is None else camera_of(shot_at(shown, when), display).at(when)
            shown, when = still_scene(shown, view, maxiter=maxiter, **moved), None
        path = flags.destination(output, f"{shown.name}.png")
        options = Options(backend=backend, precision=precision, keep_samples=keep_samples)
        render_still(
            shown,
            path,
            when,
            bit_depth=bit_depth,
            distance=distance,
            options=options,
            progress=display,
        )
    print(path)


rewrite_arguments = flags.rewrite_points
