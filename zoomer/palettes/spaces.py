"""sRGB, linear light and OKLab, and gradients through them. An array's last axis is the colour."""

import colorsys
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from zoomer.palettes.stops import Rgb, Space, Stops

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


def premultiplied(fill: Rgb | Literal["transparent"]) -> list[float]:
    """Linear light and alpha."""
    return [0.0] * 4 if isinstance(fill, str) else [*linear_light(fill).tolist(), 1.0]


def oklab_from_light(light: Floats) -> Floats:
    return _times(_TO_LAB, np.cbrt(_times(_TO_CONES, light)))


def light_from_oklab(lab: Floats) -> Floats:
    roots = _times(np.linalg.inv(_TO_LAB), lab)
    return np.clip(_times(np.linalg.inv(_TO_CONES), roots * roots * roots), 0, 1)


def color_between(first: Rgb, second: Rgb, share: float) -> Rgb:
    """Along a straight line in OKLab, and rounded to 8 bits as a scene's colours are."""
    start, end = oklab_from_light(linear_light([first, second]))
    light = light_from_oklab(start + (end - start) * share)
    srgb = np.where(light <= 0.0031308, light * 12.92, 1.055 * light ** (1 / 2.4) - 0.055)
    red, green, blue = (np.rint(255 * srgb) / 255).tolist()
    return red, green, blue


def _times(matrix: NDArray[np.floating], colors: Floats) -> Floats:
    """Not `@`, which would wake BLAS's threads for a few microseconds of work."""
    product: Floats = np.einsum("ij,...j->...i", matrix, colors)
    return product


def gradient(stops: Stops, space: Space, entries: int, *, cyclic: bool) -> Floats:
    """Linear light at the middle of each of `entries` equal parts of a cycle, or of a ramp."""
    at = (np.arange(entries) + 0.5) / entries
    if cyclic and not stops.closes:
        at = 1 - abs(2 * at - 1)
    # A ramp through a list ends on its last colour; one through a wheel goes all the way round.
    wheel = stops.closes and (cyclic or stops.curved or stops.space is not None)
    colors, space = np.array(stops.colors), stops.space or space
    place = at * (len(colors) if wheel else len(colors) - 1)  # Whole numbers are the stops.
    if space == "hsv":
        return linear_light(_blend_hsv(colors, place))
    if space == "rgb":
        return linear_light(_blend(colors, place, stops.curved))
    return light_from_oklab(_blend(oklab_from_light(linear_light(colors)), place, stops.curved))


def _neighbours(values: Floats, place: Floats, *steps: int) -> list[Floats]:
    below = np.floor(place).astype(int)
    return [values[(below + step) % len(values)] for step in steps]


def _blend(values: Floats, place: Floats, curved: bool) -> Floats:
    t = (place % 1)[:, None]
    a, b, c, d = _neighbours(values, place, -1, 0, 1, 2)
    if not curved:
        return b + (c - b) * t
    return b + t / 2 * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)))


def _blend_hsv(colors: Floats, place: Floats) -> Floats:
    """The short way round the hues. A grey takes on its neighbour's hue."""
    start, end = _neighbours(np.array([colorsys.rgb_to_hsv(*c) for c in colors]), place, 0, 1)
    start[:, 0] = np.where(start[:, 1] == 0, end[:, 0], start[:, 0])
    change = end - start
    change[:, 0] = np.where(end[:, 1] == 0, 0, (change[:, 0] + 0.5) % 1 - 0.5)
    hue, saturation, value = np.split(start + change * (place % 1)[:, None], 3, axis=1)
    sector = (hue * 6 + (5, 3, 1)) % 6
    blended: Floats = value * (1 - saturation * np.clip(np.minimum(sector, 4 - sector), 0, 1))
    return blended
