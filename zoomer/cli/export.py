"""`zoomer export`"""

from typing import Annotated

from typer import Option

from zoomer.cli import flags
from zoomer.cli.display import Display


def export(
    scene: Annotated[str, flags.scene_argument("A scene, location, picture or video.")],
    output: Annotated[
        str | None,
        Option(
            "--output", "-o", metavar="PATH", help=".kfr, .f3.toml or a folder [output/NAME.kfr]"
        ),
    ] = None,
    time: Annotated[str | None, Option(metavar="SECONDS", help="The view at this time.")] = None,
    frame: Annotated[int | None, Option(metavar="N", help="The view of this frame.")] = None,
    size: flags.Size = None,
    quiet: flags.Quiet = False,
) -> None:
    """Write a view for Kalles Fraktaler or Fraktaler 3."""
    from zoomer.library.api import plan
    from zoomer.locations.export import check_exportable, export_view
    from zoomer.scene import override
    from zoomer.scene.shots import shot_at
    from zoomer.support.files import refuse_to_replace

    with Display(quiet) as display:
        shown = override(flags.open_scene(scene, display), size=size)
        path = flags.destination(output, f"{shown.name}.kfr")
        refuse_to_replace(shown.input_files, path)
        when = flags.moment(shown, time, frame)
        if when is None:
            when = shown.time_of_still
        check_exportable(shown := shot_at(shown, when), path)
        view = plan(shown, progress=display).at(when)
        for warning in export_view(
            shown.model_copy(update={"color": view.color or shown.color}), view, path, display
        ):
            display.warn(warning)
    print(path)
