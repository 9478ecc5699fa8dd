"""`zoomer cache`"""

from typing import Annotated, Literal

from typer import Argument, Option


def cache(
    action: Annotated[Literal["show", "clear"], Argument(help="What to do.")] = "show",
    kind: Annotated[
        Literal["kernels", "orbits", "samples"] | None, Argument(help="Only this part.")
    ] = None,
    clear: Annotated[bool, Option("--clear", help="The same as `cache clear`.")] = False,
) -> None:
    """Show or clear what is stored between runs."""
    from zoomer.cache import size

    kinds = [kind] if kind else size.KINDS
    if clear or action == "clear":
        for cleared in kinds:
            size.clear(cleared)
    print(*size.summary(kinds), sep="\n")
