"""`zoomer export`"""

from pathlib import Path
from typing import Annotated

from typer import Option

from zoomer.cli import flags
from zoomer.cli.display import Display
from zoomer.errors import InputError


def export(
    scene: Annotated[str, flags.scene_argument("A scene, location, picture or video.")],
    output: Annotated[
        Path | None, Option("--output", "-o", help=".kfr or .f3.toml [output/NAME.kfr]")
    ] = None,
    time: Annotated[str | None, Option(metavar="SECONDS", help="The view at this time.")] = None,
    frame: Annotated[int | None, Option(metavar="N", help="The view of this frame.")] = None,
    size: flags.Size = None,
    quiet: flags.Quiet = False,
) -> None:
    """Write a view for Kalles Fraktaler or Fraktaler 3."""
    from zoomer.api import plan
    from zoomer.locations.export import check_exportable, export_view
    from zoomer.palettes import split_entry
    from zoomer.scene import find_scene, override

    with Display(quiet) as display:
        shown = override(flags.open_scene(scene, display), size=size)
        path = output or Path("output", f"{shown.name}.kfr")
        if path.exists() and path.samefile(find_scene(split_entry(scene)[0])):
            raise InputError(f"{path}: is the file being read; choose another name with -o")
        check_exportable(shown, path)
        when = flags.moment(shown, time, frame)
        if when is None:
            when = shown.keyframes[-1].time
        view = plan(shown, progress=display).at(when)
        for warning in export_view(shown, view, path, display):
            display.warn(warning)
    print(path)
