"""Interlaced lighting: each frame lights only some rows of the mosaic. See docs/internals/reuse.md.

The rows form passes, which take turns. Each is lit as in the middle of the frames that it will
serve. A pixel is a mean over rows of every pass, and so has the light of its own time.
"""

import math
from fractions import Fraction
from functools import lru_cache, partial

from zoomer.color.coloring import Coloring, DeferredState
from zoomer.planner import Camera
from zoomer.render.schedule import ScheduledFrame
from zoomer.sampler.lattice import Footprint
from zoomer.sampler.screen import Screen

# For each number of passes, the row of each. Neighbours are as far apart in time as can
# be, since the filter hides the finest pattern best.
_ORDERS = {1: (0,), 2: (0, 1), 4: (0, 2, 1, 3)}

# How much of the passes' difference may show through the filter, in doublings of the zoom. The
# steepest highlights then have a pattern of about a step of 255.
_MOST_SHOWN = 0.045

_LEAST_RESPONSE = 0.28  # Fine detail shows this much of it, whatever the pattern.
_BIAS_WEIGHT = 4  # A wrong mean shows in full, and as a jolt.


class Interlace:
    """Gives the light of each pass. It depends on the scene and the frame alone."""

    def __init__(self, coloring: Coloring, camera: Camera) -> None:
        self._coloring = coloring
        self._after = lru_cache(2 * max(_ORDERS))(partial(_screen_after, camera))
        self._last: tuple[object, dict[int, DeferredState]] = None, {}

    def lights(self, frame: ScheduledFrame, footprint: Footprint) -> list[DeferredState]:
        """Where the light changes quickly, there is just one."""

        def light(screen: Screen) -> DeferredState:
            return self._coloring.deferred_state(screen, frame.maxiter, footprint.level)

        def halfway(number: int) -> DeferredState:
            known[number] = last.get(number) or light(self._after(number))
            return known[number]

        own, known = light(footprint.screen), dict[int, DeferredState]()
        # Nothing else enters a light, but maxiter where the palette's period follows it.
        basis = own.lighting.settings, footprint.level, own.tables.color_map.cycle or frame.maxiter
        last = self._last[1] if self._last[0] == basis else {}
        self._last = basis, known
        lights, inner = [own], list[DeferredState]()
        for reach in 1, 2:
            before, after = (halfway(frame.number + i) for i in (-reach, reach - 1))
            inner = [before, *inner, after]
            if (shown := _shown(footprint, own, inner)) <= _MOST_SHOWN:
                lights = inner
            if 3 * shown > _MOST_SHOWN:  # Four are spread three times as far as two.
                break
        # A pass keeps its light, which is one place further back in the next frame's list.
        return [lights[(turn - frame.number) % len(lights)] for turn in range(len(lights))]


def _screen_after(camera: Camera, number: int) -> Screen:
    """Halfway to the next frame."""
    view = camera.during_exposure(Fraction(2 * number + 1, 2) / camera.scene.fps)
    return Screen(view, camera.scene.size, camera.scene.mirror)


def first_row_of(number: int, passes: int, top: int, *, quincunx: bool) -> int:
    """Of a pass, in half spacings from `top`. Every pass has as much of the filter's weight: in a
    quincunx a row of the faded copy goes with the one before it, so this may be -1."""
    return ((_ORDERS[passes][number] << quincunx) - top + quincunx) % (
        passes << quincunx
    ) - quincunx


def _shown(footprint: Footprint, own: DeferredState, lights: list[DeferredState]) -> float:
    """Of their spread, and of how far their mean is off, as it is where the camera starts."""
    period = len(lights) * (1 if footprint.is_quincunx else 0.5)
    # The filter is one box blurred by another.
    boxes = footprint.plateau, 2 * footprint.reach - footprint.plateau
    angles = (math.pi * box / period for box in boxes)
    response = math.prod(math.sin(angle) / angle for angle in angles)
    return sum(
        max(response, _LEAST_RESPONSE) * (max(changes) - min(changes))
        + _BIAS_WEIGHT * abs(sum(changes)) / len(lights)
        for changes in zip(*(light.change_from(own) for light in lights), strict=True)
    )
