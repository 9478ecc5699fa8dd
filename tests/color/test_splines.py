import numpy as np

from zoomer.palettes.spaces import gradient, linear_light
from zoomer.palettes.stops import Stops


def test_a_curved_palette_is_the_catmull_rom_spline_through_its_stops():
    """That is Hermite's cubic, with each stop's slope taken from its two neighbours."""
    colors = np.random.default_rng(0).uniform(0.3, 0.7, (5, 3))
    slopes = (np.roll(colors, -1, 0) - np.roll(colors, 1, 0)) / 2
    stop, t = np.divmod((np.arange(40) + 0.5) / 8, 1)
    a, b, t = stop.astype(int), (stop.astype(int) + 1) % 5, t[:, None]
    want = (1 - t) ** 2 * ((1 + 2 * t) * colors[a] + t * slopes[a])
    want += t**2 * ((3 - 2 * t) * colors[b] - (1 - t) * slopes[b])
    found = gradient(Stops(tuple(map(tuple, colors)), curved=True), "rgb", 40, cyclic=True)
    np.testing.assert_allclose(found, linear_light(want), atol=1e-12)
