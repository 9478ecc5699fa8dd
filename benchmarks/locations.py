"""The Mandelbrot views that zoomer and its peers are timed on.

The `deep-*` views are Kalles Fraktaler's benchmark locations: 5e227 and 4e533 were found by
Dinkydau, 1e1086 by Olbaid-ST.
"""

import json
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Location:
    """A view whose shorter side is 4 / magnification. Strings keep every digit."""

    name: str
    center: tuple[str, str]
    magnification: str
    maxiter: int


def _load() -> dict[str, Location]:
    views = json.loads(Path(__file__).with_suffix(".json").read_text(encoding="utf-8"))
    return {
        view["name"]: Location(
            view["name"], tuple(view["center"]), view["magnification"], view["maxiter"]
        )
        for view in views
    }


LOCATIONS = _load()  # by name, shallowest first
