"""The views that zoomer and its peers are timed on.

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
    formula: str = "mandelbrot"
    stretch: float = 1
    stretch_angle: float = 0
    credit: str = ""


def _load(file: str) -> dict[str, Location]:
    views = json.loads(Path(__file__).with_name(file).read_text(encoding="utf-8"))
    fields = (
        {k: tuple(v) if isinstance(v, list) else v for k, v in view.items()} for view in views
    )
    return {each["name"]: Location(**each) for each in fields}


LOCATIONS = _load("locations.json")  # by name, shallowest first
HARD_LOCATIONS = _load("hard_locations.json")  # high periods, great depth, a minibrot's edge
FOLDED_LOCATIONS = _load("folded_locations.json")  # past 1e-50, with counts over 10,000

# On the way here, the Burning Ship needs a stretch of up to 63.
SHEARED_SHIP = "-1.73148296244102934957935107513741", "-0.00061703694929482215925182521858"
