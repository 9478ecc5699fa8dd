"""The layers of a colouring that change with the zoom or the light: kernels/color/lighting.h."""

import cmath
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from zoomer.backend import Arguments, Program, pack
from zoomer.backend.abi import constant
from zoomer.color.modes import fades, interior_of
from zoomer.palettes.spaces import Floats, linear_light, premultiplied
from zoomer.sampler.screen import Screen
from zoomer.scene import COSTS, TRANSPARENT, ChangeCost, Color, Scene
from zoomer.scene.color import WHITE

# The width of a crease: as a share of the shorter side, but at least in pixels.
_CREASE, _CREASE_PIXELS = 6e-4, 0.25


@dataclass(frozen=True)
class Material:
    """How a surface reflects. Only pillows use more than `specular`."""

    model: int = constant("PILLOWS")
    level_tilt: float = 0.15
    """The sine of the slope far from the set,"""
    bevel_tilt: float = 0.8
    """and what is added to it at the set."""
    ambient: float = 0.3
    diffuse: float = 0.7
    specular: float = 0
    sharpness: float = 20
    """Of the highlight."""
    metallic: float = 0
    """How much of the surface's colour the highlight takes on."""
    backlight: float = 0
    """The strength of a second, soft light, opposite the first."""
    horizon: float = 0
    """The contrast between the sky and the ground that it mirrors."""
    occlusion: float = 0.4
    """How much darker the creases are."""


MATERIALS = {
    "satin": Material(constant("SATIN"), specular=0.3),
    "matte": Material(ambient=0.2, diffuse=0.75),
    "gloss": Material(
        ambient=0.1,
        diffuse=0.68,
        specular=0.9,
        sharpness=26,
        metallic=0.7,
        backlight=0.2,
        horizon=-0.22,
        occlusion=0.35,
    ),
    "metal": Material(
        level_tilt=0.25,
        bevel_tilt=0.7,
        ambient=0.15,
        diffuse=0.6,
        specular=1.3,
        sharpness=10,
        metallic=0.9,
        backlight=0.5,
        horizon=-0.75,
    ),
    "glass": Material(
        level_tilt=0.3,
        bevel_tilt=0.68,
        ambient=0.25,
        diffuse=0,
        specular=1.4,
        sharpness=70,
        metallic=0.3,
        backlight=1.7,
        horizon=0.6,
        occlusion=-1.5,
    ),
    "slopes": Material(constant("SLOPES")),
}


class LightingState(NamedTuple):
    """What varies from frame to frame. Equal states give equal light."""

    light: float = 0
    """Its direction in the plane, in turns."""
    pixel: float = 1
    settings: "Lighting | None" = None


def lighting_moves(scene: Scene) -> bool:
    """Whether its state changes along the path."""
    lights = {(key.rotation, key.light, key.stretch, key.stretch_angle) for key in scene.keyframes}
    views = {(key.center, key.zoom) for key in scene.keyframes}
    color, tracks = scene.color, scene.all_tracks
    is_tracked = any(COSTS[it.path] == ChangeCost.LIGHT or it.name == "offset" for it in tracks)
    turns, zooms = is_tracked or len(lights) > 1, is_tracked or len(views) > 1
    return (color.relief > 0 and turns) or (_is_scaled(color) and zooms)


def _is_scaled(color: Color) -> bool:
    """Whether any layer is measured in pixels."""
    is_bevelled = color.relief > 0 and color.material != "satin"
    return bool(fades(color) or color.glow or color.outline or is_bevelled)


def reflection_defines(color: Color) -> dict[str, bool]:
    """Slopes end at white by themselves."""
    rolls_off = color.highlights == "roll-off" and color.material != "slopes"
    defines = {"ROLLS_OFF": rolls_off, "COLORED_LAMP": color.light_color != WHITE}
    return {name: is_on and color.relief > 0 for name, is_on in defines.items()}


def _lamp(color: Color) -> dict[str, object]:
    def at(elevation: float) -> tuple[float, ...]:
        angle = math.radians(elevation)
        parts = math.cos(angle), math.sin(angle), math.sin(math.pi / 4 - angle / 2)
        return tuple(round(part, 3) for part in parts)  # As the looks have always had them.

    across, up, halfway = at(color.light_elevation)
    return {
        "color": linear_light(color.light_color).tolist(),
        "slant": across / up,
        "halfway": halfway,
        "contrast": across / at(Color.model_fields["light_elevation"].default)[0],
    }


class Lighting:
    """The fade, glow, relief and outline of one value of the colour settings."""

    def __init__(self, scene: Scene, program: Program, mean: Floats) -> None:
        """`mean` is the light of the palette."""
        self._color, self._program = (color := scene.color), program
        self._percent = min(scene.size) / 100
        self._is_lit, self._is_scaled = color.relief > 0, _is_scaled(color)

        interior, exterior = premultiplied(interior_of(color)), premultiplied(color.exterior)
        material = MATERIALS[color.material]
        material = replace(material, specular=material.specular * color.specular)
        self._fixed = {
            "mean": np.sqrt(mean).tolist(),
            "exterior": np.sqrt(exterior).tolist(),
            "outline_color": premultiplied(color.outline_color or interior_of(color)),
            "outline_opacity": color.outline_opacity,
            "interior_alpha": interior[3],
            "relief": color.relief,
            "material": pack("Material", program, **vars(material)),
            "lamp": pack("Lamp", program, **_lamp(color)),
        }

    def state(self, screen: Screen, exponent: int, pixel: float) -> LightingState:
        """For samples whose unit of length is 2^exponent."""
        right, down = screen.unstretched_axes(exponent)
        angle = math.radians(screen.view.light)
        light = cmath.phase(right * math.cos(angle) - down * math.sin(angle)) / math.tau
        # Rounded, or a dive's changing scale would make it differ in the last place.
        return LightingState(round(light, 7) * self._is_lit, pixel if self._is_scaled else 1, self)

    def arguments(self, state: LightingState) -> Arguments:
        color, percent = self._color, self._percent * state.pixel
        has_ground = color.glow or color.exterior == TRANSPARENT
        return pack(
            "Lighting",
            self._program,
            log2_pixel=math.log2(state.pixel),
            glow=color.glow * percent if has_ground else -1,
            outline=color.outline * state.pixel,
            light=(math.cos(math.tau * state.light), math.sin(math.tau * state.light)),
            bevel=color.bevel * percent,
            crease=max(_CREASE * 100 * percent, _CREASE_PIXELS * state.pixel),
            **self._fixed,
        )
