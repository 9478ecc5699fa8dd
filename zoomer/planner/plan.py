"""A plan: all that drawing some frames or stills needs to know, with nothing left to find out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zoomer.planner.camera import Camera
from zoomer.planner.knots import NO_KNOTS, Knots
from zoomer.scene import Color, Scene, View
from zoomer.support.cache import digest

Wanted = range | Sequence[Fraction]
"""A video's frames, or the times of stills."""


@dataclass(frozen=True)
class ColorFit:
    """Rising counts, from each of which to the next the palette turns equally far."""

    knots: NDArray[np.float64]
    knots_a_turn: float = 1
    lead: float = 0
    """The knots before the first view's lowest counts."""
    homes: NDArray[np.float64] | None = None
    """For each knot, log2 of the zoom at which its count would fill the view."""


class Seam(NamedTuple):
    """How the last view of a loop differs from its first, whose picture it repeats."""

    median: float
    """Of the first view's counts."""
    shift: float
    """Of every count."""
    doublings: float
    turns: float
    """By which `offset` has moved."""
    cycle: float | None


@dataclass(frozen=True)
class Plan:
    """It answers for what is `wanted`, and raises LookupError for a maxiter that it lacks.

    An answer depends on the scene alone, and not on what else was wanted.
    """

    camera: Camera
    """With its pace and its stretch resolved."""
    wanted: Wanted
    knots: Knots = NO_KNOTS
    maxiters: Mapping[int, int] = field(default_factory=dict)
    """At those of the knots that are needed."""
    fit: ColorFit | None = None
    seam: Seam | None = None

    @property
    def scene(self) -> Scene:
        return self.camera.scene

    @property
    def shots(self) -> Mapping[int, "Plan"]:
        """As a film's."""
        return {0: self}

    def __len__(self) -> int:
        return self.camera.frame_count

    def __getitem__(self, frame: int) -> View:
        return self.at(range(len(self))[frame] / self.scene.fps)

    def __iter__(self) -> Iterator[View]:
        return (self[frame] for frame in range(len(self)))

    def at(self, time: Fraction | int) -> View:
        """The view at a time in seconds. Its maxiter is a number."""
        view = self.camera.at(Fraction(time))
        return replace(view, maxiter=self.maxiter(view))

    def maxiter(self, view: View) -> int:
        return view.maxiter or self.knots.maxiter_at(view.time, self.maxiters.__getitem__)

    def color(self, view: View) -> Color:
        return view.color or self.scene.color

    def colors(self, view: View) -> Sequence[tuple[Color, float]]:
        """Each colouring that the view shows, with its share."""
        return view.blend or [(self.color(view), 1.0)]

    def highest_maxiter(self, low: float, high: float) -> int:
        """Over all times at which log2 of the zoom is in this range, whatever the frame rate."""
        at_knot, intervals = self.maxiters, self.knots.intervals
        touched = self.knots.intervals_at(low, high)
        return max(
            (max(at_knot[i], at_knot[i + 1], intervals[i].given) for i in touched), default=1
        )

    def for_scene(self, scene: Scene) -> "Plan":
        """One with the same path and the same mode of colouring."""
        return replace(self, camera=Camera(scene, self.camera.shears, self.camera.interests))

    def digest(self) -> str:
        """Of all that the analysis has found. With the scene, it decides every view and colour."""
        found = (
            self.wanted,
            self.camera.shears,
            self.camera.interests,
            sorted(self.maxiters.items()),
            self.seam,
        )
        fit = vars(self.fit).values() if self.fit else ()
        return digest(repr(found), *(np.asarray(part, np.float64).tobytes().hex() for part in fit))
