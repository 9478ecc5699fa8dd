"""Whether a frame is cheaper on the lattices or on its own pixels. The scene alone decides."""

import math
from dataclasses import dataclass

from zoomer.backend import SIDE
from zoomer.planner import Camera, View, log2
from zoomer.sampler.lattice import density_for

# In densities: the samples that a frame reads on average, and those that a doubling adds.
_READ = 1.5
_ADDED_A_DOUBLING = 2.25

# The most samples that a frame may keep alive: about 3 GB with their colours.
MOST_HELD = 150_000_000
_HELD = 3.25


@dataclass(frozen=True)
class Cost:
    reuses: bool
    samples: float
    """About how many the frame adds to those of the one before."""
    held: float
    """About how many are in memory at most."""
    alone: float
    """About how many it takes with no frame before it."""


def frame_cost(camera: Camera, frame: int, *, reuse: bool = True) -> Cost:
    scene = camera.scene
    width, height = scene.size
    direct = scene.samples * width * height
    # Tiles reach past the frame's edges by about their own size.
    density = density_for(scene.samples)
    border = 1.5 * SIDE / math.sqrt(density)
    covered = density * (width + border) * (height + border)
    if reuse and camera.frame_count > 1 and covered * _HELD <= MOST_HELD:
        other = frame - 1 if frame else 1
        added = covered * _novelty(camera.frame(frame), camera.frame(other), width / height)
        if added < 0.8 * direct:
            return Cost(True, added, covered * _HELD, covered * _READ)
    return Cost(False, direct, 0, direct)


def _novelty(view: View, other: View, aspect: float) -> float:
    if view.julia != other.julia:
        return math.inf
    pan = sum(abs(a - b) for a, b in zip(view.center, other.center, strict=True)) / (2 * view.zoom)
    turn = math.radians(abs(view.rotation - other.rotation)) * (aspect + 1 / aspect) / 4
    doublings = abs(log2(view.zoom) - log2(other.zoom))
    return _ADDED_A_DOUBLING * doublings + _READ * (float(min(pan, 10)) + turn)
