"""A caption laid out for a picture: its logo above its text, as labels that are made when seen."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from zoomer.fonts import FontStack
from zoomer.fonts.shaping import MEDIUM, rasterize, reach
from zoomer.render import styles
from zoomer.render.composite import Label
from zoomer.render.label import label, room_for
from zoomer.render.lettering import Lettering
from zoomer.render.shadow import shadow, shadow_reach
from zoomer.render.titling import SetLine, typeset
from zoomer.scene import Caption, Scene

_LARGEST_LOGO = 8192  # Pixels along a side.
_LOGO_GAP = 0.36  # In the logo's usual size.
_LOGO_ROOM = 0.6  # The share of the height that it may take from text.
_LOGO_SHADOW = 0.5  # A solid shape needs less than thin strokes do.
_OVERLAP = 0.16  # The share of the feather that lies behind the caption.
_FULL_SHADOW = 1 / 3  # With less shade than this, the shadow fades too.


class Layer(NamedTuple):
    """Its place counts from the card's corner."""

    label: Label
    left: int
    top: int
    is_in_front: bool = True
    """No caption's dimming or shadow lies over another's text."""


class _Part(NamedTuple):
    width: int
    """That of the logo or the whole text, by which it is aligned in the card."""
    rows: range
    """Those of the card that it may touch."""
    draw: Callable[[], list[Layer]]


class Card:
    """Credits are drawn a page at a time, so their length costs no memory."""

    def __init__(self, caption: Caption, scene: Scene, fonts: FontStack) -> None:
        self._caption, self._picture, self._fonts = caption, scene.size, fonts
        self._style, self._size = styles.STYLES[caption.style], styles.size_of(caption, scene.size)
        self._align = styles.alignment(styles.position_of(caption))[0]
        self._shade = self._style.shade if caption.shade is None else caption.shade
        self._shadow = min(1, self._shade / _FULL_SHADOW)
        self._color = styles.color_of(caption, scene)
        self._grey = styles.backing_grey(self._color)
        self._room = [max(1, side - 4 * styles.margin_of(scene.size)) for side in scene.size]
        self._usual_logo = self._style.logo_size * self._size
        self._parts: list[_Part] = []
        self._drawn: dict[_Part, list[Layer]] = {}
        self.height = 0
        if caption.image:
            self._add_logo(caption.image.picture().convert("RGBa"))
        if caption.text.strip():
            self.height += round(_LOGO_GAP * self._usual_logo) if caption.image else 0
            (self._add_subtitle if caption.style == "subtitle" else self._add_titling)()
        self.width = max((part.width for part in self._parts), default=0)
        self.rolls = caption.style == "credits" and self.height > self._room[1]
        self.dimming = [self._dimming()] if self._style.feather and self._shade else []
        """It stands still. For a card that rolls, its top counts from the picture's."""

    def layers(self, top: float) -> Iterator[Layer]:
        """Those that show while the card's top is at this row of the picture."""
        self._drawn = {
            part: self._drawn.get(part) or self._draw(part)
            for part in self._parts
            if top + part.rows.start < self._picture[1] and top + part.rows.stop > 0
        }
        return (layer for layers in self._drawn.values() for layer in layers)

    def _draw(self, part: _Part) -> list[Layer]:
        shift = int((self.width - part.width) * self._align)
        return [each._replace(left=each.left + shift) for each in part.draw()]

    def _add_subtitle(self) -> None:
        caption, size = self._caption, self._size
        lettering = Lettering(size, self._fonts, caption.weight or MEDIUM, caption.tracking or 0)
        text = label(caption.text, lettering, room_for(size, self._picture), self._align)
        text = replace(text, color=self._color, plate_opacity=self._shade, plate_grey=self._grey)
        rows = range(self.height, self.height + text.height)
        self._parts.append(_Part(text.width, rows, lambda: [Layer(text, 0, rows.start)]))
        self.height = rows.stop

    def _add_titling(self) -> None:
        height = math.inf if self._caption.style == "credits" else self._room[1] - self.height
        text = typeset(self._caption, self._fonts, self._size, (self._room[0], height), self._align)
        lines = (each._replace(baseline=each.baseline + self.height) for each in text.lines)
        pages = groupby(lines, lambda each: each.baseline // self._picture[1])
        self._parts += [self._page(list(page), text.width) for _, page in pages]
        self.height += text.height

    def _page(self, lines: list[SetLine], width: int) -> _Part:
        size = min(self._size, max(each.size for each in lines))
        border = shadow_reach(size)
        reaches = [(each.baseline, *reach(each.line.glyphs)) for each in lines]
        top = math.floor(min(baseline - above for baseline, above, _ in reaches)) - border
        bottom = math.ceil(max(baseline + below for baseline, _, below in reaches)) + border
        left = math.floor(min(each.left for each in lines)) - border
        right = math.ceil(max(each.left + each.line.width for each in lines)) + border

        def draw() -> list[Layer]:
            placed = ((each.line.glyphs, (each.left - left, each.baseline - top)) for each in lines)
            coverage = rasterize(placed, (right - left, bottom - top))
            return self._layers(
                coverage, shadow(coverage, size, self._shadow), self._grey, left, top
            )

        return _Part(width, range(top, bottom), draw)

    def _add_logo(self, logo: Image.Image) -> None:
        """Its colours are multiplied by its alpha. Alone, it decides the dimming's colour."""
        width, self.height = box = self._logo_box(*logo.size)
        red, green, blue, alpha = np.asarray(logo).sum((0, 1)).tolist()
        grey = styles.backing_grey((red / alpha, green / alpha, blue / alpha))
        self._grey = self._grey if self._caption.text.strip() else grey
        border = shadow_reach(size := min(box) / 3)

        def draw() -> list[Layer]:
            texels = np.asarray(logo.resize(box, Image.Resampling.LANCZOS))
            planes = np.minimum(texels, texels[..., 3:]).transpose(0, 2, 1)[:, [3, 0, 1, 2]]
            planes = np.pad(planes, ((border, border), (0, 0), (border, border)))
            # It stops at a solid logo, which it would darken as that fades.
            cast = shadow(planes[:, 0], size, _LOGO_SHADOW * self._shadow)
            return self._layers(planes, np.minimum(cast, ~planes[:, 0]), grey, -border, -border)

        self._parts.append(_Part(width, range(-border, self.height + border), draw))

    def _logo_box(self, width: int, height: int) -> tuple[int, int]:
        """By default, wide logos and tall ones get the same area."""
        caption, is_alone = self._caption, not self._caption.text.strip()
        if percent := caption.image_size or (is_alone and caption.size):
            scale = percent / 100 * min(self._picture) / height
        else:
            scale = self._usual_logo / math.sqrt(width * height)
        room = self._room[0], self._room[1] * (1 if is_alone else _LOGO_ROOM)
        scale = min(scale, room[0] / width, room[1] / height, _LARGEST_LOGO / max(width, height))
        return max(1, round(width * scale)), max(1, round(height * scale))

    def _layers(
        self, texels: NDArray[np.uint8], cast: NDArray[np.uint8], grey: float, left: int, top: int
    ) -> list[Layer]:
        backing = Label(cast, color=(grey, grey, grey), rolls=self.rolls)
        front = Label(texels, color=self._color, rolls=self.rolls)
        return [Layer(backing, left, top, is_in_front=False), Layer(front, left, top)]

    def _dimming(self) -> Layer:
        """Credits that roll get a column from top to bottom."""
        scale = min(self._size / self._style.size, min(self._picture))
        feather = math.ceil(self._style.feather * scale)
        covered = self._picture[1] if self.rolls else self.height
        beyond = math.ceil((1 - _OVERLAP) * feather)
        width, height = (max(side + 2 * beyond, 2 * feather) for side in (self.width, covered))
        plate = Label(
            np.empty((height, 0, width), np.uint8), feather, self._shade, self._grey, feather
        )
        return Layer(plate, (self.width - width) // 2, (covered - height) // 2, is_in_front=False)
