"""The camera: from a scene's keyframes to the view at any time."""

from zoomer.planner.camera import Camera
from zoomer.planner.scale import log2
from zoomer.planner.view import Point, View

__all__ = ["Camera", "Point", "View", "log2"]
