"""The `tracks` section: settings that change in time, by keys of their own or an expression."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeVar, get_args

from zoomer.music.song import LEVELS
from zoomer.scene.color import FILL, PALETTE, RGB, TRANSPARENT, Color, Palette
from zoomer.scene.keyframes import EASE_SYNONYMS, Ease
from zoomer.scene.keys import (
    CYCLE,
    POINT,
    TIME,
    ValueType,
    is_empty,
    one_of,
    value_type_of,
)
from zoomer.scene.limits import LIMITS
from zoomer.scene.numbers import exact_string, number
from zoomer.scene.problems import MOST_SHOWN, Location, Problem, Problems
from zoomer.scene.spelling import canonical_path, describe_value, nearest

if TYPE_CHECKING:
    from zoomer.expressions import Expression, NodeType

T = TypeVar("T")
Motion = Literal["linear", "geometric", "point", "color", "dissolve"]
"""How a setting gets from one key to the next. What has no values in between, such as a look, is
drawn both ways, and the two are dissolved."""

JULIA = "fractal.julia"
OF_THE_SONG = "beat", "bar", "pulse", *LEVELS
VARIABLES = "t", "depth", *OF_THE_SONG

_EASE = one_of((*get_args(Ease), "step"), hold="step", **EASE_SYNONYMS)
_EXAMPLE = "[{time: 0, value: ...}, {time: 5, value: ...}]"


class TrackKey(NamedTuple):
    """A value at a time."""

    time: Fraction
    value: Any
    ease: str = "smooth"
    """How it is reached."""


@dataclass(frozen=True)
class Track:
    """It has either keys or an expression."""

    path: str
    keys: tuple[TrackKey, ...] = ()
    expression: "Expression | None" = None

    @property
    def name(self) -> str:
        """The setting's, within its section."""
        return self.path.partition(".")[2]

    @property
    def value_type(self) -> ValueType:
        return trackable()[self.path]

    @property
    def motion(self) -> Motion:
        return _motion_of(self.value_type)


@cache
def trackable() -> dict[str, ValueType]:
    """By path."""
    kinds = {f"color.{key}": value_type_of(Color, key) for key in Color.model_fields}
    return {path: kind for path, kind in kinds.items() if kind} | {JULIA: POINT}


def kind_of(motion: Motion) -> "NodeType":
    """That of an expression."""
    from zoomer.expressions import NodeType

    return NodeType.COMPLEX if motion == "point" else NodeType.REAL


def _motion_of(kind: ValueType) -> Motion:
    motions: dict[ValueType, Motion] = {POINT: "point", CYCLE: "geometric"}
    motions |= {RGB: "color", FILL: "color"}
    return motions.get(kind, "linear" if "number" in kind.schema.get("type", ()) else "dissolve")


def _read(section: object, folder: Path | None) -> tuple[Track, ...]:
    if not isinstance(section, Mapping):
        example = "'color.bloom: 0.2 + 0.5 * bass'"
        raise ValueError(f"expected lines such as {example}, not {describe_value(section)}")
    reader, tracks = _TrackReader(folder), dict[str, Track]()
    for written, value in section.items():
        path = canonical_path(written)
        if path in tracks:
            reader.problems.append(Problem((written,), f"{path} has a track already; keep one"))
        elif not is_empty(value) and (track := reader.track(path, value, (written,))):
            tracks[path] = track
    if reader.problems:
        raise Problems(reader.problems[: MOST_SHOWN + 1])
    return tuple(tracks.values())


class _TrackReader:
    """Goes on after a problem, so that all are reported at once."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self.problems: list[Problem] = []

    def track(self, path: str, value: object, at: Location) -> Track | None:
        if path not in trackable():
            self.problems.append(Problem(at, _why_untrackable(path)))
            return None
        if not isinstance(value, list | tuple):
            return Track(path, (), self._try(lambda: _expression(path, value), at))
        if not 1 <= len(value) <= LIMITS.keyframes:
            self.problems.append(Problem(at, f"needs from 1 to {LIMITS.keyframes:,} keys"))
            return None
        return Track(path, tuple(self._keys(trackable()[path], value, at)))

    def _keys(self, kind: ValueType, entries: Any, track: Location) -> Iterator[TrackKey]:
        def read_value(value: object) -> object:
            if (read := kind.read(value, *[self._folder] * kind.needs_folder)) == TRANSPARENT:
                raise ValueError("a track cannot turn transparency on or off; give a colour")
            return read

        readers = {"time": TIME.read, "value": read_value, "ease": _EASE.read}
        for index, entry in enumerate(entries):
            at = *track, index
            if not isinstance(entry, Mapping) or is_empty(entry.get("value")):
                self.problems.append(Problem(at, f"needs a value, as in {_EXAMPLE}"))
                continue
            if index and is_empty(entry.get("time")):
                self.problems.append(Problem(at, "needs a time, later than the key before"))
            for key in sorted(entry.keys() - readers.keys()):
                fix = "the keys here are time, value, ease"
                self.problems.append(Problem((*at, key), f"unknown key; {fix}"))
            given = {key: entry[key] for key in readers if not is_empty(entry.get(key))}
            read = {key: self._try(readers[key], (*at, key), it) for key, it in given.items()}
            yield TrackKey(**{"time": Fraction(0)} | read)  # type: ignore[arg-type]

    def _try(self, read: Callable[..., T], at: Location, *arguments: object) -> T | None:
        try:
            return read(*arguments)
        except ValueError as error:
            self.problems.append(Problem(at, str(error)))
            return None


def _expression(path: str, value: object) -> "Expression":
    from zoomer.expressions import NodeType, parse_expression

    motion = _motion_of(trackable()[path])
    if motion in ("color", "dissolve") or isinstance(value, Mapping):
        raise ValueError(f"expected keys, as in {_EXAMPLE}, not {describe_value(value)}")
    text = value.strip() if isinstance(value, str) else exact_string(number(value))
    return parse_expression(text, dict.fromkeys(VARIABLES, NodeType.REAL), kind_of(motion))


def _why_untrackable(path: str) -> str:
    if path in ("center", "zoom", "magnification", "rotation", "stretch", "maxiter"):
        return "a track never moves the camera; set this in the keyframes"
    by_name = {each.partition(".")[2]: each for each in trackable()}
    if guess := by_name.get(path.rpartition(".")[2]) or nearest(path, trackable()):
        return f"is not a setting's path; did you mean {guess}?"
    return (
        f"cannot have a track. {JULIA} can, and the keys of color but bands, such as color.bloom; "
        "to change anything else, begin a new shot"
    )


def _write(tracks: tuple[Track, ...]) -> dict[str, object]:
    def entry(key: TrackKey, kind: ValueType) -> dict[str, object]:
        ease = {"ease": key.ease} if key.ease != "smooth" else {}
        return {"time": TIME.write(key.time), "value": kind.write(key.value)} | ease

    return {
        track.path: track.expression.text
        if track.expression
        else [entry(key, track.value_type) for key in track.keys]
        for track in tracks
    }


def delayed(track: Track, start: Fraction) -> Track:
    """A shot's track, for a scene whose `t` counts from the film's start."""
    if not (track.expression and start):
        return track
    text = re.sub(r"(?i)\bt\b", f"(t - {exact_string(start)})", track.expression.text)
    return replace(track, expression=_expression(track.path, text))


def palettes_of(tracks: tuple[Track, ...]) -> Iterator[Palette]:
    return (key.value for track in tracks if track.value_type is PALETTE for key in track.keys)


_KEY_SCHEMA = {
    "type": "object",
    "properties": {"time": TIME.schema, "value": {}, "ease": _EASE.schema},
    "required": ["value"],
    "additionalProperties": False,
}
_SCHEMA = {
    "type": "object",
    "propertyNames": {"enum": list(trackable())},
    "additionalProperties": {"type": ["string", "number", "array"], "items": _KEY_SCHEMA},
}
TRACKS = ValueType(_read, _SCHEMA, _write, needs_folder=True)
