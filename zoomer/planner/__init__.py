"""From a scene's keyframes to the view at any time."""

from zoomer.planner.camera import Camera
from zoomer.planner.film import AnyPlan, FilmPlan
from zoomer.planner.knots import apart
from zoomer.planner.linear import stretch_of
from zoomer.planner.plan import ColorFit, Plan, Wanted
from zoomer.planner.scale import decades, log2
from zoomer.scene import View

__all__ = [
    "AnyPlan",
    "Camera",
    "ColorFit",
    "FilmPlan",
    "Plan",
    "View",
    "Wanted",
    "apart",
    "decades",
    "log2",
    "stretch_of",
]
