"""The depth counter and the captions, drawn on finished pixels."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

from gmpy2 import mpq

from zoomer.color.canvas import Pixels
from zoomer.planner import View, log2
from zoomer.progress import Progress
from zoomer.scene import Caption, Scene

if TYPE_CHECKING:
    from zoomer.render.label import Label

_FADE = Fraction(2, 5)  # Seconds.
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")

# As shares of the picture's shorter side.
_CAPTION_SIZE, _COUNTER_SIZE, _MARGIN = 1 / 24, 1 / 32, 1 / 28
_SMALLEST_SIZE, _LARGEST_SIZE = 9, 800

Placed = tuple["Label", int, int, float]
"""With its left, top and opacity."""


def magnification_text(zoom: mpq) -> str:
    """2 / zoom to three digits, at any depth."""
    power = (1 - log2(zoom)) * math.log10(2)
    digits, _, carry = f"{10 ** (power % 1):.2e}".partition("e")
    exponent = math.floor(power) + int(carry)
    if exponent < 3:
        return f"{float(digits) * 10**exponent:.{2 - exponent}f}\u00d7"
    return f"{digits} \u00d7 10{str(exponent).translate(_SUPERSCRIPTS)}"


class Overlay:
    def __init__(self, scene: Scene, progress: Progress) -> None:
        self._scene = scene
        self._captions = [caption for caption in scene.captions if caption.text.strip()]
        self._margin = round(_MARGIN * min(scene.size))
        if self._captions:
            from zoomer.render.lettering import shortcomings

            for line in shortcomings("".join(caption.text for caption in self._captions)):
                progress.note(f"Captions: {line}")

    def onto(self, arriving: Callable[[], Pixels], view: View, top: int) -> Callable[[], Pixels]:
        """For the picture's rows from `top` on."""
        if not (self._captions or self._scene.depth_counter):
            return arriving
        return lambda: self._drawn(arriving().copy(), view, top)

    def _drawn(self, pixels: Pixels, view: View, first_row: int) -> Pixels:
        for label, left, top, opacity in (*self._counter(view), *self._shown(view.time)):
            label.blend(pixels, left, top - first_row, opacity)
        return pixels

    def _counter(self, view: View) -> Iterator[Placed]:
        if self._scene.depth_counter:
            label = self._label(magnification_text(view.zoom), _COUNTER_SIZE)
            yield label, self._margin, self._margin, 1

    def _shown(self, time: Fraction) -> Iterator[Placed]:
        """Captions that overlap in time are stacked, the first at the bottom."""
        width, height = self._scene.size
        bottom = height - 2 * self._margin
        for caption in self._captions:
            if caption.start <= time < caption.end and bottom > 0:
                label = self._label(caption.text, _CAPTION_SIZE)
                top = bottom - label.height
                yield label, (width - label.width) // 2, top, self._opacity(caption, time)
                bottom = top - self._margin // 3

    def _opacity(self, caption: Caption, time: Fraction) -> float:
        """It shows on its first frame. One that opens the video is there from the start."""
        fade = min(_FADE, (caption.end - caption.start) / 4)
        since = time - caption.start + 1 / self._scene.fps if caption.start else fade
        t = float(min(since, caption.end - time, fade) / fade)
        return t * t * (3 - 2 * t)

    def _label(self, text: str, share: float) -> "Label":
        from zoomer.render.label import label

        width, height = self._scene.size
        size = max(_SMALLEST_SIZE, min(round(share * min(width, height)), _LARGEST_SIZE))
        return label(text, size, (min(width - 4 * self._margin, 40 * size), height // 2))
