"""The two families of fractal, behind one interface. `render/painters.py` draws each."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from gmpy2 import mpq

from zoomer.formulas.table import HYBRID_OPENING, is_analytic
from zoomer.scene.color import TRANSPARENT
from zoomer.scene.fractal import IFS, Fractal
from zoomer.scene.limits import LIMITS
from zoomer.scene.maps import endless_maps
from zoomer.scene.model import Scene
from zoomer.scene.numbers import number
from zoomer.scene.problems import Location, Problem
from zoomer.scene.values import ORIGIN, Point, point

Keys = dict[str, Any]

_MOST_IFS_STRETCH = 100
_ROUND_SET_ZOOM = mpq(3, 2)  # Holds a Julia set or a higher power, both of which lie around 0.


class Family(ABC):
    """What the rest of the program needs to know of a fractal, whichever way it is defined."""

    noun: str
    """For messages, with its article."""
    has_counts: bool
    """Whether points are iterated: only then are there maxiter, Julia sets, orbits and reuse."""
    axes: tuple[str, str]
    fills: tuple[str, ...]
    """The keys of `color` that may make some of its picture transparent."""

    def __init__(self, fractal: Fractal) -> None:
        self.fractal = fractal

    @property
    @abstractmethod
    def title(self) -> str:
        """A few words for a gallery's card."""

    @abstractmethod
    def whole_view(self) -> tuple[Point, mpq]:
        """The centre and zoom that show all of it."""

    @staticmethod
    @abstractmethod
    def conflicts(fractal: Keys, keyframes: list[Keys]) -> Iterator[Problem]:
        """What is wrong with the keys as they were written, for this family."""


class EscapeTime(Family):
    """Points are coloured by how soon a formula carries them away."""

    noun, has_counts, axes = "an escape-time fractal", True, ("Re", "Im")
    fills = "interior", "exterior"

    @property
    def title(self) -> str:
        rules = self.fractal.rules
        titles = (
            rule.formula.title + f", power {rule.power}" * (rule.power != 2) for rule in rules
        )
        return " + ".join(dict.fromkeys(titles)) + " hybrid" * (len(rules) > 1)

    def whole_view(self) -> tuple[Point, mpq]:
        first, *others = self.fractal.rules
        if self.fractal.julia or first.power != 2:
            return ORIGIN, _ROUND_SET_ZOOM
        opening = HYBRID_OPENING if others else first.formula.opening
        return point(opening.center), number(opening.zoom)

    @staticmethod
    def conflicts(fractal: Keys, keyframes: list[Keys]) -> Iterator[Problem]:
        for key in sorted(fractal.keys() & {"depth", "triangles"}):
            yield Problem(("fractal", key), f"is for an IFS; add 'formula: {IFS}', or remove this")


class Ifs(Family):
    """An iterated function system: the attractor of the maps from one triangle onto others."""

    noun, has_counts, axes = "an IFS", False, ("x", "y")
    fills = ("background",)

    @property
    def title(self) -> str:
        maps = len(self.fractal.triangles) - 1
        return f"IFS of {maps} map{'s' * (maps > 1)}"

    def whole_view(self) -> tuple[Point, mpq]:
        corners = (corner for each in self.fractal.triangles for corner in each.points)
        xs, ys = zip(*corners, strict=True)
        extent = max(max(xs) - min(xs), max(ys) - min(ys))
        middle = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2
        return middle, min(extent * 3 / 5, mpq(LIMITS.zoom))  # With a tenth to spare on each side.

    @staticmethod
    def conflicts(fractal: Keys, keyframes: list[Keys]) -> Iterator[Problem]:
        yield from _map_conflicts(fractal)
        places: dict[Location, Keys] = {("fractal",): fractal}
        places |= {("keyframes", index): keys for index, keys in enumerate(keyframes)}
        for place in (place for place, keys in places.items() if "julia" in keys):
            yield Problem((*place, "julia"), "an IFS has no Julia set; remove this")
        for index, keys in enumerate(keyframes):
            with suppress(ValueError):  # The model reports it.
                if (
                    max(stretch := number(keys.get("stretch", 1)), 1 / (stretch or 1))
                    > _MOST_IFS_STRETCH
                ):
                    message = f"an IFS takes from 1/{_MOST_IFS_STRETCH} to {_MOST_IFS_STRETCH}"
                    yield Problem(("keyframes", index, "stretch"), message)


def _map_conflicts(keys: Keys) -> Iterator[Problem]:
    triangles = keys.get("triangles", ())
    if isinstance(triangles, list | tuple) and len(triangles) < 2:
        yield Problem(("fractal", "triangles"), "an IFS needs a base and at least one more")
        return
    try:
        fractal = Fractal.model_validate(keys)
    except ValueError:  # The model reports it.
        return
    yield from endless_maps(fractal)


def family_for(formula: object) -> type[Family]:
    return Ifs if formula == IFS else EscapeTime


def transparent_key(scene: Scene) -> str | None:
    """The key that gives the scene's pictures an alpha channel, if any does."""
    scene = scene.shots[0] if scene.shots else scene
    fills = family_of(scene.fractal).fills
    return next((f"color.{key}" for key in fills if getattr(scene.color, key) == TRANSPARENT), None)


def family_of(fractal: Fractal) -> Family:
    return family_for(fractal.formula)(fractal)


def is_sheared(fractal: Fractal) -> bool:
    """Only a folded formula's parameter plane is."""
    return family_of(fractal).has_counts and not (fractal.julia or is_analytic(fractal.rules))
