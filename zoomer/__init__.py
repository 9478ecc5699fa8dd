"""Fractal zoom videos: one command, any camera path, any depth.

The names in `__all__` are the public API; every submodule is private. They are imported on first
use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from zoomer.version import __version__ as __version__

if TYPE_CHECKING:
    from zoomer.api import plan, render_field, render_image, render_still, render_video
    from zoomer.encoder.encoding import Encoding
    from zoomer.errors import InputError, ZoomerError
    from zoomer.locations import load_scene
    from zoomer.options import Options
    from zoomer.planner import View
    from zoomer.progress import Progress
    from zoomer.sampler.direct import Field
    from zoomer.scene import Scene, override, parse_scene

__all__ = [
    "Encoding",
    "Field",
    "InputError",
    "Options",
    "Progress",
    "Scene",
    "View",
    "ZoomerError",
    "load_scene",
    "override",
    "parse_scene",
    "plan",
    "render_field",
    "render_image",
    "render_still",
    "render_video",
]

_HOMES = ("errors", "options", "progress", "locations", "scene", "api")


def __getattr__(name: str) -> object:
    if name in __all__:
        for home in _HOMES:
            if found := getattr(import_module(f"zoomer.{home}"), name, None):
                return found
    raise AttributeError(f"module 'zoomer' has no attribute {name!r}")
