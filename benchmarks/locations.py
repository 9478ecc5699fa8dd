"""The Mandelbrot views that zoomer and its peers are timed on.

The `deep-*` views are Kalles Fraktaler's benchmark locations: 5e227 and 4e533 were found by
Dinkydau, 1e1086 by Olbaid-ST. The `shark*` views are FractalShark's presets.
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
    size: tuple[int, int] = 1920, 1080
    """At which it is timed."""


def _load(file: str) -> dict[str, Location]:
    views = json.loads(Path(__file__).with_name(file).read_text(encoding="utf-8"))
    return {
        view["name"]: Location(
            view["name"],
            tuple(view["center"]),
            view["magnification"],
            view["maxiter"],
            tuple(view.get("size", Location.size)),
        )
        for view in views
    }


LOCATIONS = _load("locations.json")  # by name, shallowest first
HARD_LOCATIONS = _load("hard_locations.json")  # high periods, great depth, a minibrot's edge
