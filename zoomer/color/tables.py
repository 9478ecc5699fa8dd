"""A colour map on a back end: `Palette` of kernels/color/palette.h."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from zoomer.backend import Arguments, Backend, Buffer, Program, pack
from zoomer.backend.abi import constant
from zoomer.color.modes import ColorMap, Lookup, interior_of, lookup_of, outputs_for, transfer_of
from zoomer.palettes.spaces import Floats, linear_light, premultiplied
from zoomer.scene import Color

_TABLE_BITS, _LOG_BITS = constant("TABLE_BITS"), constant("LOG_BITS")

# Those in which kernels/color/palette.h gives each transfer curve of a high count.
_UNITS = {
    "linear": 1.0,
    "sqrt": 2.0 ** -constant("SQRT_BITS"),
    "log": 2.0**-_LOG_BITS,
    "cbrt": 2.0 ** -constant("CBRT_BITS"),
    "fourth-root": 2.0 ** -constant("FOURTH_ROOT_BITS"),
    "log-log": math.log(2) * 2.0**-_LOG_BITS,
    "atan": 1.0,
}

# After the point of a knot. Any count fits with the first, and any excess with the second.
_FEWEST_BITS, _MOST_BITS = 12, 24

_BEYOND_ANY_COUNT = 2.0**64

_ROUNDING = np.float64(2.0**-16)  # Of a smooth count in float32, whose excess is at most 127.

# Float32 holds counts exactly up to here.
_WHOLE_IN_SINGLE = 1 << 24

# Float32 misplaces a sample by up to about 2^-22 of its distance along the palette. Up to this many
# entries along, that is a quarter of an entry.
_ENTRIES_IN_SINGLE = 1 << 20

# The count at which each transfer curve of kernels/color/palette.h reaches a value.
_UNTRANSFERRED: dict[str, Callable[[float], float]] = {
    "linear": lambda value: value,
    "sqrt": lambda value: (value + 2) ** 2 - 4,
    "log": lambda value: 2 ** min(value + 2, 64) - 4,
}


class ColorTables:
    """The palette and the knots of one value of the colour settings."""

    def __init__(self, backend: Backend, color: Color, color_map: ColorMap, *, alpha: bool) -> None:
        self._backend, self.color_map, self.lookup = backend, color_map, lookup_of(color)
        self.mean: Floats = color_map.palette.mean(axis=0)
        self._light = np.vstack([color_map.palette, premultiplied(interior_of(color))[:3]])
        is_layered = alpha or any(outputs_for(color).defines.values())
        colors = np.sqrt(self._light) if is_layered else self._light
        self._transfer = transfer = transfer_of(color) if self.lookup == Lookup.CYCLIC else "linear"
        knots, homes = color_map.knots, color_map.homes
        knot_bits = 0 if self.lookup == Lookup.BANDED else _bits_for(knots)
        ranges = _knot_ranges(knots)
        self._colors = {
            "table": backend.upload(_quads(*colors.T)),
            "entries": len(color_map.palette),
            "trap": np.sqrt(linear_light(color.trap_color)).tolist(),
        }
        self._packed: dict[Program, Arguments] = {}
        self._members = {
            "knots": backend.upload(knots.astype(np.float32)),
            "fine_knots": backend.upload(_fixed_point(knots, knot_bits)),
            "knot_bits": knot_bits,
            "logarithms": backend.upload(_logarithms()) if transfer in ("log", "log-log") else None,
            "intervals": backend.upload(_intervals(knots, homes)),
            "knot_ranges": backend.upload(ranges),
            "last_bucket": len(ranges) - 1,
            "knot_count": len(knots),
            "ripple": color_map.ripple if color.ripple is None else color.ripple,
        }

    def colors(self, program: Program) -> Arguments:
        if program not in self._packed:
            self._packed[program] = pack("Colors", program, **self._colors)
        return self._packed[program]

    def arguments(
        self, program: Program, period: float, offset: float, ramp_end: int, maxiter: int
    ) -> Arguments:
        unit = _UNITS[self._transfer]
        return pack(
            "Palette",
            program,
            colors=self.colors(program),
            maxiter=maxiter,
            single_up_to=math.floor(min(self._float32_limit(1 / period), _WHOLE_IN_SINGLE - 1)),
            rate=_rate_of(unit, period),
            rest_rate=unit / period,
            frequency=1 / period,
            offset=offset if ramp_end else offset % 1,
            ramp_end=ramp_end,
            **self._members,
        )

    @cached_property
    def texels(self) -> Buffer:
        """The palette as texels of kernels/mosaic/texel.h, where light ends at white."""
        levels = np.rint(np.clip(self._light, 0, 1) * constant("TEXEL_WHITE")).astype("<u2")
        return self._backend.upload(np.pad(levels ^ constant("TEXEL_BIAS"), [(0, 0), (0, 1)]))

    def _float32_limit(self, frequency: float) -> float:
        """The count up to which float32 finds a sample's entry of the palette."""
        color_map = self.color_map
        measure = _ENTRIES_IN_SINGLE / (len(color_map.palette) * frequency)
        match self.lookup:
            case Lookup.CYCLIC:
                # The other curves are flatter than the square root.
                inverse = _UNTRANSFERRED.get(self._transfer, _UNTRANSFERRED["sqrt"])
                return float(inverse(min(measure, 1e9)))
            case Lookup.NEARNESS_OR_COUNT:
                return measure
            case Lookup.STEPPED:
                # A count that falls on the very start of an entry must not get the one before.
                return measure if color_map.offset else 0
            case Lookup.EQUALISED:
                # The measure counts knots, so the denser they are, the more rounding matters.
                knots = color_map.knots
                blurred = np.flatnonzero(abs(knots[1:]) / np.diff(knots) + len(knots) > measure)
                return float(knots[blurred[0]]) if blurred.size else math.inf
            case _:
                return math.inf


def _rate_of(unit: float, period: float) -> int:
    """Rounded up, so that a count on the very start of an entry does not get the one before."""
    return (math.ceil(Fraction(unit) / Fraction(period) * 2**64) + 2**63) % 2**64 - 2**63


def _quads(*columns: NDArray[np.floating]) -> NDArray[np.float32]:
    quads = np.zeros((len(columns[0]), 4), np.float32)
    quads[:, : len(columns)] = np.transpose(columns)
    return quads


def _intervals(knots: Floats, homes: Floats | None) -> NDArray[np.float32]:
    high = np.minimum(knots, _BEYOND_ANY_COUNT).astype(np.float32)
    low = np.append(high[0], high[:-1])
    return _quads(low, high - low, np.zeros_like(low) if homes is None else homes)


def _knot_ranges(knots: Floats) -> NDArray[np.uint32]:
    """For `knots_below`. Each range also holds for counts that float32 has rounded into it."""
    shift, counted = 23 - constant("BUCKET_BITS"), knots[:-1]
    highest = 2 * counted[counted < _BEYOND_ANY_COUNT].max(initial=0.5)
    first, last = np.array([1, max(highest, 1)], np.float32).view(np.int32) >> shift
    edges = (np.arange(first + 1, last + 1, dtype=np.int32) << shift).view(np.float32)
    least = np.append(0, np.searchsorted(counted, edges * (1 - _ROUNDING)))
    most = np.searchsorted(counted, np.append(edges * (1 + _ROUNDING), _BEYOND_ANY_COUNT))
    return np.asarray(least | most << 16, np.uint32)


def _logarithms() -> NDArray[np.int64]:
    return _fixed_point(np.log2(1 + np.arange(1 << _TABLE_BITS) / (1 << _TABLE_BITS)), _LOG_BITS)


def _bits_for(knots: Floats) -> int:
    """As many after the point as leave the knots below 2^61."""
    return min(max(61 - math.frexp(abs(knots).max())[1], _FEWEST_BITS), _MOST_BITS)


def _fixed_point(values: Floats, bits: int) -> NDArray[np.int64]:
    """Those beyond any count are cut off, so that every difference fits."""
    return np.rint(np.clip(values * 2.0**bits, -(2.0**61), 2.0**62)).astype(np.int64)
