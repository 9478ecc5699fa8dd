"""Each colouring mode, as the tables and numbers that kernels/shade.h takes."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from zoomer.color.spaces import Floats, gradient, linear_light
from zoomer.palettes import find_palette
from zoomer.palettes.stops import DEFAULT
from zoomer.sampler.job import Outputs
from zoomer.scene import Color, Rgb

TRANSFERS = ("linear", "sqrt", "log")
_CYCLE = {"linear": 64.0, "sqrt": 7.0, "log": 2.0}
_RIPPLE = 0.5
_ENTRIES = 1 << 12
_FINE_ENTRIES = 6 << 14

_KNOTS = 1024


class Lookup(IntEnum):
    """MODE in kernels/shade.h."""

    CYCLIC = 0
    STEPPED = 1
    BANDED = 2
    RAMP = 3
    EQUALISED = 4


@dataclass(frozen=True)
class ColorMap:
    """How the kernel gets from a count to an entry of the palette."""

    lookup: Lookup
    palette: Floats
    """Linear light, a row for each entry."""
    cycle: float | None = 1.0
    """The default length of a turn of the palette; None for maxiter."""
    unit: float = 1.0
    """What a cycle of 1 comes to in the kernel's measure."""
    offset: float = 0.0
    knots: Floats = field(default_factory=lambda: np.zeros(1))
    ripple: float = 0.0


Survey = Callable[[], list[Floats]]
"""Gives the smooth counts of some samples of each of a number of views along the path."""


def outputs_for(color: Color) -> Outputs:
    stripes = color.stripes if color.mode == "stripes" else 0
    return Outputs(distance=color.relief > 0 or color.outline > 0, stripes=stripes)


def transfer_of(color: Color) -> str:
    return color.transfer or "sqrt"


def is_classic(color: Color) -> bool:
    """These promise exact colours, so they are not dithered."""
    return color.mode in ("two-tone", "bands", "table", "hue", "gradient")


def color_map_for(color: Color, survey: Survey, *, bit_depth: int) -> ColorMap:
    entries = _FINE_ENTRIES if bit_depth > 8 or is_classic(color) else _ENTRIES

    def blend(default: str = DEFAULT, *, cyclic: bool = True) -> Floats:
        stops = find_palette(color.palette or default)
        return gradient(stops, color.interpolation, entries, cyclic=cyclic)

    match color.mode:
        case "two-tone":
            return _bands([color.exterior], [])
        case "bands":
            colors = [band.color for band in color.bands] + [color.interior]
            return _bands(colors, [band.up_to or np.inf for band in color.bands])
        case "table":
            return _table(color)
        case "hue":
            return ColorMap(Lookup.STEPPED, blend("hues"), cycle=None)
        case "gradient":
            return ColorMap(Lookup.RAMP, blend("red-green", cyclic=False))
        case "histogram":
            knots, span = fit_quantiles(survey())
            return ColorMap(Lookup.EQUALISED, blend(), unit=span, knots=knots)
        case "stripes":
            return ColorMap(Lookup.CYCLIC, blend(), 3 * _CYCLE[transfer_of(color)])
        case "smooth":
            # A palette or curve of the user's own is shown as it is.
            plain = color.transfer or color.cycle or not isinstance(color.palette, str | None)
            ripple = 0 if plain else _RIPPLE
            return ColorMap(Lookup.CYCLIC, blend(), _CYCLE[transfer_of(color)], ripple=ripple)


def interior_of(color: Color) -> Rgb:
    """A table's colour 0 is the inside."""
    return _table_colors(color)[0] if color.mode == "table" else color.interior


def _bands(colors: list[Rgb], bounds: list[float]) -> ColorMap:
    size = 1 << len(bounds).bit_length()
    knots = np.array(bounds + [np.inf] * (size - len(bounds)), np.float64)
    return ColorMap(Lookup.BANDED, linear_light(colors), knots=knots)


def _table_colors(color: Color) -> tuple[Rgb, ...]:
    return find_palette(color.palette or DEFAULT).colors


def _table(color: Color) -> ColorMap:
    """Count k takes colour k, and after the last colour they start again at 1."""
    colors = _table_colors(color)
    outside = colors[1:] or colors
    return ColorMap(Lookup.STEPPED, linear_light(outside), len(outside), offset=-0.5 / len(outside))


def fit_quantiles(views: list[Floats]) -> tuple[Floats, float]:
    """Rising smooth counts that split the samples evenly, and how many a typical view spans."""
    views = [view for view in views if view.size] or [np.array([0.0, 1.0])]
    shares = np.linspace(0, 1, _KNOTS)
    # Each view counts the same, however much of it is interior.
    knots = np.quantile(np.concatenate([np.quantile(view, shares) for view in views]), shares)
    knots = _smooth(knots) + np.arange(_KNOTS) * max(1e-9, 1e-14 * knots[-1])
    spans = [np.ptp(np.searchsorted(knots, np.quantile(view, [0.002, 0.998]))) for view in views]
    return knots, max(1.0, float(np.median(spans)))


def _smooth(knots: Floats) -> Floats:
    """Sampling noise in the quantiles would show as creases along the contours."""
    window = np.hanning(17)
    padded = np.pad(knots, len(window) // 2, mode="edge")
    return np.convolve(padded, window / window.sum(), mode="valid").astype(np.float64)
