"""The depth counter and the captions, as labels for kernels/film/composite.h to blend in."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from gmpy2 import mpq

from zoomer.backend import Backend, Buffer, record_type
from zoomer.color.film import develop_program
from zoomer.planner import View, log2
from zoomer.render.composite import Label
from zoomer.render.composite import Placed as Placed
from zoomer.render.styles import margin_of, type_size
from zoomer.scene import Scene
from zoomer.scene.shots import with_all_captions
from zoomer.support.progress import Progress

_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_COUNTER_SIZE = 1 / 32  # Of the picture's shorter side.


def magnification_text(zoom: mpq) -> str:
    """2 / zoom to three digits, at any depth."""
    power = (1 - log2(zoom)) * math.log10(2)
    digits, _, carry = f"{10 ** (power % 1):.2e}".partition("e")
    exponent = math.floor(power) + int(carry)
    if exponent < 3:
        return f"{float(digits) * 10**exponent:.{2 - exponent}f}\u00d7"
    return f"{digits} \u00d7 10{str(exponent).translate(_SUPERSCRIPTS)}"


def fallback_fonts(scene: Scene) -> tuple[Path, ...]:
    """The system's fonts that its captions use. Another machine needs them for the same pixels."""
    if not (scene := with_all_captions(scene)).captions:
        return ()
    from zoomer.fonts import FontStack, find_font
    from zoomer.render.coverage import system_fonts_of

    return system_fonts_of(_texts(scene), FontStack(find_font(scene.font)))


def _texts(scene: Scene) -> Iterator[str]:
    from zoomer.render.titling import texts_of

    return (text for caption in scene.captions for text in texts_of(caption))


class Overlay:
    """Decides which labels a frame shows and where, and keeps their pictures on the back end."""

    def __init__(
        self,
        scene: Scene,
        backend: Backend,
        progress: Progress,
        system_fonts: tuple[Path, ...] | None = None,
    ) -> None:
        """`system_fonts` stand in for this machine's."""
        self._scene, self._backend = scene, backend
        self._uploaded: dict[Label, Buffer] = {}
        if scene.captions or scene.depth_counter:
            from zoomer.fonts import FontStack, find_font
            from zoomer.render.coverage import shortcomings
            from zoomer.render.staging import Staging

            self._fonts = FontStack(find_font(scene.font), system_fonts)
            self._staging = Staging(scene, self._fonts)
            if scene.font and not self._fonts.own:
                progress.note(f"The font {scene.font} is not installed, so the default is used.")
            for line in shortcomings(_texts(scene), self._fonts):
                progress.note(f"Captions: {line}")

    def labels(self, view: View) -> list[Placed]:
        """From the back to the front."""
        behind, front = self._staging.labels(view.time) if self._scene.captions else ([], [])
        return [*behind, *self._counter_labels(view), *front]

    def upload(self, labels: list[Placed]) -> Buffer | None:
        """A table of `Label`s, which holds until the next call. Each picture is sent only once."""
        if not labels:
            return None
        self._uploaded = {
            label: self._uploaded.get(label) or self._backend.upload(label.text)
            for label, *_ in labels
            if label.planes
        }
        records = [
            label.record(self._uploaded[label].address if label.planes else 0, left, top, opacity)
            for label, left, top, opacity in labels
        ]
        return self._backend.upload(np.array(records, record_type("Label", develop_program())))

    def _counter_labels(self, view: View) -> Iterator[Placed]:
        if self._scene.depth_counter:
            from zoomer.render.label import counter_label, room_for
            from zoomer.render.lettering import Lettering

            picture = self._scene.size
            size, margin = type_size(_COUNTER_SIZE, picture), margin_of(picture)
            room = room_for(size, picture)
            label = counter_label(magnification_text(view.zoom), Lettering(size, self._fonts), room)
            yield label, margin, margin, 1
