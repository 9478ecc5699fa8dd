"""Kalles Fraktaler's `.kfr`."""

import re

from zoomer.locations.fields import (
    ANGLE,
    POWER,
    RADIUS,
    Data,
    Fields,
    fit_to_size,
    view,
)
from zoomer.locations.kalles_color import read_color
from zoomer.scene import values
from zoomer.scene.numbers import number
from zoomer.scene.spelling import describe_value

FRACTAL_TYPES = {0: "mandelbrot", 1: "burning-ship", 4: "tricorn"}
USUAL_SIZE = 640, 360
CUSTOM_RADIUS = 3

_OTHER_TYPES = {2: " (Buffalo)", 3: " (Celtic)"}
_UNHONOURED = {
    "StretchAmount": (0, "a skewed view"),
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
    keyframe["rotation"] = fields.read("RotateAngle", ANGLE)
    _warn(fields)
    data = fit_to_size(fields, keyframe, ("ImageWidth", "ImageHeight"), USUAL_SIZE)
    return data | {
        "mirror": not fields.differs("ImagPointsUp", 0),
        "fractal": _fractal(fields),
        "color": read_color(fields, data.get("size", USUAL_SIZE)),
    }


def _warn(fields: Fields) -> None:
    fields.warn_of_changes(_UNHONOURED)
    if "rotateangle" not in fields.entries and fields.differs("Rotate", 0):
        fields.warn("Rotate", "ignored, as in Kalles Fraktaler today; RotateAngle replaces it")
    shader = fields.read("GLSL", str, "")
    if shader and not re.search(r"return\W+KF_Colour\(\)", shader):
        fields.warn("GLSL", "ignored: zoomer does not run shaders")


def _fractal(fields: Fields) -> Data:
    if fields.differs("UseHybridFormula", 0):
        fields.refuse("UseHybridFormula", "zoomer does not have hybrid formulas")
    return {
        "formula": fields.read("FractalType", _formula),
        "power": fields.read("Power", POWER),
        "start": [fields.read(key, values.coordinate, 0) for key in ("SeedR", "SeedI")],
        "escape_radius": _escape_radius(fields),
    }


def _formula(text: str) -> str:
    if (kind := number(text)) not in FRACTAL_TYPES:
        raise ValueError(
            f"zoomer does not have formula {describe_value(text)}{_OTHER_TYPES.get(kind, '')}, "
            "only 0 (Mandelbrot), 1 (Burning Ship) and 4 (Mandelbar)"
        )
    return FRACTAL_TYPES[kind]


def _escape_radius(fields: Fields) -> object:
    preset = fields.read("BailoutRadiusPreset", number, 0)
    if preset not in (0, CUSTOM_RADIUS):
        fields.warn("BailoutRadiusPreset", "ignored; for a low one, set fractal.escape_radius")
    return fields.read("BailoutRadiusCustom", RADIUS) if preset == CUSTOM_RADIUS else None
