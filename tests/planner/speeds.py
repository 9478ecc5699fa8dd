"""A camera's speed, from its views alone."""

from fractions import Fraction

import numpy as np

from zoomer.planner import log2


def speeds_of(camera):
    """Times, twenty a second, and the doublings a second at each."""
    steps = range(int(20 * camera.duration) + 1)
    speeds = -20 * np.diff([log2(camera.at(Fraction(step, 20)).zoom) for step in steps])
    return (np.arange(len(speeds)) + 0.5) / 20, speeds
