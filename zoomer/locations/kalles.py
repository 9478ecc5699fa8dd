"""Kalles Fraktaler's `.kfr`."""

import re

from zoomer.locations.fields import (
    ANGLE,
    RADIUS,
    Data,
    Fields,
    fit_to_size,
    from_turned_stretch,
    read_stretch,
    view,
)
from zoomer.locations.kalles_color import read_color
from zoomer.locations.kalles_formula import read_formula
from zoomer.scene import values
from zoomer.scene.numbers import number

USUAL_SIZE = 640, 360
CUSTOM_RADIUS = 3

_LEAST_SKEW = 0.1  # A Ratio also follows the window's shape a little.
_UNHONOURED = {
    "ExponentialMap": (0, "the exponential map"),
    "FactorAR": (1, "the factor a"),
    "FactorAI": (0, "the factor a"),
    "real": (1, "a weighted bailout"),
    "imag": (1, "a weighted bailout"),
    "BailoutNormPreset": (1, "another bailout norm"),
    "Smooth": (1, "unblended colours"),
    "Flat": (0, "flat colouring"),
    "MultiColor": (0, "colour waves"),
    "ColorPhaseStrength": (0, "colouring by phase"),
    "TriangleInequalityAverage": (0, "this colouring"),
    "TextureEnabled": (0, "textures"),
}


def read_kalles(fields: Fields) -> Data:
    fields.require("Re", "Im", "Zoom")
    keyframe = view(fields, ("Re", "Im", "Zoom", "Iterations"))
    rotation, stretch = (
        fields.read("RotateAngle", ANGLE, 0.0),
        read_stretch(fields, "StretchAmount", 1),
    )
    keyframe |= from_turned_stretch(rotation, stretch, fields.read("StretchAngle", ANGLE, 0.0))
    _warn(fields)
    data = fit_to_size(fields, keyframe, ("ImageWidth", "ImageHeight"), USUAL_SIZE)
    start = [fields.read(key, values.coordinate, 0) for key in ("SeedR", "SeedI")]
    data |= {
        "mirror": not fields.differs("ImagPointsUp", 0),
        "fractal": {"start": start, "escape_radius": _escape_radius(fields)},
        "color": read_color(fields, data.get("size", USUAL_SIZE)),
    }
    return read_formula(fields, data)


def _warn(fields: Fields) -> None:
    fields.warn_of_changes(_UNHONOURED)
    if "rotateangle" not in fields.entries and fields.differs("Rotate", 0):
        fields.warn("Rotate", "ignored, as in Kalles Fraktaler today; RotateAngle replaces it")
    ratio = fields.read("Ratio", number, USUAL_SIZE[1]) / USUAL_SIZE[1]
    if "stretchamount" not in fields.entries and abs(ratio - 1) > _LEAST_SKEW:
        fields.warn(
            "Ratio", "ignored, as in Kalles Fraktaler today; try 'stretch: auto' in the scene"
        )
    shader = fields.read("GLSL", str, "")
    if shader and not re.search(r"return\W+KF_Colour\(\)", shader):
        fields.warn("GLSL", "ignored: zoomer does not run shaders")


def _escape_radius(fields: Fields) -> object:
    preset = fields.read("BailoutRadiusPreset", number, 0)
    if preset not in (0, CUSTOM_RADIUS):
        fields.warn("BailoutRadiusPreset", "ignored; for a low one, set fractal.escape_radius")
    return fields.read("BailoutRadiusCustom", RADIUS) if preset == CUSTOM_RADIUS else None
