"""An IFS in coordinates where all of it lies in the unit disc."""

import math
from dataclasses import dataclass

import numpy as np
from gmpy2 import mpq

from zoomer.ifs.attractor import Maps, Points, fixed_points, grown_hull, overhang
from zoomer.palettes.spaces import Floats, linear_light
from zoomer.scene import Fractal, Point
from zoomer.scene.maps import SLOWEST, Affine, contraction, maps_of

ENDLESS = 2**30
"""The levels of `depth: auto`."""


@dataclass(frozen=True)
class NormalizedIfs:
    """An IFS's maps and bounds, in coordinates where all of it lies in the unit disc."""

    frame: Affine
    """From the unit disc to the plane."""
    maps: list[Affine]
    base: list[Point]
    colors: Floats
    """Square roots of light: the base's, and then each map's."""
    levels: int
    ratio: float
    """The most that a level keeps of a piece's size."""
    hull: Points | None
    """Of the attractor, if there is one."""
    bound: Points
    """The hull of the pieces at every level."""
    box: tuple[float, float]
    """Half the width and height of a box that surely holds them."""

    @staticmethod
    def of(fractal: Fractal) -> "NormalizedIfs":
        corners, ratio = fractal.triangles[0].points, contraction(fractal)
        levels = ENDLESS if fractal.depth is None else fractal.depth
        # Floats come in only at the base's own place and scale.
        local = Affine.scaling(max(map(abs, Affine.onto(corners)[:4])), corners[0])
        maps = [each.seen_from(local) for each in maps_of(fractal)]
        base = [local.inverse()(corner) for corner in corners]
        hull, bound, slack = _hulls(as_floats(maps), as_points(base), ratio, levels)
        middle, half = _box_around(bound)
        radius = float(np.abs(bound - middle).max() + 2 * slack) * 1.0001
        disc = Affine.scaling(mpq(radius), (mpq(middle.real), mpq(middle.imag)))
        return NormalizedIfs(
            frame=local @ disc,
            maps=[each.seen_from(disc) for each in maps],
            base=[disc.inverse()(corner) for corner in base],
            colors=np.sqrt(linear_light([triangle.color for triangle in fractal.triangles])),
            levels=levels,
            ratio=ratio,
            hull=None if hull is None else (hull - middle) / radius,
            bound=(bound - middle) / radius,
            box=((half.real + slack) / radius, (half.imag + slack) / radius),
        )


def as_floats(maps: list[Affine]) -> Maps:
    return np.array([each.floats() for each in maps])


def as_points(points: list[Point]) -> Points:
    return np.array([complex(float(x), float(y)) for x, y in points])


def _hulls(
    maps: Maps, base: Points, ratio: float, levels: int
) -> tuple[Points | None, Points, float]:
    """The attractor's hull, that of all pieces, and how far a piece might lie outside that."""
    if ratio > SLOWEST:
        bound = grown_hull(maps, base, levels)
        return None, bound, 0.05 * float(np.abs(bound).max())
    enough = 8 + math.ceil(math.log(1e-9) / math.log(max(ratio, 1e-9)))
    hull = grown_hull(maps, fixed_points(maps), enough)
    bound = hull if levels == ENDLESS else grown_hull(maps, np.append(hull, base), enough)
    # Each level adds at most the overhang, shrunk: a geometric series. A shear delays its fall.
    shear = max(1.0, float(np.linalg.norm(maps[:, :4], axis=1).max())) ** 2
    rounding = 1e-6 * max(1.0, float(np.abs(bound).max()))
    return hull, bound, 2 * shear * overhang(maps, bound) / (1 - ratio) + rounding


def _box_around(points: Points) -> tuple[complex, complex]:
    low, high = (complex(end(points.real), end(points.imag)) for end in (np.min, np.max))
    return (low + high) / 2, (high - low) / 2
