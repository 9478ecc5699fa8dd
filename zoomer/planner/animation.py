"""What a scene's tracks make of a view."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any

from gmpy2 import mpq

from zoomer.planner.tracks import ComputedTrack, Dissolve, KeyedTrack
from zoomer.scene import PROPERTIES, Color, Scene, View
from zoomer.scene.style import with_look

_OF_THE_VIEW = frozenset(each.name for each in PROPERTIES)
_RECENT_COLORS = 16  # Equal colours are then one object, which tells at once that nothing changed.


class Animation:
    """It depends on the scene, the time and the zoom alone."""

    def __init__(self, scene: Scene) -> None:
        self._tracks = {
            track.name: (ComputedTrack if track.expression else KeyedTrack)(track, scene)
            for track in scene.all_tracks
        }
        self._paths = [track.path for track in scene.all_tracks]
        color = scene.color
        if "cycle" in self._tracks:  # That there is one decides the ripple's default.
            color = color.model_copy(update={"cycle": 1.0})
        look = lru_cache(None)(partial(with_look, scene.version, color))
        self._color = lru_cache(_RECENT_COLORS)(partial(_with_settings, color, look))
        is_fixed = all(keyframe.light == color.light for keyframe in scene.keyframes)
        self._light_follows = is_fixed and "look" in self._tracks and "light" not in self._tracks

    def values(self, time: Fraction, zoom: mpq) -> dict[str, Any]:
        """By path."""
        values = (track.at(time, zoom) for track in self._tracks.values())
        return dict(zip(self._paths, values, strict=True))

    def applied(self, view: View) -> View:
        values = {name: track.at(view.time, view.zoom) for name, track in self._tracks.items()}
        moved = {name: values.pop(name) for name in _OF_THE_VIEW & values.keys()}
        if values or "cycle" in moved:
            blend = self._blend(values)
            moved["color"] = max(reversed(blend), key=lambda pair: pair[1])[0]
            moved["blend"] = blend if len(blend) > 1 else ()
            lit = [(color.light, share) for color, share in blend if color.relief]
            if self._light_follows and lit:
                (first, _), total = lit[0], sum(share for _, share in lit)
                moved["light"] = first + sum((it - first) * share for it, share in lit) / total
        return replace(view, **moved)

    def _blend(self, values: dict[str, Any]) -> tuple[tuple[Color, float], ...]:
        """However many settings dissolve at once, that takes only one more colouring for each."""
        shares = {each.share for each in values.values() if isinstance(each, Dissolve)}

        def settings(level: float) -> tuple[tuple[str, Any], ...]:
            return tuple(
                (name, it[it.share >= level] if isinstance(it, Dissolve) else it)
                for name, it in values.items()
            )

        levels = pairwise(sorted({0.0, 1.0, *shares}, reverse=True))
        return tuple((self._color(settings(high)), high - low) for high, low in levels)


def _with_settings(
    color: Color, look: Callable[[str], Color], settings: tuple[tuple[str, Any], ...]
) -> Color:
    changes = dict(settings)
    return (look(changes["look"]) if "look" in changes else color).model_copy(update=changes)
