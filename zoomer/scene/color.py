"""The `color` section."""

import re
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Final, Literal

from pydantic import Field, field_validator

from zoomer.palettes import Rgb, address_colors, find_palette, split_entry
from zoomer.scene.keys import (
    ANGLE,
    CYCLE,
    DEGREE,
    LAYER,
    OFFSET,
    ChangeCost,
    Section,
    ValueType,
    at_most,
    one_of,
    real,
    whole,
)
from zoomer.scene.limits import LIMITS
from zoomer.scene.looks import LOOKS
from zoomer.scene.paths import file_beside
from zoomer.scene.spelling import describe_value, nearest, squash, token
from zoomer.support.errors import InputError

Palette = str | tuple[Rgb, ...] | Path
Mode = Literal[
    "auto",
    "smooth",
    "two-tone",
    "bands",
    "table",
    "hue",
    "gradient",
    "histogram",
    "stripes",
    "range",
    "distance",
    "distance-count",
]
Transfer = Literal["linear", "sqrt", "log", "cbrt", "fourth-root", "log-log", "atan"]
Interpolation = Literal["oklab", "rgb", "hsv"]
MaterialName = Literal["satin", "matte", "gloss", "metal", "glass", "slopes"]
Trap = Literal["none", "point", "ring", "cross"]
InteriorMode = Literal["flat", "period", "distance"]
Highlights = Literal["clip", "roll-off", "keep"]
Fill = Rgb | Literal["transparent"]

TRANSPARENT: Final = "transparent"
BLACK: Rgb = (0.0, 0.0, 0.0)
WHITE: Rgb = (1.0, 1.0, 1.0)


def rgb(value: object) -> Rgb:
    """`#rrggbb`, `#rgb` or a CSS name; from Python also a triple, which is rounded to 8 bits."""
    if isinstance(value, tuple) and len(value) == 3 and all(map(_is_channel, value)):
        value = hex_color(value)
    if not isinstance(value, str):
        raise ValueError(
            f'expected a colour such as "#ff8800" or orange, not {describe_value(value)}'
        )
    text = token(value)
    if not re.fullmatch("#[0-9a-f]{3}|#?[0-9a-f]{6}", text):
        text = _css_color(value)
    digits = text.lstrip("#")
    red, green, blue = bytes.fromhex(digits if len(digits) == 6 else re.sub("(.)", r"\1\1", digits))
    return red / 255, green / 255, blue / 255


def _fill(value: object) -> Fill:
    return TRANSPARENT if isinstance(value, str) and token(value) == TRANSPARENT else rgb(value)


def hex_color(color: Rgb) -> str:
    return "#" + bytes(round(255 * channel) for channel in color).hex()


def _is_channel(value: object) -> bool:
    return isinstance(value, int | float) and 0 <= value <= 1


def _css_color(name: str) -> str:
    from PIL.ImageColor import colormap, getrgb

    if squash(name) in colormap:
        return bytes(getrgb(squash(name))).hex()
    guess = nearest(name, colormap)
    fix = f"did you mean {guess}?" if guess else 'write "#rrggbb", "#rgb" or a CSS name'
    raise ValueError(f"{describe_value(name)} is not a colour; {fix}")


def _palette(value: object, folder: Path | None) -> Palette:
    if isinstance(value, list | tuple):
        return _color_list(value)
    if not isinstance(value, str | Path):
        raise ValueError(
            f"expected a name, a list of colours or a file, not {describe_value(value)}"
        )
    if isinstance(value, str) and (colors := address_colors(value)):
        return _color_list(colors)
    if isinstance(value, Path) or re.search(r"[./\\]", value):
        _, entry = split_entry(value)
        path = file_beside(str(value).rpartition("#")[0] if entry else value, folder)
        return _check_exists(path.with_name(f"{path.name}#{entry}") if entry else path)
    if re.search("[#,]", value):
        return _color_list(value.replace(",", " ").split())
    return _check_exists(token(value))


def _color_list(items: list[object] | list[str] | tuple[object, ...]) -> tuple[Rgb, ...]:
    if not 1 <= len(items) <= LIMITS.colors:
        raise ValueError(f"needs from 1 to {LIMITS.colors:,} colours, not {len(items):,}")
    return tuple(map(rgb, items))


def _check_exists(palette: str | Path) -> str | Path:
    try:
        find_palette(palette)
    except InputError as error:
        raise ValueError(str(error)) from error
    return palette


def _write_palette(palette: Palette) -> object:
    return [hex_color(color) for color in palette] if isinstance(palette, tuple) else palette


MODE = one_of(Mode)
_LENGTH = real(1e-6, 1e12)
RGB = ValueType(rgb, {"type": "string"}, hex_color)
FILL = ValueType(_fill, RGB.schema, lambda fill: fill if fill == TRANSPARENT else hex_color(fill))
PALETTE = ValueType(
    _palette,
    {"anyOf": [{"type": "string"}, {"type": "array", "items": {"type": "string"}, "minItems": 1}]},
    _write_palette,
    needs_folder=True,
)


class Band(Section):
    """A range of counts with one colour."""

    up_to: Annotated[int | None, whole(1, LIMITS.maxiter)] = Field(
        None, description="The band's highest count. The last band may leave it out."
    )
    color: Annotated[Rgb, RGB] = Field(description="The band's colour.")


class Color(Section):
    """How counts become colours."""

    look: Annotated[str | None, one_of(tuple(LOOKS)), ChangeCost.SAMPLES] = Field(
        None, description="A named, complete style. Other keys override it."
    )
    mode: Annotated[Mode, MODE, ChangeCost.SAMPLES] = Field("smooth", description="The colouring.")
    palette: Annotated[Palette | None, PALETTE, ChangeCost.COLORS] = Field(
        None, description="A name, a list of colours or a file beside the scene."
    )
    interior: Annotated[Fill, FILL, ChangeCost.COLORS] = Field(
        BLACK, description="Points that do not escape."
    )
    exterior: Annotated[Fill, FILL, ChangeCost.COLORS] = Field(
        WHITE, description="Points that escape, in two-tone or beyond a glow."
    )
    background: Annotated[Fill, FILL, ChangeCost.COLORS] = Field(
        BLACK, description="What lies behind an IFS."
    )
    cycle: Annotated[float | None, CYCLE, ChangeCost.COLORS] = Field(
        None, description="The length of one turn through the palette."
    )
    offset: Annotated[float, OFFSET, ChangeCost.COLORS] = Field(
        0.0, description="Shifts the palette, in cycles."
    )
    transfer: Annotated[Transfer | None, one_of(Transfer, squareroot="sqrt"), ChangeCost.COLORS] = (
        Field(None, description="The curve that counts go through before the palette.")
    )
    interpolation: Annotated[Interpolation, one_of(Interpolation), ChangeCost.COLORS] = Field(
        "oklab", description="The space in which the palette's colours are blended."
    )
    ripple: Annotated[float | None, real(0, 1), ChangeCost.COLORS] = Field(
        None, description="The strength of a fine ripple laid over the palette."
    )
    relief: Annotated[float, real(0, 1), ChangeCost.LIGHT, LAYER] = Field(
        0.0, description="The strength of the lighting."
    )
    light: Annotated[float, ANGLE, ChangeCost.LIGHT] = Field(
        45.0, description="The light's direction, in degrees."
    )
    light_elevation: Annotated[float, real(5, 90, DEGREE), ChangeCost.LIGHT] = Field(
        40.0, description="The light's height above the horizon, in degrees."
    )
    light_color: Annotated[Rgb, RGB, ChangeCost.LIGHT] = Field(
        WHITE, description="The light's colour."
    )
    material: Annotated[MaterialName, one_of(MaterialName), ChangeCost.LIGHT] = Field(
        "satin", description="How the relief reflects the light."
    )
    specular: Annotated[float, real(0, 10), ChangeCost.LIGHT] = Field(
        1.0, description="Multiplies the material's highlights."
    )
    bevel: Annotated[float, _LENGTH, ChangeCost.LIGHT] = Field(
        2.0, description="How far from the set the relief levels out, in % of the shorter side."
    )
    outline: Annotated[float, real(0, 1000), ChangeCost.LIGHT, LAYER] = Field(
        0.0, description="The width of distance shading, in pixels."
    )
    outline_color: Annotated[Rgb | None, RGB, ChangeCost.LIGHT] = Field(
        None, description="The outline's colour, if not the interior's."
    )
    outline_opacity: Annotated[float, real(0, 1), ChangeCost.LIGHT] = Field(
        1.0, description="Below 1, the palette shows through where the set is dense."
    )
    glow: Annotated[float, real(0, 100), ChangeCost.LIGHT, LAYER] = Field(
        0.0, description="Keeps the palette this near the set, in % of the shorter side."
    )
    stripes: Annotated[int, whole(1, 16), ChangeCost.SAMPLES] = Field(
        5, description="The density of stripes."
    )
    stripe_shift: Annotated[float | None, real(-10, 10), ChangeCost.COLORS, LAYER] = Field(
        None, description="How far stripes move the palette, in turns."
    )
    stripe_depth: Annotated[float, real(0, 1), ChangeCost.COLORS, LAYER] = Field(
        0.0, description="How deeply stripes are engraved."
    )
    distance_shift: Annotated[float, real(-10, 10), ChangeCost.COLORS, LAYER] = Field(
        0.0, description="Turns of the palette for each halving of the distance from the set."
    )
    distance_unit: Annotated[float, _LENGTH, ChangeCost.COLORS] = Field(
        1.0, description="For the distance modes, in % of the shorter side."
    )
    trap: Annotated[Trap, one_of(Trap), ChangeCost.SAMPLES] = Field(
        "none", description="The orbit trap's shape."
    )
    trap_color: Annotated[Rgb, RGB, ChangeCost.COLORS] = Field(
        WHITE, description="The orbit trap's colour."
    )
    interior_mode: Annotated[InteriorMode, one_of(InteriorMode), ChangeCost.SAMPLES] = Field(
        "flat", description="What colours the interior."
    )
    bloom: Annotated[float, real(0, 1), ChangeCost.DEVELOPING] = Field(
        0.0, description="The strength of a soft halo round what is bright."
    )
    exposure: Annotated[float, real(-16, 16), ChangeCost.DEVELOPING] = Field(
        0.0, description="Brightens the picture, in stops."
    )
    highlights: Annotated[Highlights, one_of(Highlights, roll="roll-off"), ChangeCost.LIGHT] = (
        Field("clip", description="What becomes of light that is brighter than white.")
    )
    bands: Annotated[tuple[Band, ...], at_most(LIMITS.bands), ChangeCost.COLORS] = Field(
        (), description="Ranges of counts in rising order, for the bands mode."
    )

    @field_validator("bands")
    @classmethod
    def _bands_rise(cls, bands: tuple[Band, ...]) -> tuple[Band, ...]:
        for number, (band, following) in enumerate(pairwise(bands), start=1):
            if band.up_to is None:
                raise ValueError(f"band {number} needs up_to; only the last may leave it out")
            if following.up_to is not None and following.up_to <= band.up_to:
                raise ValueError(f"up_to must rise, but {following.up_to} follows {band.up_to}")
        return bands
