"""`zoomer palettes`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from zoomer.cli import flags
from zoomer.cli.display import Display


def palettes(
    names: Annotated[
        list[str] | None,
        Argument(help="Palette names or files. Without any, zoomer's own, and its looks."),
    ] = None,
    output: Annotated[Path, Option("--output", "-o", help=".png or .jpg")] = Path(
        "output/palettes.png"
    ),
    quiet: flags.Quiet = False,
) -> None:
    """Write a sheet of the looks and palettes."""
    from zoomer.gallery.swatches import write_swatches

    with Display(quiet) as display:
        write_swatches(names or [], output, display)
    print(output)
