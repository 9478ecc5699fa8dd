"""The `captions` list."""

from fractions import Fraction
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from zoomer.palettes import Rgb
from zoomer.scene.color import RGB
from zoomer.scene.fades import FADES, Fades
from zoomer.scene.keys import (
    TIME,
    Section,
    Switch,
    Text,
    ValueType,
    array_schema,
    one_of,
    real,
    whole,
)
from zoomer.scene.limits import LIMITS
from zoomer.scene.logo import Logo, read_logo, write_logo
from zoomer.scene.musical import MusicalTime

CaptionStyle = Literal["subtitle", "title", "credits"]
Position = str | tuple[float, float]

PLACES = {
    "top-left": (0, 0),
    "top": (0.5, 0),
    "top-right": (1, 0),
    "left": (0, 0.5),
    "center": (0.5, 0.5),
    "right": (1, 0.5),
    "bottom-left": (0, 1),
    "bottom": (0.5, 1),
    "bottom-right": (1, 1),
}
"""The shares of the spare room that lie to the left of a caption, and above it."""


_SHARE, _PLACE = real(0, 1), one_of(tuple(PLACES), centre="center", middle="center")


def _position(value: object) -> Position:
    try:
        if isinstance(value, list | tuple) and len(value) == 2:
            return _SHARE.read(value[0]), _SHARE.read(value[1])
        return str(_PLACE.read(value))
    except ValueError as error:
        example = "[0.5, 0.25] is halfway across the picture and a quarter of the way down"
        raise ValueError(str(error) if "mean" in str(error) else f"{error}; {example}") from None


def _percent(low: float, high: float) -> ValueType:
    plain = real(low, high, "%")

    def read(value: object) -> object:
        try:
            return plain.read(value)
        except ValueError as error:
            raise ValueError(f"{error}; it is in % of the picture's shorter side") from None

    return ValueType(read, plain.schema, plain.write)


_POSITION = ValueType(
    _position,
    {"anyOf": [_PLACE.schema, array_schema(_SHARE.schema, 2)]},
    lambda place: place if isinstance(place, str) else [*map(_SHARE.write, place)],
)
_LOGO = ValueType(read_logo, {"type": "string"}, write_logo, needs_folder=True)


class Caption(Section):
    """Text or a logo, shown for a time. A key that is left out follows from the style."""

    text: Text = Field("", description="Any Unicode text.")
    start: Annotated[Fraction, TIME] = Field(Fraction(0), description="When it appears.")
    end: Annotated[Fraction, TIME] = Field(
        Fraction(LIMITS.seconds), description="When it goes. Without this it stays."
    )
    style: Annotated[CaptionStyle, one_of(CaptionStyle)] = Field(
        "subtitle", description="How it is set, and the defaults of the other keys."
    )
    size: Annotated[float | None, _percent(1, 50)] = Field(
        None, description="The font's size, in % of the shorter side."
    )
    position: Annotated[Position | None, _POSITION] = Field(
        None, description="A named place, or its centre as [x, y] in shares from the top left."
    )
    color: Annotated[Rgb | None, RGB] = Field(None, description="The text's colour.")
    fade: Annotated[Fades, FADES] = Field(
        Fades(), description="The seconds over which it comes and goes, or {in, out}."
    )
    opacity: Annotated[float, _SHARE] = Field(
        1.0, description="Below 1, the picture shows through."
    )
    shade: Annotated[float | None, _SHARE] = Field(
        None, description="How much the picture is dimmed behind it, or lightened behind dark text."
    )
    weight: Annotated[int | None, whole(100, 900)] = Field(
        None, description="For a variable font: 400 is regular, and 700 bold."
    )
    tracking: Annotated[float | None, real(-0.1, 2)] = Field(
        None, description="Room added between letters, as a share of the font's size."
    )
    capitals: Switch = Field(
        True, description="Whether a title's first line, and roles and headings, are in capitals."
    )
    image: Annotated[Logo | None, _LOGO] = Field(
        None, description="A logo, above any text: a PNG, JPEG or WebP file beside the scene."
    )
    image_size: Annotated[float | None, _percent(1, 100)] = Field(
        None, description="The logo's height, in % of the shorter side."
    )

    @model_validator(mode="after")
    def _shows_something(self) -> Self:
        if not (self.text or self.image):
            raise ValueError("text is required, unless there is an image; add it")
        return self

    @model_validator(mode="after")
    def _ends_after_start(self) -> Self:
        is_musical = any(isinstance(time, MusicalTime) for time in (self.start, self.end))
        if self.end <= self.start and not is_musical:  # Those are checked once they are placed.
            raise ValueError("end must come after start; both count from the video's beginning")
        return self


def with_embedded_logos(captions: tuple[Caption, ...]) -> tuple[Caption, ...]:
    """The same captions, with no need of a file."""
    return tuple(
        each.model_copy(update={"image": Logo(each.image.content)}) if each.image else each
        for each in captions
    )
