"""For `pace: auto`: how much there is to see at each depth of a dive.

A view is new as far as it differs, however it is turned, from each of those just before it. A
spiral repeats itself, and rings have no large features at all. But viewers wait for the last
rings before a minibrot.
"""

import math
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from zoomer.analysis.form import Form
from zoomer.planner import Camera, View, log2
from zoomer.planner.camera import Interests
from zoomer.planner.routes import Dive
from zoomer.scene import Keyframe

Look = Callable[[View, int | None], Form]
"""A square probe with this limit, or with one at which something escapes."""

_MOST_PROBES, _FEWEST_STEPS = 1200, 4  # They lie a doubling apart, if these are enough.
_REMEMBERED = 8  # Probes.
_SAME, _NEW = 0.02, 0.11  # As `Form.difference` has it.
_BOLD = 0.08
_OF_THE_NEW = 0.66  # The interest of the newest view. A stop's is 1.
_BEFORE_STOP, _AFTER_STOP = 1.2, 0.2  # In doublings.
_MARGIN = 3  # Of a probe's limit, over the counts of the next deeper one.

_OF_RINGS = 0.8  # The interest of the last ones.
_LAST_RINGS = 10, 24  # In doublings before the minibrot: all of that interest, and none.
_LEAST_INSIDE = 0.02  # The share of a view that shows a minibrot.
_PLAIN = 0.035  # Rings are no bolder.

_RECENT_PATHS = 8
_recent: OrderedDict[object, Interests] = OrderedDict()


def find_interests(camera: Camera, look: Look, *, rings: bool) -> Interests:
    """`camera` is steady, and has a second for each segment. The answer depends on no time.

    Only with `rings` do those before a minibrot count.
    """
    scene = camera.scene
    key = rings, scene.fractal, *((k.center, k.zoom, k.julia, k.stretch) for k in scene.keyframes)
    if (interests := _recent.pop(key, None)) is None:
        interests = _survey(camera, look, rings)
    _recent[key] = interests
    if len(_recent) > _RECENT_PATHS:
        _recent.popitem(last=False)
    return interests


def _survey(camera: Camera, look: Look, rings: bool) -> Interests:
    keyframes = camera.scene.keyframes
    lengths = [_doublings(*route.ends) if isinstance(route, Dive) else 0 for route in camera.routes]
    gap, interests, seen = max(sum(lengths) / _MOST_PROBES, 1), {}, list[Form]()
    for index, length in enumerate(lengths):
        if (steps := math.floor(length / gap)) < _FEWEST_STEPS:
            continue
        views = [camera.at(index + Fraction(step, steps)) for step in range(steps + 1)]
        novelties: list[float] = []
        for form in (forms := _forms(views, look)):
            before = seen[-_REMEMBERED:] if novelties else seen[-_REMEMBERED - 1 : -1]
            novelty = min(map(form.difference, before), default=_NEW)
            novelties.append(min(novelty, _NEW) * min(form.boldness / _BOLD, 1))
            seen = [*seen[-_REMEMBERED:], form]
        shares = np.clip((np.array(novelties) - _SAME) / (_NEW - _SAME), 0, 1)
        found = _OF_THE_NEW * shares
        gone = np.linspace(0, length, steps + 1)
        if rings:
            inwards = 1 if views[0].zoom > views[-1].zoom else -1
            found = np.maximum(found, _last_rings(forms[::inwards], gone)[::inwards])
        found[(gone <= _AFTER_STOP + gap / 2) & (index > 0) & _is_stop(keyframes, index)] = 1
        found[(length - gone <= _BEFORE_STOP + gap / 2) & _is_stop(keyframes, index + 1)] = 1
        # Coarse steps hide the last bits, in which processors may differ.
        interests[index] = (np.round(found * 32) / 32).tolist()
    return interests


def _last_rings(forms: list[Form], depths: NDArray[np.float64]) -> NDArray[np.float64]:
    """The interest of views, from the widest on, that lead through rings to a minibrot."""
    boldness, found = np.array([form.boldness for form in forms]), np.zeros(len(forms))
    plainness = np.interp(boldness, (_PLAIN, _BOLD), (1, 0))
    for index in range(1, len(forms)):
        appears = forms[index - 1].inside <= _LEAST_INSIDE < forms[index].inside
        if appears and boldness[index - 1] < _PLAIN:
            near = np.interp(depths[index] - depths[:index], _LAST_RINGS, (_OF_RINGS, 0))
            found[:index] = np.maximum(found[:index], near * plainness[:index])
            found[index : index + 2] = _OF_RINGS
    return found


def _doublings(start: Keyframe, end: Keyframe) -> float:
    return abs(log2(start.zoom) - log2(end.zoom))


def _is_stop(keyframes: tuple[Keyframe, ...], index: int) -> bool:
    """Whether the author meant this view to be seen: the dive ends there, or turns off."""
    here, after = keyframes[index], keyframes[index + 1 : index + 2]
    return not after or after[0].center != here.center or after[0].zoom == here.zoom


def _forms(views: list[View], look: Look) -> list[Form]:
    """From the deep end, since the counts there bound the rest."""
    order = 1 if views[0].zoom < views[-1].zoom else -1
    forms, limit = [], None
    for view in views[::order]:
        forms.append(form := look(replace(view, rotation=0), limit))
        limit = round(_MARGIN * form.count_at(0.98)) + 256 if form.inside < 1 else None
    return forms[::order]
