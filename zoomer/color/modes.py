"""Each colouring mode, as the tables and numbers that kernels/color/palette.h takes."""

from dataclasses import dataclass, field
from enum import IntEnum
from functools import lru_cache
from typing import get_args

import numpy as np

from zoomer.backend.abi import constant
from zoomer.palettes import find_palette
from zoomer.palettes.spaces import Floats, gradient, linear_light, premultiplied
from zoomer.palettes.stops import DEFAULT
from zoomer.planner import ColorFit
from zoomer.sampler.job import Outputs
from zoomer.scene import TRANSPARENT, Color, Fill, Rgb
from zoomer.scene.color import Transfer

TRANSFERS: dict[str, int] = {
    name: constant(name.upper().replace("-", "_")) for name in get_args(Transfer)
}
_CYCLES = dict(zip(TRANSFERS, (64.0, 7.0, 2.0, 2.0, 1.0, 0.25, 0.1), strict=True))
_DISTANCE_CYCLE = 6.0
_RIPPLE = 0.5
_STRIPE_SHIFT = 0.6
_ENTRIES = 1 << 12
_FINE_ENTRIES = 6 << 14

_gradient = lru_cache(maxsize=1)(gradient)  # Most changes of colour leave the palette as it is.


class Lookup(IntEnum):
    """MODE in kernels/color/palette.h."""

    CYCLIC = constant("CYCLIC")
    STEPPED = constant("STEPPED")
    BANDED = constant("BANDED")
    RAMP = constant("RAMP")
    EQUALISED = constant("EQUALISED")
    NEARNESS = constant("NEARNESS")
    NEARNESS_OR_COUNT = constant("NEARNESS_OR_COUNT")


@dataclass(frozen=True)
class ColorMap:
    """What a lookup needs to get from a count to an entry of the palette."""

    palette: Floats
    """Linear light, a row for each entry."""
    cycle: float | None = 1.0
    """The default length of a turn of the palette; None for maxiter."""
    unit: float = 1.0
    """What a cycle of 1 comes to in the kernel's measure."""
    offset: float = 0.0
    lead: float = 0.0
    """The measure at which the palette begins."""
    knots: Floats = field(default_factory=lambda: np.zeros(1))
    ripple: float = 0.0
    homes: Floats | None = None
    """Those of a fitted curve. With them, the palette fades where it turns too fast."""


BY_DISTANCE = {"distance": Lookup.NEARNESS, "distance-count": Lookup.NEARNESS_OR_COUNT}
_LOOKUPS = BY_DISTANCE | {
    "auto": Lookup.EQUALISED,
    "two-tone": Lookup.BANDED,
    "bands": Lookup.BANDED,
    "table": Lookup.STEPPED,
    "hue": Lookup.STEPPED,
    "gradient": Lookup.RAMP,
    "histogram": Lookup.EQUALISED,
    "range": Lookup.EQUALISED,
    "stripes": Lookup.CYCLIC,
    "smooth": Lookup.CYCLIC,
}


def lookup_of(color: Color) -> Lookup:
    return _LOOKUPS[color.mode]


def fades(color: Color) -> bool:
    """Whether the palette fades where it turns too fast. That takes the homes of a fitted curve."""
    return color.mode == "auto"


def outputs_for(color: Color) -> Outputs:
    interior = color.interior_mode != "flat" and color.interior != TRANSPARENT
    layers = color.relief, color.outline, color.glow, color.distance_shift, interior
    return Outputs(
        distance=any(layers) or color.mode in ("auto", *BY_DISTANCE),
        stripes=color.stripes if stripe_shift_of(color) or color.stripe_depth else 0,
        trap=0 if color.trap == "none" else constant(f"{color.trap.upper()}_TRAP"),
        interior=interior,
    )


def stripe_shift_of(color: Color) -> float:
    usual = _STRIPE_SHIFT if color.mode == "stripes" else 0
    return usual if color.stripe_shift is None else color.stripe_shift


def transfer_of(color: Color) -> str:
    return color.transfer or ("log" if color.mode == "distance" else "sqrt")


def default_cycle(color: Color) -> float:
    """Of the modes that have a transfer curve."""
    if color.mode in BY_DISTANCE:
        return _DISTANCE_CYCLE
    return _CYCLES[transfer_of(color)] * (3 if color.mode == "stripes" else 1)


def is_classic(color: Color) -> bool:
    """These promise exact colours, so they are not dithered."""
    return color.mode in ("two-tone", "bands", "table", "hue", "gradient")


def color_map_for(color: Color, fit: ColorFit | None, *, bit_depth: int) -> ColorMap:
    entries = _FINE_ENTRIES if bit_depth > 8 or is_classic(color) else _ENTRIES

    def blend(default: str = DEFAULT, *, cyclic: bool = True) -> Floats:
        stops = find_palette(color.palette or default)
        return _gradient(stops, color.interpolation, entries, cyclic=cyclic)

    match color.mode:
        case "auto" | "histogram" | "range":
            assert fit
            return ColorMap(
                blend(),
                unit=fit.knots_a_turn,
                lead=fit.lead,
                knots=fit.knots,
                homes=fit.homes,
            )
        case "two-tone":
            return _bands([color.exterior], [])
        case "bands":
            colors: list[Fill] = [*(band.color for band in color.bands), color.interior]
            if color.interior == TRANSPARENT:  # The entry after the last is the interior.
                colors.pop()
            return _bands(colors, [band.up_to or np.inf for band in color.bands])
        case "table":
            return _table(color)
        case "hue":
            return ColorMap(blend("hues"), cycle=None)
        case "gradient":
            return ColorMap(blend("red-green", cyclic=False))
        case "distance" | "distance-count":
            return ColorMap(blend(), default_cycle(color))
        case "stripes":
            return ColorMap(blend(), default_cycle(color))
        case "smooth":
            # A palette or curve of the user's own is shown as it is.
            plain = color.transfer or color.cycle or not isinstance(color.palette, str | None)
            ripple = 0 if plain else _RIPPLE
            return ColorMap(blend(), default_cycle(color), ripple=ripple)


def interior_of(color: Color) -> Fill:
    """A table's colour 0 is the inside."""
    is_listed = color.mode == "table" and color.interior != TRANSPARENT
    return _table_colors(color)[0] if is_listed else color.interior


def _bands(colors: list[Fill], bounds: list[float]) -> ColorMap:
    knots = np.array([*bounds, np.inf], np.float64)
    light = np.array([premultiplied(color)[:3] for color in colors])
    return ColorMap(light, knots=knots)


def _table_colors(color: Color) -> tuple[Rgb, ...]:
    return find_palette(color.palette or DEFAULT).colors


def _table(color: Color) -> ColorMap:
    """Count k takes colour k, and after the last colour they start again at 1."""
    colors = _table_colors(color)
    outside = colors[1:] or colors
    return ColorMap(linear_light(outside), len(outside), offset=-0.5 / len(outside))
