"""Scenes: what to draw, how to colour it and where the camera goes."""

from zoomer.scene.carried import carried_text
from zoomer.scene.color import Band, Color, Rgb, hex_color
from zoomer.scene.dump import dump_scene, scene_data
from zoomer.scene.flags import override, parse_point, parse_time, still_scene
from zoomer.scene.fractal import Fractal, Triangle
from zoomer.scene.keyframes import Keyframe
from zoomer.scene.limits import LIMITS
from zoomer.scene.load import find_scene, load_scene, parse_scene, scene_from_data, shipped_scenes
from zoomer.scene.model import Caption, Scene
from zoomer.scene.numbers import decimal_string
from zoomer.scene.paths import NO_FILES
from zoomer.scene.values import Point

__all__ = [
    "LIMITS",
    "NO_FILES",
    "Band",
    "Caption",
    "Color",
    "Fractal",
    "Keyframe",
    "Point",
    "Rgb",
    "Scene",
    "Triangle",
    "carried_text",
    "decimal_string",
    "dump_scene",
    "find_scene",
    "hex_color",
    "load_scene",
    "override",
    "parse_point",
    "parse_scene",
    "parse_time",
    "scene_data",
    "scene_from_data",
    "shipped_scenes",
    "still_scene",
]
