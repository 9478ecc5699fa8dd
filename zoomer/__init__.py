"""Fractal zoom videos: one command, any camera path, any depth.

The names in `__all__` are the public API; every submodule is private. They are imported on first
use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from zoomer.support.version import __version__ as __version__

if TYPE_CHECKING:
    from zoomer.encoder.encoding import Encoding
    from zoomer.library.api import plan, render_field, render_image, render_still, render_video
    from zoomer.locations import load_scene
    from zoomer.planner import View
    from zoomer.sampler.pixel_grid import Field
    from zoomer.scene import Scene, override, parse_scene
    from zoomer.support.errors import InputError, ZoomerError
    from zoomer.support.options import Options
    from zoomer.support.progress import Progress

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

_HOMES = "support.errors", "support.options", "support.progress"
_HOMES_WITH_SCENES = "locations", "scene", "library.api"


def __getattr__(name: str) -> object:
    for home in _HOMES + _HOMES_WITH_SCENES if name in __all__ else ():
        if home in _HOMES_WITH_SCENES:
            import_module("zoomer.scene").Scene._repr_png_ = _as_png
        if found := getattr(import_module(f"zoomer.{home}"), name, None):
            return found
    raise AttributeError(f"module 'zoomer' has no attribute {name!r}")


def _as_png(scene: "Scene") -> bytes:
    """How a notebook shows a scene. It is attached here, since the gallery is built on scenes."""
    from zoomer.gallery.contact_sheet import contact_sheet_png

    return contact_sheet_png(scene)
