"""Turns text into a font's glyphs, and glyphs into pixels. HarfBuzz does both."""

import io
import math
from collections.abc import Iterable
from functools import cache, lru_cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import uharfbuzz as hb
from numpy.typing import NDArray

from zoomer.fonts.pictures import picture

MISSING_GLYPH = 0

_SUBPIXELS = 64
MEDIUM = 500  # A variable font's usual weight here: it stays legible through video compression.

# The scripts whose letters stand apart. To space any other would break its joins.
_SPACED = {None, "Latn", "Grek", "Cyrl", "Armn", "Geor", "Hebr", "Hani", "Hira", "Kana", "Hang"}
_NO_LIGATURES = {"liga": False, "clig": False}


class Run(NamedTuple):
    """A part of a text, in one font, script and direction. The rest is its context, to which
    Arabic letters join."""

    text: str
    start: int
    stop: int
    font: Path
    script: str | None
    right_to_left: bool = False


class Glyph(NamedTuple):
    """Lengths are in pixels. The offset is from the pen, with y upward."""

    font: hb.Font
    id: int
    advance: float
    offset: tuple[float, float]
    tracking: float = 0
    """The part of the advance that was added."""


@cache
def open_face(path: Path) -> hb.Face:
    """A file that is no font gives a face without glyphs."""
    try:
        with path.open("rb") as file:
            is_packed = file.read(4) in (b"wOFF", b"wOF2")
        return hb.Face(_unpack_web_font(path) if is_packed else hb.Blob.from_file_path(path))
    except Exception:  # fontTools fails in many ways on a damaged file.
        return hb.Face(b"")


def _unpack_web_font(path: Path) -> bytes:
    from fontTools.ttLib import TTFont

    with TTFont(path) as font:
        font.flavor = None
        font.save(unpacked := io.BytesIO())
    return unpacked.getvalue()


@lru_cache(maxsize=4096)
def open_font(path: Path, size: int, weight: int = MEDIUM) -> hb.Font:
    font = hb.Font(open_face(path))
    font.scale = size * _SUBPIXELS, size * _SUBPIXELS
    font.set_variations({"wght": weight})
    return font


@lru_cache(maxsize=4096)
def script_of(text: str) -> str | None:
    """Its ISO 15924 code. None for what scripts share, such as digits, punctuation and emoji."""
    buffer = hb.Buffer()
    buffer.add_str(text)
    buffer.guess_segment_properties()
    return str(buffer.script) if buffer.script else None


def shape(run: Run, size: int, weight: int = MEDIUM, tracking: float = 0) -> list[Glyph]:
    """From left to right, with `tracking` ems after each cluster where the script allows it.

    No language is set: HarfBuzz would guess it from the machine's locale."""
    font, buffer = open_font(run.font, size, weight), hb.Buffer()
    added = tracking * size if run.script in _SPACED else 0
    buffer.add_str(run.text, run.start, run.stop - run.start)
    buffer.script, buffer.direction = run.script or "Zyyy", "rtl" if run.right_to_left else "ltr"
    buffer.flags = hb.BufferFlags.REMOVE_DEFAULT_IGNORABLES
    hb.shape(font, buffer, _NO_LIGATURES if added else None)
    clusters = [info.cluster for info in buffer.glyph_infos]
    gaps = (added * (this != following) for this, following in pairwise([*clusters, None]))
    shaped = zip(buffer.glyph_infos, buffer.glyph_positions or (), gaps, strict=True)
    return [
        Glyph(
            font,
            info.codepoint,
            place.x_advance / _SUBPIXELS + gap,
            (place.x_offset / _SUBPIXELS, place.y_offset / _SUBPIXELS),
            gap,
        )
        for info, place, gap in shaped
    ]


def rasterize(
    lines: Iterable[tuple[Iterable[Glyph], tuple[float, float]]], size: tuple[int, int]
) -> NDArray[np.uint8]:
    """Their coverage of a picture of `size`. Each line comes with the left end of its baseline."""
    raster, (width, height) = hb.RasterDraw(), size
    pictures = []
    for glyphs, (x, y) in lines:
        for glyph in glyphs:
            left, baseline = x + glyph.offset[0], y - glyph.offset[1]
            if _is_picture(glyph):
                pictures.append(_place_picture(glyph, left, baseline))
            else:
                raster.transform = 1 / _SUBPIXELS, 0, 0, -1 / _SUBPIXELS, left, baseline
                raster.draw_glyph(glyph.font, glyph.id)
            x += glyph.advance
    raster.extents = hb.RasterExtents(0, 0, width, height, width)
    coverage = np.frombuffer(raster.render().buffer, np.uint8).reshape(height, width).copy()
    for mask, column, row in filter(None, pictures):
        mask = mask[max(-row, 0) :, max(-column, 0) :]
        window = coverage[max(row, 0) :, max(column, 0) :][: len(mask), : mask.shape[1]]
        np.maximum(window, mask[: len(window), : window.shape[1]], out=window)
    return coverage


def reach(glyphs: Iterable[Glyph]) -> tuple[float, float]:
    """How far their ink goes above the baseline, and below it."""
    above = below = 0.0
    for font, glyph_id, _, (_, up), _ in glyphs:
        if box := font.get_glyph_extents(glyph_id):
            top = up + box.y_bearing / _SUBPIXELS
            above, below = max(above, top), max(below, -top - box.height / _SUBPIXELS)
    return above, below


def is_missing(glyph: Glyph) -> bool:
    """Or in colour, and in a form that cannot be drawn, such as SVG."""
    if glyph.id == MISSING_GLYPH:
        return True
    # A ligature may leave blanks that take no room.
    return glyph.advance > 0 and _is_picture(glyph) and not _place_picture(glyph, 0, 0)


def _is_picture(glyph: Glyph) -> bool:
    """An outline that comes with coloured layers was drawn for one colour, so it is preferred.
    One that comes with a bitmap only marks its corners."""
    face, glyph_id = glyph.font.face, glyph.id
    if face.has_color_png:
        return bool(glyph.font.get_glyph_color_png(glyph_id)) or not _has_outline(glyph)
    has_layers = face.glyph_has_color_paint(glyph_id) or face.get_glyph_color_layers(glyph_id)
    return bool(has_layers or face.get_glyph_color_svg(glyph_id)) and not _has_outline(glyph)


def _place_picture(glyph: Glyph, x: float, y: float) -> tuple[NDArray[np.uint8], int, int] | None:
    """Its coverage, and the column and row of its top left corner, for a pen at x and y."""
    if not (box := glyph.font.get_glyph_extents(glyph.id)):
        return None
    left, top, width, height = (length / _SUBPIXELS for length in box)
    mask = picture(glyph.font, glyph.id, (math.ceil(width), math.ceil(-height)))
    return None if mask is None else (mask, round(x + left), round(y - top))


def _has_outline(glyph: Glyph) -> bool:
    raster = hb.RasterDraw()
    raster.transform = 1 / _SUBPIXELS, 0, 0, 1 / _SUBPIXELS, 0, 0
    raster.draw_glyph(glyph.font, glyph.id)
    return any(raster.render().buffer)
