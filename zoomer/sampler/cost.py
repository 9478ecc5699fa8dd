"""Whether a frame is cheaper on the lattices or on its own pixels. The scene alone decides."""

import math
from dataclasses import dataclass

from zoomer.backend import SIDE
from zoomer.planner import Camera, View, log2, stretch_of
from zoomer.sampler.lattice import STRETCH_STEP, density_for

# These three count samples a pixel, in units of the density.
# While a copy fades in, the samples under a frame fall from 2 to 1.
_READ = 1.5
# The diagonal copy starts at 1 and the other two at 1/2 each. The next coarser level's own lattice,
# which is computed afresh, adds 1/4.
_ADDED_A_DOUBLING = 2.25
# A level's own points, and all that a doubling adds to them.
_HELD = 1 + _ADDED_A_DOUBLING

MOST_HELD = 150_000_000
"""The most samples that a frame may keep alive: about 3 GB with their colours."""

# In tiles, on two opposite edges together: half a tile each, and more where the frame is turned.
_OVERHANG = 1.5
# Reuse must get by with this share of the samples, since it also has to resample them.
_BREAK_EVEN = 0.8
_FARTHEST = 10**9  # In frames. Any further might not fit a float.


@dataclass(frozen=True)
class Cost:
    """How a frame is drawn, and how many samples that takes."""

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
    density = density_for(scene.samples)
    border = _OVERHANG * SIDE / math.sqrt(density)
    covered = density * (width + border) * (height + border)
    if reuse and camera.frame_count - camera.first_frame > 1 and covered * _HELD <= MOST_HELD:
        other = frame - 1 if frame > camera.first_frame else frame + 1
        added = covered * _added_samples(camera.frame(frame), camera.frame(other), width / height)
        if added < _BREAK_EVEN * direct:
            return Cost(True, added, covered * _HELD, covered * _READ)
    return Cost(False, direct, 0, direct)


def _added_samples(view: View, other: View, aspect: float) -> float:
    """Those that `view` needs beyond the samples of `other`, in densities."""
    if view.julia != other.julia:
        return math.inf
    stretch = stretch_of(view)
    moved = (
        max(-_FARTHEST, min((a - b) / (2 * view.zoom), _FARTHEST))
        for a, b in zip(view.center, other.center, strict=True)
    )
    shift = stretch.inverse(complex(*map(float, moved)))
    pan = abs(shift.real) + abs(shift.imag)
    charts = min(stretch.distance_to(stretch_of(other)) / STRETCH_STEP, 1)
    # Turning by a radian sweeps (width^2 + height^2) / 4 of new area.
    turn = math.radians(abs(view.rotation - other.rotation)) * (aspect + 1 / aspect) / 4
    doublings = abs(log2(view.zoom) - log2(other.zoom))
    return _ADDED_A_DOUBLING * doublings + _READ * (pan + turn + charts)
