"""The shape of an IFS, measured in floats. Points are complex numbers."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from zoomer.palettes.spaces import Floats

Points = NDArray[np.complex128]
Maps = Floats
"""A row of a, b, c, d, x, y for each."""

_DIRECTIONS = np.exp(2j * np.pi * (np.arange(256) + 0.37) / 256)
_CELLS = 160  # Across the unit disc.


def images(maps: Maps, points: Points) -> Points:
    """A row for each map."""
    a, b, c, d, x, y = maps.T[:, :, None]
    moved: Points = (a + 1j * c) * points.real + (b + 1j * d) * points.imag + (x + 1j * y)
    return moved


def fixed_points(maps: Maps) -> Points:
    a, b, c, d, x, y = maps.T
    fixed: Points = ((1 - d) * x + b * y + 1j * (c * x + (1 - a) * y)) / ((1 - a) * (1 - d) - b * c)
    return fixed


def grown_hull(maps: Maps, points: Points, levels: int) -> Points:
    """The convex hull of the points and their images under up to so many maps."""
    hull = _corners(points)
    for _ in range(levels):
        before, hull = hull, _corners(np.append(hull, images(maps, hull)))
        if _excess(hull, before, _DIRECTIONS) <= 1e-9 * np.abs(hull - hull[0]).max():
            break
    return hull


def overhang(maps: Maps, hull: Points) -> float:
    """How far the hull's images reach out of it."""
    sides = np.roll(hull, -1) - hull
    normals = np.append(_DIRECTIONS, -1j * np.exp(1j * np.angle(sides)))
    return max(0.0, *(_excess(image, hull, normals) for image in images(maps, hull)))


def widest_gap(maps: Maps, hull: Points) -> float:
    """Between the shadows of the hull's images, on any line. 0 if the attractor is connected."""
    pieces = images(maps, hull)
    sides = np.roll(hull, -1) - hull
    directions = np.concatenate([_DIRECTIONS, [1, 1j], 1j * np.exp(1j * np.angle(sides))])
    shadows = [_shadows(piece, directions) for piece in pieces]
    starts = np.sort([shadow.min(axis=1) for shadow in shadows], axis=0)
    ends = np.sort([shadow.max(axis=1) for shadow in shadows], axis=0)
    return float((starts[1:] - ends[:-1]).max(initial=0))


def spread_points(maps: Maps, hull: Points, finest: float) -> tuple[Points, Floats]:
    """Points of the attractor, each the furthest from those before it, and how far that is."""
    cloud = _cloud(maps, hull)
    distances = np.full(len(cloud), 2.0)
    chosen, apart = [], []
    index = int(np.abs(cloud).argmin())
    while distances[index] > finest:
        chosen.append(cloud[index])
        apart.append(distances[index])
        np.minimum(distances, np.abs(cloud - cloud[index]), out=distances)
        index = int(distances.argmax())
    return np.array(chosen), np.array(apart)


def _shadows(points: Points, directions: Points) -> Floats:
    shadows: Floats = np.outer(directions.real, points.real) + np.outer(
        directions.imag, points.imag
    )
    return shadows


def _corners(points: Points) -> Points:
    """The outermost point in each direction, anticlockwise."""
    outermost = points[_shadows(points, _DIRECTIONS).argmax(axis=1)]
    distinct: Points = outermost[outermost != np.roll(outermost, 1)]
    return distinct if len(distinct) else points[:1]


def _excess(points: Points, hull: Points, directions: Points) -> float:
    reach = _shadows(points, directions).max(axis=1) - _shadows(hull, directions).max(axis=1)
    return float(reach.max())


def _cloud(maps: Maps, seeds: Points) -> Points:
    """A point of the attractor in each cell of a grid, however much the pieces overlap."""
    maps = np.array([power for each in maps for power in _squarings(each)])
    taken = np.zeros((_CELLS + 1) ** 2, bool)
    cloud, fresh = [seeds], seeds
    while len(fresh):
        reached = images(maps, fresh).ravel()
        column, row = (
            np.clip((part + 1) * _CELLS / 2, 0, _CELLS).astype(int)
            for part in (reached.real, reached.imag)
        )
        cells, first = np.unique(row * (_CELLS + 1) + column, return_index=True)
        fresh = reached[first[~taken[cells]]]
        taken[cells] = True
        cloud.append(fresh)
    return np.concatenate(cloud)


def _squarings(affine: Floats) -> Iterator[Floats]:
    """A map that shrinks slowly would leave a point in its cell; its powers do not."""
    yield affine
    for _ in range(12):
        a, b, c, d, x, y = affine
        if math.hypot(a, b, c, d) < 0.9:
            return
        linear = a * a + b * c, (a + d) * b, (a + d) * c, d * d + b * c
        affine = np.array([*linear, a * x + b * y + x, c * x + d * y + y])
        yield affine
