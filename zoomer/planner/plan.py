"""A scene's frames, with `maxiter: auto` resolved along a smooth curve."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from zoomer.planner.camera import Camera
from zoomer.planner.scale import log2
from zoomer.planner.stretch import Unshear
from zoomer.scene import Scene, View

_KNOTS_A_SEGMENT = 48  # Bounds the probing of a very long dive.
_SMALLEST_GAP = 1.5  # Between knots: in doublings, or view radii.
_JULIA_GAP = 0.02  # A move of the Julia constant that counts as much as a doubling.
_MOST_HALVINGS = 12


class Plan:
    """The view of every frame. Each depends on nothing but the scene and its time.

    `find_maxiter` is asked only at the knots, and only when a frame near them needs its answer.
    """

    def __init__(
        self, scene: Scene, find_maxiter: Callable[[View], int], unshear: Unshear | None = None
    ) -> None:
        self.scene = scene
        self.camera = Camera(scene, unshear)
        self._find_maxiter = find_maxiter
        self.probed: dict[Fraction, int] = {}
        """The probes' answers so far, by time. Another plan of the scene may take them over."""
        self._knot_maxiters: dict[int, int] = {}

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
        if view.maxiter is not None:
            return view.maxiter
        knots = self.knots
        index = max(0, bisect_right(knots, view.time, key=lambda knot: knot.time) - 1)
        low = self._at_knot(index)
        if view.time <= knots[index].time or index + 1 == len(knots):
            return low
        t = float((view.time - knots[index].time) / (knots[index + 1].time - knots[index].time))
        return round(low * math.pow(self._at_knot(index + 1) / low, t * t * (3 - 2 * t)))

    def highest_maxiter(self, low: float, high: float) -> int:
        """Over all times at which log2 of the zoom is in this range, whatever the frame rate."""
        depths, highest = self._depths, 1
        touches = (np.minimum(depths[:-1], depths[1:]) <= high + 0.5) & (
            np.maximum(depths[:-1], depths[1:]) >= low - 0.5
        )
        for index in np.flatnonzero(touches).tolist():
            highest = max(highest, self._at_knot(index), self._at_knot(index + 1))
        return highest

    @cached_property
    def knots(self) -> list[View]:
        """Views so close together that maxiter changes little between them."""
        ends = [self.camera.at(keyframe.time) for keyframe in self.scene.keyframes]
        knots = ends[:1]
        for start, end in pairwise(ends):
            times = (start.time + (end.time - start.time) * Fraction(i, 8) for i in range(9))
            length = sum(apart(*pair) for pair in pairwise(map(self.camera.at, times)))
            gap = max(_SMALLEST_GAP, length / _KNOTS_A_SEGMENT)
            knots.extend(self._split(start, end, gap, _MOST_HALVINGS))
        return knots

    @cached_property
    def _depths(self) -> NDArray[np.float64]:
        return np.array([log2(knot.zoom) for knot in self.knots])

    def _split(self, start: View, end: View, gap: float, halvings: int) -> Iterator[View]:
        middle = self.camera.at((start.time + end.time) / 2)
        if halvings and apart(start, middle) + apart(middle, end) > gap:
            yield from self._split(start, middle, gap, halvings - 1)
            yield from self._split(middle, end, gap, halvings - 1)
        else:
            yield end

    def _at_knot(self, index: int) -> int:
        """Its neighbours count too, so the curve never dips below either end of a stretch."""
        if (given := self.knots[index].maxiter) is not None:
            return given
        if index not in self._knot_maxiters:
            around = self.knots[max(0, index - 1) : index + 2]
            self._knot_maxiters[index] = max(self._probe(k) for k in around if k.maxiter is None)
        return self._knot_maxiters[index]

    def _probe(self, view: View) -> int:
        if view.time not in self.probed:
            self.probed[view.time] = self._find_maxiter(view)
        return self.probed[view.time]


def apart(a: View, b: View) -> float:
    """Doublings of zoom, plus a like measure of the pan and of a Julia constant's move."""
    pan = max(abs(p - q) for p, q in zip(a.center, b.center, strict=True)) / max(a.zoom, b.zoom)
    moves = (abs(p - q) for p, q in zip(a.julia or (), b.julia or (), strict=True))
    moved = float(min(max(moves, default=0), 1)) / _JULIA_GAP
    return abs(log2(a.zoom) - log2(b.zoom)) + log2(1 + pan) + moved
