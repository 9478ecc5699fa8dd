"""The affine maps that an IFS's triangles define, and whether drawing them would ever finish."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from gmpy2 import mpq

from zoomer.scene.fractal import Fractal
from zoomer.scene.problems import Problem
from zoomer.scene.values import Point

SLOWEST = 0.998
"""A map that keeps more of a piece's size than this does not count as shrinking it."""

_LONGEST_PRODUCT = 8
_MOST_PRODUCTS = 1000
_HIGHEST_DIMENSION = 8
_MOST_PIECES = 2_000_000
_MOST_LEVELS = 1000
_MOST_GROWTH = 1e15
_HUGE = 10**30

Linear = tuple[float, float, float, float]


class Affine(NamedTuple):
    """(u, v) goes to (a u + b v + x, c u + d v + y)."""

    a: mpq
    b: mpq
    c: mpq
    d: mpq
    x: mpq
    y: mpq

    @staticmethod
    def onto(corners: tuple[Point, Point, Point]) -> "Affine":
        """From the triangle (0, 0), (1, 0), (0, 1)."""
        (x, y), (px, py), (qx, qy) = corners
        return Affine(px - x, qx - x, py - y, qy - y, x, y)

    @staticmethod
    def scaling(scale: mpq, origin: Point) -> "Affine":
        return Affine(scale, mpq(0), mpq(0), scale, *origin)

    def __call__(self, point: Point) -> Point:
        u, v = point
        return self.a * u + self.b * v + self.x, self.c * u + self.d * v + self.y

    def __matmul__(self, first: "Affine") -> "Affine":
        (a, b, c, d), (e, f, g, h) = self[:4], first[:4]
        return Affine(a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h, *self(first[4:]))

    def inverse(self) -> "Affine":
        a, b, c, d, x, y = self
        return Affine(*(v / (a * d - b * c) for v in (d, -b, -c, a, b * y - d * x, c * x - a * y)))

    def seen_from(self, frame: "Affine") -> "Affine":
        """The same map in the coordinates that `frame` takes to the present ones."""
        return frame.inverse() @ self @ frame

    def floats(self) -> list[float]:
        return [float(max(-_HUGE, min(value, _HUGE))) for value in self]


def maps_of(fractal: Fractal) -> list[Affine]:
    base, *images = (Affine.onto(triangle.points) for triangle in fractal.triangles)
    return [image @ base.inverse() for image in images]


def contraction(fractal: Fractal) -> float:
    """In the long run, a piece keeps at most this much of its size at each level.

    A shear may stretch a piece at first, so products count too, and so does the measure in
    which the base is equilateral.
    """
    half = Affine(mpq(1), mpq(1, 2), mpq(0), mpq(866025, 10**6), mpq(0), mpq(0))
    upright = Affine.onto(fractal.triangles[0].points) @ half.inverse()
    maps = maps_of(fractal)
    return min(_joint_ratio(maps), _joint_ratio([each.seen_from(upright) for each in maps]))


def endless_maps(fractal: Fractal) -> Iterator[Problem]:
    linears = [_linear(each) for each in maps_of(fractal)]
    if fractal.depth is not None and fractal.depth <= _deepest_in_full(linears):
        return
    fix = f"or set depth to {_deepest_in_full(linears)} or less"
    if contraction(fractal) > SLOWEST:
        index = 1 + max(range(len(linears)), key=lambda i: _stretch(linears[i]))
        stretch = f"{_stretch(linears[index - 1]):.4g}"
        yield Problem(
            ("fractal", "triangles", index),
            f"this map does not shrink the base (it scales lengths by up to {stretch}), so the "
            f"drawing would never finish; make the triangle smaller, {fix}",
        )
    elif sum(_area(each) ** (_HIGHEST_DIMENSION / 2) for each in linears) > 1:
        yield Problem(
            ("fractal", "triangles"),
            f"these overlap so much ({sum(map(_area, linears)):.3g} times the base's area) that "
            f"the drawing would never finish; make them smaller or fewer, {fix}",
        )


def _deepest_in_full(linears: list[Linear]) -> int:
    """The depth to which every piece can be drawn, whatever the maps."""
    limits = (_MOST_PIECES, len(linears)), (_MOST_GROWTH, max(map(_stretch, linears)))
    return int(min([_MOST_LEVELS, *(math.log(most, rate) for most, rate in limits if rate > 1)]))


def _joint_ratio(maps: list[Affine]) -> float:
    products = linears = [_linear(each) for each in maps]
    ratio = max(map(_stretch, linears))
    for length in range(2, _LONGEST_PRODUCT + 1):
        if len(linears) ** length > _MOST_PRODUCTS or ratio > 1e6:
            break
        products = [
            (a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h)
            for a, b, c, d in products
            for e, f, g, h in linears
        ]
        ratio = min(ratio, math.pow(max(map(_stretch, products)), 1 / length))
    return ratio


def _linear(affine: Affine) -> Linear:
    a, b, c, d = affine.floats()[:4]
    return a, b, c, d


def _stretch(linear: Linear) -> float:
    """The larger singular value."""
    a, b, c, d = linear
    return (math.hypot(a + d, c - b) + math.hypot(a - d, c + b)) / 2


def _area(linear: Linear) -> float:
    a, b, c, d = linear
    return abs(a * d - b * c)
