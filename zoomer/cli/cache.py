"""`zoomer cache`"""

from typing import Annotated, Literal

from typer import Argument, Option

from zoomer.cli.display import Display


def cache(
    action: Annotated[Literal["show", "clear"], Argument(help="What to do.")] = "show",
    kind: Annotated[
        Literal["kernels", "orbits", "samples", "songs"] | None, Argument(help="Only this part.")
    ] = None,
    clear: Annotated[bool, Option("--clear", help="The same as `cache clear`.")] = False,
) -> None:
    """Show or clear what is stored between runs."""
    from zoomer.support import cache as stored

    kinds = [kind] if kind else stored.KINDS
    with Display(quiet=False) as display:
        if clear or action == "clear":
            stored.clear(kinds)
        display.print("\n".join(stored.summary(kinds)))
