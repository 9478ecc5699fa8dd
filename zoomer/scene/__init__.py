"""Scenes: what to draw, how to colour it and where the camera goes."""

from zoomer.palettes import Rgb
from zoomer.scene.captions import Caption
from zoomer.scene.color import TRANSPARENT, Band, Color, Fill, hex_color
from zoomer.scene.dump import dump_scene, portable_text, scene_data
from zoomer.scene.families import family_of, is_sheared, transparent_key
from zoomer.scene.fitting import colors_follow_maxiter, is_fitted, path_to_fit
from zoomer.scene.flags import override, parse_point, parse_time, still_scene
from zoomer.scene.fractal import Fractal, Triangle
from zoomer.scene.keyframes import PROPERTIES, Keyframe, View
from zoomer.scene.keys import ChangeCost
from zoomer.scene.limits import LIMITS
from zoomer.scene.load import find_scene, load_scene, parse_scene, scene_from_data
from zoomer.scene.model import VERSION, Scene
from zoomer.scene.numbers import decimal_string
from zoomer.scene.paths import NO_FILES, shipped_scenes
from zoomer.scene.settings import COSTS, cost_of_change, setting_of, with_setting
from zoomer.scene.values import Point

__all__ = [
    "COSTS",
    "LIMITS",
    "NO_FILES",
    "PROPERTIES",
    "TRANSPARENT",
    "VERSION",
    "Band",
    "Caption",
    "ChangeCost",
    "Color",
    "Fill",
    "Fractal",
    "Keyframe",
    "Point",
    "Rgb",
    "Scene",
    "Triangle",
    "View",
    "colors_follow_maxiter",
    "cost_of_change",
    "decimal_string",
    "dump_scene",
    "family_of",
    "find_scene",
    "hex_color",
    "is_fitted",
    "is_sheared",
    "load_scene",
    "override",
    "parse_point",
    "parse_scene",
    "parse_time",
    "path_to_fit",
    "portable_text",
    "scene_data",
    "scene_from_data",
    "setting_of",
    "shipped_scenes",
    "still_scene",
    "transparent_key",
    "with_setting",
]
