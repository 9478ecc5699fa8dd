"""The scene that a picture or video carries."""

from pathlib import Path

from zoomer.palettes import Stops, find_palette
from zoomer.scene.color import Color, Rgb
from zoomer.scene.dump import dump_scene
from zoomer.scene.model import Scene


def carried_text(scene: Scene) -> str:
    """Text that draws the same frames anywhere, and names no file of this machine."""
    color = scene.color
    if isinstance(color.palette, Path):
        color = color.model_copy(update={"palette": _listed(color.palette, color)})
    return dump_scene(scene.model_copy(update={"audio": None, "color": color}))


def _listed(palette: Path, color: Color) -> tuple[Rgb, ...]:
    stops = find_palette(palette)
    return stops.colors if color.mode in ("table", "gradient") else wheel(stops)


def wheel(stops: Stops) -> tuple[Rgb, ...]:
    """One cycle's colours. A list always closes, so a ramp's way back is spelled out."""
    return stops.colors if stops.closes else stops.colors + stops.colors[-2:0:-1]
