"""An entry of Fractint's `.par`. Its screen is 4:3, and may show any parallelogram."""

import math
from pathlib import Path

from gmpy2 import mpq

from zoomer.errors import InputError
from zoomer.locations.fields import MAXITER, Data, Fields, eight_bit, linear_view
from zoomer.palettes import find_palette
from zoomer.palettes.entries import Entry, names_of, pick
from zoomer.palettes.files.fractint import par_entries, par_settings, unpack_colors
from zoomer.scene import Point, hex_color, values
from zoomer.scene.numbers import number
from zoomer.scene.paths import is_file
from zoomer.scene.spelling import describe_value
from zoomer.text import LineError

# Each type's plane, and its power; or None where the third parameter gives that.
_TYPES = {
    **dict.fromkeys(("mandel", "mandelfp"), (False, 2)),
    **dict.fromkeys(("julia", "juliafp"), (True, 2)),
    "mandel4": (False, 4),
    "julia4": (True, 4),
    "manzpower": (False, None),
    "julzpower": (True, None),
}
_ASPECT = mpq(4, 3)
_USUAL_MAXITER = 150
_HARMLESS = (
    *("reset", "float", "passes", "periodicity", "video", "savename", "symmetry", "cycle"),
    *("sound", "hertz", "orbit", "showorbit", "polyphony", "wavetype", "volume", "attack"),
    *("decay", "sustain", "srelease", "scalemap", "screencoords", "viewwindows", "fillcolor"),
)


def choose_entry(text: str, wanted: str | None) -> Fields:
    """Unless one is asked for, the first of a type that zoomer has."""
    entries = par_entries(text)
    if not entries:
        raise LineError("has no entry like 'name { type=mandel ... }'; is it Fractint's?")
    usable = [entry for entry in entries if _is_usable(entry)]
    entry = pick(entries, wanted) if wanted else (usable or entries)[0]
    fields = Fields(par_settings(entry), name=entry.name)
    if not wanted and len(usable) > 1:
        fields.warn(
            entry.name, f"taken, as the first entry; FILE#NAME picks from {names_of(usable)}"
        )
    return fields


def _is_usable(entry: Entry) -> bool:
    settings = par_settings(entry)
    kind = settings["type"].value.lower() if "type" in settings else None
    return kind in _TYPES if kind else bool(settings.keys() & {"corners", "center-mag"})


def read_fractint(fields: Fields) -> Data:
    if not fields.entries.keys() & {"type", "corners", "center-mag"}:
        fields.refuse("center-mag", "is missing; a location needs this or corners")
    is_julia, power = fields.read("type", _type, _TYPES["mandel"])
    if fields.problems:
        return {}
    params = [*fields.read("params", lambda text: _numbers(text, range(11)), []), *[mpq(0)] * 4]
    if power is None and (params[3] or params[2] not in range(2, 9)):
        fields.refuse("params", "zoomer has only the whole powers from 2 to 8")
    if not is_julia and any(params[:2]):
        fields.refuse("params", "zoomer does not have orbits that start at c plus a constant")
    left = mpq(-5, 2) if power == 2 and not is_julia else mpq(-2)
    view = fields.read("center-mag", _center_mag) or fields.read("corners", _corners)
    data: Data = view or _corners(f"{float(left)}/{float(left + 4)}/-1.5/1.5")
    data["keyframes"][0]["maxiter"] = fields.read("maxiter", MAXITER, _USUAL_MAXITER)
    data["fractal"] = {"power": power or params[2], "julia": params[:2] if is_julia else None}
    data["color"] = _color(fields, is_julia)
    fields.warn_of_the_rest(_HARMLESS)
    return data


def _type(text: str) -> tuple[bool, int | None]:
    if text.lower() not in _TYPES:
        raise ValueError(f"zoomer does not have {describe_value(text)}; see docs/importing.md")
    return _TYPES[text.lower()]


def _numbers(text: str, counts: range) -> list[mpq]:
    if len(parts := text.rstrip("/").split("/")) not in counts:
        raise ValueError(f"needs from {counts[0]} to {counts[-1]} numbers, with / between them")
    return [number(part or 0) for part in parts]


def _center_mag(text: str) -> Data:
    """The centre, 1 over half the height, the width's further factor, the turn and the lean."""
    x, y, magnification, factor, *angles = [*_numbers(text, range(3, 7)), *[mpq(0)] * 3][:6]
    if not magnification or max(map(abs, angles)) > 10**6:
        raise ValueError("has a magnification of 0, or an angle that is far too large")
    turn, lean = (math.radians(float(angle)) for angle in angles)
    cos, sin, slant = map(mpq, (math.cos(turn), -math.sin(turn), math.tan(lean)))
    height, width = 1 / magnification, 1 / (magnification * (factor or 1))
    up = height * (slant * cos - sin), height * (slant * sin + cos)
    return linear_view(values.point((x, y)), (width * cos, width * sin), up)


def _corners(text: str) -> Data:
    """Of the top left, the bottom right and, if it is not square to those, the bottom left."""
    left, right, bottom, top, *third = map(values.coordinate, _numbers(text, range(4, 7)))
    x, y = third if len(third) == 2 else (left, bottom)
    across: Point = (right - x) / 2 / _ASPECT, (bottom - y) / 2 / _ASPECT
    return linear_view(
        ((left + right) / 2, (bottom + top) / 2), across, ((left - x) / 2, (top - y) / 2)
    )


def _color(fields: Fields, is_julia: bool) -> Data:
    """A count takes the colour of its number, and colour 0 is left out of the cycle."""
    colors = fields.read("colors", lambda text: _colors(text, fields))
    inside = fields.read("inside", str, "1")
    if not colors or len(colors) < 2:
        return {}
    if not (is_index := inside.isascii() and inside.isdigit() and len(inside) < 4):
        fields.warn("inside", "ignored: the interior takes colour 0")
    # Its orbits start at c, which is our first step, and are counted at radius 2.
    offset = (0.5 + (not is_julia)) / (len(colors) - 1)
    return {
        "palette": colors[1:],
        "interior": colors[int(inside) % len(colors) if is_index else 0],
        "mode": "smooth",
        "transfer": "linear",
        "interpolation": "rgb",
        "cycle": len(colors) - 1,
        "offset": round(-offset % 1, 6),
    }


def _colors(text: str, fields: Fields) -> list[str] | None:
    if not text.startswith("@"):
        return eight_bit(unpack_colors(text))
    name = Path(text[1:].replace("\\", "/")).stem[:100] + ".map"
    path = fields.folder and fields.folder / name
    try:
        if path and is_file(path):
            return list(map(hex_color, find_palette(path).colors))
    except InputError as error:
        raise ValueError(str(error)) from None
    fields.warn("colors", f"ignored, since {name!r} is not beside this file")
    return None
