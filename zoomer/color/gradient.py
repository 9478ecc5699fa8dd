"""Blends a palette's stops into a table."""

import colorsys

import numpy as np

from zoomer.color.spaces import Floats, light_from_oklab, linear_light, oklab_from_light
from zoomer.palettes.stops import Space, Stops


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
