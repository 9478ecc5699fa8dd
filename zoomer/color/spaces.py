"""Conversions between sRGB, linear light and OKLab, on arrays whose last axis is the colour."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

# Bjorn Ottosson's matrices: linear sRGB to cone responses, and their cube roots to OKLab.
_TO_CONES = np.array(
    [
        [0.4122214708, 0.5363325363, 0.0514459929],
        [0.2119034982, 0.6806995451, 0.1073969566],
        [0.0883024619, 0.2817188376, 0.6299787005],
    ]
)
_TO_LAB = np.array(
    [
        [0.2104542553, 0.7936177850, -0.0040720468],
        [1.9779984951, -2.4285922050, 0.4505937099],
        [0.0259040371, 0.7827717662, -0.8086757660],
    ]
)


def linear_light(srgb: ArrayLike) -> Floats:
    value = np.clip(np.asarray(srgb, np.float64), 0, 1)
    return np.where(value <= 0.04045, value / 12.92, ((value + 0.055) / 1.055) ** 2.4)


def oklab_from_light(light: Floats) -> Floats:
    return _times(_TO_LAB, np.cbrt(_times(_TO_CONES, light)))


def light_from_oklab(lab: Floats) -> Floats:
    roots = _times(np.linalg.inv(_TO_LAB), lab)
    return np.clip(_times(np.linalg.inv(_TO_CONES), roots * roots * roots), 0, 1)


def _times(matrix: NDArray[np.floating], colors: Floats) -> Floats:
    """Not `@`, which would wake BLAS's threads for a few microseconds of work."""
    product: Floats = np.einsum("ij,...j->...i", matrix, colors)
    return product
