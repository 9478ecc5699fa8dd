"""What a caption's style decides, unless its keys do: its size, place, colour and fades."""

from fractions import Fraction
from typing import NamedTuple

from zoomer.palettes.spaces import linear_light
from zoomer.planner import Camera
from zoomer.scene import TRANSPARENT, Caption, Rgb, Scene, family_of
from zoomer.scene.captions import PLACES, CaptionStyle, Position
from zoomer.scene.color import WHITE
from zoomer.scene.shots import shot_at
from zoomer.support.pixels import Size


class StyleDefaults(NamedTuple):
    """Lengths are shares of the picture's shorter side."""

    size: float
    logo_size: float
    """The side of a square of its area, in the type's size."""
    position: Position
    shade: float
    feather: float
    """The width over which the shade fades out, for the usual size. 0 is a plate's sharp edge."""
    fade: Fraction


PLATE_OPACITY = 0.74
STYLES: dict[CaptionStyle, StyleDefaults] = {
    "subtitle": StyleDefaults(1 / 24, 2.4, "bottom", PLATE_OPACITY, 0, Fraction(2, 5)),
    "title": StyleDefaults(0.085, 2, "center", 0.55, 0.6, Fraction(1)),
    "credits": StyleDefaults(0.038, 3.6, "center", 0.62, 1, Fraction(1)),
}

SMALLEST_TYPE, _LARGEST_SUBTITLE, _LARGEST_TYPE = 9, 800, 2400  # In pixels.
_MARGIN = 1 / 28
_INK = 0.07, 0.07, 0.09
_PAPER, _MIDDLE_GREY = 0.5, 0.18  # Luminances. The second contrasts alike with black and white.


def margin_of(picture: Size) -> int:
    """The counter keeps one from the picture's edges, and captions two."""
    return round(_MARGIN * min(picture))


def type_size(share: float, picture: Size, largest: int = _LARGEST_SUBTITLE) -> int:
    return max(SMALLEST_TYPE, min(round(share * min(picture)), largest))


def size_of(caption: Caption, picture: Size) -> int:
    usual = STYLES[caption.style].size
    if caption.style == "subtitle" and not caption.size:
        return type_size(usual, picture)
    return type_size(caption.size / 100 if caption.size else usual, picture, _LARGEST_TYPE)


def position_of(caption: Caption) -> Position:
    return caption.position or STYLES[caption.style].position


def alignment(position: Position) -> tuple[float, float]:
    """Across and down, from 0 to 1."""
    return PLACES[position] if isinstance(position, str) else (0.5, 0.5)


def color_of(caption: Caption, scene: Scene) -> Rgb:
    """On paper a dimming would be a smudge, so there titles and credits are in ink."""
    middle = (caption.start + min(caption.end, max(scene.end, caption.start))) / 2
    scene = shot_at(scene, middle)
    color = (scene.all_tracks and Camera(scene).at(middle).color) or scene.color
    ground = color.exterior if color.glow or color.mode == "two-tone" else TRANSPARENT
    ground = ground if family_of(scene.fractal).has_counts else color.background
    is_paper = ground != TRANSPARENT and _luminance(ground) > _PAPER
    return caption.color or (_INK if is_paper and caption.style != "subtitle" else WHITE)


def backing_grey(color: Rgb) -> float:
    """Black or white, whichever it stands out from more."""
    return float(_luminance(color) < _MIDDLE_GREY)


def _luminance(color: Rgb) -> float:
    return float(linear_light(color) @ (0.2126, 0.7152, 0.0722))


def fades_of(caption: Caption) -> tuple[Fraction, Fraction]:
    """In and out. One that opens the video is there from the start, unless it asks for a fade."""
    length = caption.end - caption.start
    usual = min(STYLES[caption.style].fade, length / 4)
    into, out = caption.fade
    into = (usual if caption.start else Fraction(0)) if into is None else into
    out = usual if out is None else out
    share = length / max(into + out, length)
    return into * share, out * share


def opacity_at(
    time: Fraction, caption: Caption, fades: tuple[Fraction, ...], fps: Fraction
) -> float:
    """It shows on its first frame."""
    passed = time - caption.start + 1 / fps, caption.end - time
    shares = (part / fade for part, fade in zip(passed, fades, strict=True) if part < fade)
    t = float(min(shares, default=1))
    return caption.opacity * t * t * (3 - 2 * t)
