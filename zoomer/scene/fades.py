"""The `fade` of a scene or a caption."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from zoomer.scene import values
from zoomer.scene.keys import SECONDS, ValueType, is_empty
from zoomer.scene.numbers import exact_string
from zoomer.scene.spelling import describe_value

_KEYS = "in", "out"


class Fades(NamedTuple):
    """In seconds. None if it is not given."""

    into: Fraction | None = None
    out: Fraction | None = None


def _read(value: object) -> Fades:
    if not isinstance(value, Mapping):
        return Fades(*[values.seconds(value)] * 2)
    if unknown := [key for key in value if key not in _KEYS]:
        raise ValueError(f"has no key {describe_value(unknown[0])}; write {{in: 1, out: 2}}")
    lengths = map(value.get, _KEYS)
    return Fades(*(None if is_empty(each) else values.seconds(each) for each in lengths))


def _write(fades: Fades) -> object:
    lengths = zip(_KEYS, fades, strict=True)
    keys = {key: exact_string(length) for key, length in lengths if length is not None}
    return keys.get("in") if fades.into == fades.out else keys


_BOTH = {
    "type": "object",
    "properties": dict.fromkeys(_KEYS, SECONDS.schema),
    "additionalProperties": False,
}
FADES = ValueType(_read, {"anyOf": [SECONDS.schema, _BOTH]}, _write)
