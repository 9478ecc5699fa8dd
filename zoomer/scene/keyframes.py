"""Keyframes as written and with all that they inherit, and the views that lie between them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import accumulate
from typing import Annotated, Literal, NamedTuple

from gmpy2 import mpq
from pydantic import ConfigDict, Field

from zoomer.scene import keys, values
from zoomer.scene.color import Color
from zoomer.scene.fractal import Fractal
from zoomer.scene.keys import ANGLE, CYCLE, OFFSET, POINT, TIME, Section, ValueType
from zoomer.scene.limits import LIMITS
from zoomer.scene.numbers import exact_string
from zoomer.scene.values import ORIGIN, Bounds, Point
from zoomer.support.pixels import Size

Ease = Literal["smooth", "linear", "in", "out", "in-out"]

EASE_SYNONYMS = {"easein": "in", "easeout": "out", "easeinout": "in-out"}

_EASE = keys.one_of(Ease, **EASE_SYNONYMS)
_ZOOM = ValueType(values.zoom, keys.NUMBER_SCHEMA | {"maximum": LIMITS.zoom}, exact_string)
_MAGNIFICATION = ValueType(values.magnification, keys.NUMBER_SCHEMA, exact_string)
_STRETCH = keys.or_auto(keys.real(1 / LIMITS.stretch, LIMITS.stretch))
_BOUNDS = ValueType(values.bounds, keys.array_schema(keys.NUMBER_SCHEMA, 4), keys.exact_strings)


@dataclass(frozen=True)
class Animated:
    """Marks a key of `WrittenKeyframe` as a property that moves between keyframes."""

    interpolation: Literal["linear", "geometric", "point", "stretch"]
    section: Literal["fractal", "color"] | None = None
    """Where the key of the same name gives its value before any keyframe does."""


class WrittenKeyframe(Section):
    """A view at a time. What it leaves out, it inherits from the keyframe before."""

    model_config = ConfigDict(title="Keyframe")

    time: Annotated[Fraction, TIME] = Field(
        Fraction(0), description="Seconds, minutes:seconds, beat N or bar N."
    )
    center: Annotated[Point, POINT] = Field(ORIGIN, description="The middle of the view.")
    zoom: Annotated[mpq, _ZOOM] = Field(
        mpq(2), description="Half the view's shorter side. Smaller is deeper."
    )
    magnification: Annotated[mpq | None, _MAGNIFICATION] = Field(
        None, description="2 / zoom, in place of zoom. Larger is deeper."
    )
    bounds: Annotated[Bounds | None, _BOUNDS] = Field(
        None, description="[xmin, xmax, ymin, ymax], in place of center and zoom."
    )
    rotation: Annotated[float, ANGLE, Animated("linear")] = Field(
        0.0, description="The camera's turn, in degrees."
    )
    stretch: Annotated[float | None, _STRETCH, Animated("stretch")] = Field(
        1.0, description="Widens the view along stretch_angle and narrows it across, or auto."
    )
    stretch_angle: Annotated[float, ANGLE, Animated("stretch")] = Field(
        0.0, description="That direction in the plane, in degrees."
    )
    maxiter: Annotated[int | None, keys.or_auto(keys.whole(1, LIMITS.maxiter))] = Field(
        None, description="The iteration limit, or auto."
    )
    ease: Annotated[Ease, _EASE] = Field("smooth", description="How this keyframe is reached.")
    julia: Annotated[Point | None, POINT, Animated("point", "fractal")] = Field(
        None, description="Moves fractal.julia."
    )
    offset: Annotated[float | None, OFFSET, Animated("linear", "color")] = Field(
        None, description="Moves color.offset."
    )
    cycle: Annotated[float | None, CYCLE, Animated("geometric", "color")] = Field(
        None, description="Moves color.cycle."
    )
    light: Annotated[float | None, ANGLE, Animated("linear", "color")] = Field(
        None, description="Moves color.light."
    )


class Keyframe(Section):
    """A keyframe with nothing left out."""

    time: Fraction
    center: Point
    zoom: mpq
    bounds: Bounds | None
    """Set where `zoom` depends on the picture's shape, so that a new size can fit it again."""
    rotation: float
    stretch: float | None
    stretch_angle: float
    maxiter: int | None
    """None for `auto`, as is `stretch`."""
    ease: Ease
    julia: Point | None
    offset: float
    cycle: float | None
    light: float


@dataclass(frozen=True)
class View:
    """One instant of a scene. Coordinates are exact rationals, whatever the depth."""

    time: Fraction
    center: Point
    zoom: mpq
    rotation: float
    maxiter: int | None
    """None where the scene says `auto`."""
    julia: Point | None
    offset: float
    cycle: float | None
    """None where the colouring's own default holds."""
    light: float
    stretch: float | None = 1.0
    """None where the scene says `auto`, until a plan has worked it out."""
    stretch_angle: float = 0.0
    color: Color | None = field(default=None, compare=False)
    """Its colour settings, but for those above; None for the scene's. Views that differ only in
    these are equal, and `cost_of_change` tells what they can share."""
    blend: tuple[tuple[Color, float], ...] = field(default=(), compare=False)
    """While tracks dissolve one colouring into another: each of them, with its share. `color` is
    then the one that shows most."""


class Property(NamedTuple):
    """A keyframed property. Centre, zoom and maxiter move together, and are not among them."""

    name: str
    interpolation: str
    section: str | None
    may_be_unset: bool


SECTIONS: dict[str | None, type[Section]] = {"fractal": Fractal, "color": Color}

PROPERTIES = tuple(
    Property(
        name,
        mark.interpolation,
        mark.section,
        SECTIONS.get(mark.section, WrittenKeyframe).model_fields[name].default is None,
    )
    for name, key in WrittenKeyframe.model_fields.items()
    for mark in key.metadata
    if isinstance(mark, Animated)
)
"""The one list that the checks, the planner and the explorer read."""


def opening_keyframe(fractal: Fractal, color: Color) -> Keyframe:
    """What the first keyframe inherits from."""
    defaults = {name: WrittenKeyframe.model_fields[name].default for name in Keyframe.model_fields}
    sections = {"fractal": fractal, "color": color}
    starts = {p.name: getattr(sections[p.section], p.name) for p in PROPERTIES if p.section}
    return Keyframe.model_construct(None, **defaults | starts)


def resolve_keyframes(
    opening: Keyframe, written: Iterable[WrittenKeyframe], size: Size
) -> tuple[Keyframe, ...]:
    chain = accumulate(written, lambda before, new: inherit(before, new, size), initial=opening)
    return tuple(chain)[1:]


def inherit(before: Keyframe, written: WrittenKeyframe, size: Size) -> Keyframe:
    changes = {name: getattr(written, name) for name in written.model_fields_set}
    if "magnification" in changes:
        changes["zoom"] = 2 / changes.pop("magnification")
    if "zoom" in changes:
        changes["bounds"] = None
    elif "center" in changes and before.bounds:
        changes["bounds"] = _recenter(before.bounds, written.center)
    return fit_bounds(before.model_copy(update=changes), size)


def fit_bounds(keyframe: Keyframe, size: Size) -> Keyframe:
    """The closest view of the keyframe's bounds, if it has any, in a picture of this size."""
    if keyframe.bounds is None:
        return keyframe
    left, right, bottom, top = keyframe.bounds
    pixel = max((right - left) / size[0], (top - bottom) / size[1])
    center = ((left + right) / 2, (bottom + top) / 2)
    return keyframe.model_copy(update={"center": center, "zoom": pixel * min(size) / 2})


def _recenter(bounds: Bounds, center: Point) -> Bounds:
    left, right, bottom, top = bounds
    (x, y), across, up = center, (right - left) / 2, (top - bottom) / 2
    return x - across, x + across, y - up, y + up
