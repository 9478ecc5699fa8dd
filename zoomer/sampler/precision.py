"""Where float32 stops being exact under a stretch. See docs/internals/mathematics.md."""

import math

from zoomer.planner import AnyPlan, Plan
from zoomer.sampler.lattice import STRETCH_STEP
from zoomer.scene import Scene, family_of

# Rounding moves a sample across the view by 2^-24 of its distance from the reference, times the
# square of the stretch. Up to this many pixels in that product, that is 1e-3 of a pixel.
_MOST_REACH_IN_SINGLE = 1 << 14

_SLIGHT_STRETCH = 2.1  # Up to here a picture of any size keeps float32, as an unstretched one does.


def most_stretch_in_single(scene: Scene) -> float:
    """For perturbation. It lies midway between two stretches of the lattices, so that a view and
    its lattice fall on the same side."""
    most = max(math.sqrt(_MOST_REACH_IN_SINGLE / (math.hypot(*scene.size) / 2)), _SLIGHT_STRETCH)
    return math.exp((math.floor(math.log(most) / STRETCH_STEP) + 0.5) * STRETCH_STEP)


def may_need_double(plan: Plan) -> bool:
    """Whether some of a float32 render's samples may take float64."""
    scene = plan.scene
    is_iterated = family_of(scene.fractal).has_counts
    return is_iterated and plan.camera.stretches.largest() > most_stretch_in_single(scene)


def double_remark(plan: AnyPlan) -> str:
    """For the line that names float32 as a render's precision."""
    if not any(map(may_need_double, plan.shots.values())):
        return ""
    return (
        f", but float64 for close views stretched by over {most_stretch_in_single(plan.scene):.1f}"
    )
