"""Colours that meet at a loop's seam.

The last view of an endless zoom is the first again, with every count higher by one amount. So the
palette has to turn evenly with the count, and a whole number of times over that amount.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from zoomer.color.modes import ColorMap, Lookup, lookup_of, transfer_of
from zoomer.palettes.spaces import Floats
from zoomer.planner.plan import Seam
from zoomer.scene import Color

_FEWEST_TURNS = 0.25  # Over the loop. With fewer, a view would have one colour.
_KNOTS_A_TURN, _MOST_KNOTS = 32, 1 << 15
_TURNS_BELOW, _TURNS_ABOVE = 64, 256  # How far the knots reach beyond the two views.
_LOWEST_COUNT = -64

# Those of kernels/color/palette.h, from the smooth count plus 4.
_TRANSFERS: dict[str, Callable[[float], float]] = {
    "linear": lambda x: x - 4,
    "sqrt": lambda x: math.sqrt(x) - 2,
    "log": lambda x: math.log2(x) - 2,
    "cbrt": math.cbrt,
    "fourth-root": lambda x: x**0.25,
    "log-log": lambda x: math.log1p(math.log1p(x)),
    "atan": math.atan,
}


def evenly_turning(color: Color) -> Color:
    is_curved = lookup_of(color) == Lookup.CYCLIC
    return color.model_copy(update={"transfer": "linear", "ripple": 0.0}) if is_curved else color


def close_loop(color: Color, color_map: ColorMap, seam: Seam) -> ColorMap:
    """The nearest map for `evenly_turning(color)`. The first view's median keeps its colour."""
    lookup, cycle = lookup_of(color), seam.cycle or color_map.cycle
    if not cycle or lookup not in (Lookup.CYCLIC, Lookup.EQUALISED):
        return color_map
    first, last = (
        _measure(color, color_map, count) / (color_map.unit * cycle)
        for count in (seam.median, seam.median + seam.shift)
    )
    others, sign = seam.turns + color.distance_shift * seam.doublings, math.copysign(1, seam.shift)
    turns = round(last - first + others) - others
    turns += sign * max(0, math.ceil(_FEWEST_TURNS - sign * turns))
    period = seam.shift / turns
    if lookup == Lookup.CYCLIC:
        return replace(color_map, unit=period / cycle, offset=first - seam.median / period)
    counts, step = _even_knots(seam, period)
    homes = color_map.homes
    if homes is not None:
        home = np.interp(seam.median, color_map.knots, homes)
        homes = home - (counts - seam.median) / seam.shift * seam.doublings
    lead = (seam.median - counts[0] - first * period) / step
    return replace(color_map, knots=counts, homes=homes, unit=period / step / cycle, lead=lead)


def _measure(color: Color, color_map: ColorMap, count: float) -> float:
    if lookup_of(color) == Lookup.CYCLIC:
        return _TRANSFERS[transfer_of(color)](max(count + 4, 0.5))
    knots = color_map.knots
    return float(np.interp(count, knots, np.arange(len(knots)))) - color_map.lead


def _even_knots(seam: Seam, period: float) -> tuple[Floats, float]:
    """With their spacing, of which the shift is a whole multiple."""
    low, high = sorted((seam.median, seam.median + seam.shift))
    low, high = max(low - _TURNS_BELOW * period, _LOWEST_COUNT), high + _TURNS_ABOVE * period
    finest = max(period / _KNOTS_A_TURN, (high - low) / _MOST_KNOTS)
    step = abs(seam.shift) / math.ceil(abs(seam.shift) / finest)
    return low + step * np.arange(math.ceil((high - low) / step) + 1.0), step
