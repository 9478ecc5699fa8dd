"""What the models are made of: for each kind of key, its reader, writer and JSON Schema."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, Any, get_args

from gmpy2 import mpq
from pydantic import BaseModel, BeforeValidator, ConfigDict, model_validator
from pydantic_core import core_schema

from zoomer.scene import values
from zoomer.scene.limits import LIMITS
from zoomer.scene.musical import read_time, write_time
from zoomer.scene.numbers import as_float, exact_string, number
from zoomer.scene.spelling import describe_value, nearest, squash, token


class Section(BaseModel):
    """A group of keys. One with an empty value counts as left out."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", defer_build=True, arbitrary_types_allowed=True
    )

    @model_validator(mode="before")
    @classmethod
    def _drop_empty(cls, data: object) -> object:
        if not isinstance(data, Mapping):
            return data
        known = cls.model_fields
        return {k: v for k, v in data.items() if k not in known or not is_empty(v)}


class ChangeCost(IntEnum):
    """Annotates a setting with the work that a change of it needs, at most. Each includes those
    before it."""

    NOTHING = 0
    DEVELOPING = 1
    """The exposed film is composited, and given the output transform."""
    LIGHT = 2
    """The coloured samples are lit. Where the lighting is not deferred, that colours them too."""
    COLORS = 3
    """The palette's tables are made, and the samples coloured."""
    SAMPLES = 4


LAYER = object()
"""Annotates a setting that needs more of a sample unless it is 0. To turn it on or off costs
samples."""


def is_empty(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def _identity(value: object) -> object:
    return value


@dataclass(frozen=True, eq=False)
class ValueType:
    """Annotates a field. `read` raises ValueError; what `write` returns, `read` takes back."""

    read: Callable[..., Any]
    schema: dict[str, Any]
    write: Callable[[Any], object] = _identity
    needs_folder: bool = False

    def __get_pydantic_core_schema__(self, *_: object) -> core_schema.CoreSchema:
        if not self.needs_folder:
            return core_schema.no_info_plain_validator_function(lambda value: self.read(value))
        return core_schema.with_info_plain_validator_function(
            lambda value, info: self.read(value, (info.context or {}).get("folder"))
        )

    def __get_pydantic_json_schema__(self, *_: object) -> dict[str, Any]:
        return dict(self.schema)


def value_type_of(model: type[Section], key: str) -> ValueType | None:
    """None for a key that holds further sections."""
    return next(
        (note for note in model.model_fields[key].metadata if isinstance(note, ValueType)), None
    )


def array_schema(items: dict[str, Any], count: int) -> dict[str, Any]:
    return {"type": "array", "items": items, "minItems": count, "maxItems": count}


def whole(low: int, high: int) -> ValueType:
    schema = {"type": ["integer", "string"], "minimum": low, "maximum": high}
    return ValueType(lambda value: values.whole_number(value, low, high), schema)


def or_auto(plain: ValueType) -> ValueType:
    """`auto` is read as None."""

    def read(value: object) -> object:
        return None if isinstance(value, str) and token(value) == "auto" else plain.read(value)

    schema = plain.schema | {"examples": ["auto"]}
    return ValueType(read, schema, lambda value: "auto" if value is None else plain.write(value))


def real(low: float, high: float, unit: str = "") -> ValueType:
    lowest, highest = number(low), number(high)

    def read(value: object) -> float:
        exact = number(token(value).removesuffix(unit) if isinstance(value, str) else value)
        if not lowest <= exact <= highest:
            raise ValueError(f"must be from {low:g} to {high:g}, not {describe_value(value)}")
        return as_float(exact)

    schema = {"type": ["number", "string"], "minimum": low, "maximum": high}
    return ValueType(read, schema, lambda value: exact_string(number(value)))


def one_of(choices: object, **synonyms: str) -> ValueType:
    """`choices` is a tuple of names, or a Literal of them."""
    names: tuple[str, ...] = choices if isinstance(choices, tuple) else get_args(choices)
    spellings = {squash(name): name for name in names} | synonyms

    def read(value: object) -> str:
        if isinstance(value, str) and squash(value) in spellings:
            return spellings[squash(value)]
        guess = nearest(value, names) if isinstance(value, str) else None
        hint = f"; did you mean {guess}?" if guess else ""
        raise ValueError(f"{describe_value(value)} is not one of {', '.join(names)}{hint}")

    return ValueType(read, {"enum": list(names)})


def at_most(count: int) -> BeforeValidator:
    """For a list of sections: a long one is refused before any of it is read."""

    def check(value: object) -> object:
        if not isinstance(value, list | tuple):
            raise ValueError(
                f"expected a list, each entry starting with '- ', not {describe_value(value)}"
            )
        if len(value) > count:
            raise ValueError(f"has {len(value):,} entries, over the limit of {count:,}")
        return value

    return BeforeValidator(check)


def _switch(value: object) -> bool:
    word = describe_value(value).strip("'").lower()
    if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise ValueError(f"must be true or false, not {describe_value(value)}")
    return word in ("true", "yes", "on", "1")


def _text(value: object) -> str:
    if not isinstance(value, str | int | float):
        raise ValueError(f"expected text, not {describe_value(value)}; put it in quotes")
    text = value if isinstance(value, str) else exact_string(number(value))
    if len(text) > LIMITS.text:
        raise ValueError(f"is over the limit of {LIMITS.text:,} characters")
    if any(letter == "\0" or "\ud800" <= letter <= "\udfff" for letter in text):
        raise ValueError("has a character that is not text; remove it")
    return text


def exact_strings(numbers: tuple[mpq, ...]) -> list[str]:
    return [exact_string(value) for value in numbers]


NUMBER_SCHEMA = {"type": ["number", "string"]}
POINT_SCHEMA = {"anyOf": [array_schema(NUMBER_SCHEMA, 2), NUMBER_SCHEMA]}
DEGREE = "\N{DEGREE SIGN}"

POINT = ValueType(values.point, POINT_SCHEMA, exact_strings)
SECONDS = ValueType(values.seconds, NUMBER_SCHEMA | {"minimum": 0}, exact_string)
TIME = ValueType(read_time, SECONDS.schema, write_time)
"""A moment of the video, which may be a beat or a bar."""
ANGLE = real(-1e9, 1e9, DEGREE)
OFFSET = real(-1e9, 1e9)
CYCLE = real(1e-9, 1e15)

Switch = Annotated[bool, ValueType(_switch, {"type": "boolean"})]
Text = Annotated[str, ValueType(_text, {"type": ["string", "number"], "maxLength": LIMITS.text})]
