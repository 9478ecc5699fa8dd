"""Rules that tie keys together.

They look at the data as written, so that they are reported along with any wrong value.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import TypeVar

from zoomer.formulas.table import DEFAULT_FORMULA
from zoomer.scene import values
from zoomer.scene.color import MODE
from zoomer.scene.families import Keys, family_for
from zoomer.scene.fractal import FORMULA
from zoomer.scene.keyframes import PROPERTIES
from zoomer.scene.keys import is_empty
from zoomer.scene.limits import LIMITS
from zoomer.scene.model import Settings
from zoomer.scene.problems import Problem

T = TypeVar("T")

_RIVALS = (
    ("zoom", "magnification"),
    ("bounds", "center"),
    ("bounds", "zoom"),
    ("bounds", "magnification"),
)


def conflicts(data: Keys) -> Iterator[Problem]:
    scene = non_empty(data)
    fractal, color = non_empty(scene.get("fractal")), non_empty(scene.get("color"))
    if (entries := scene.get("keyframes")) is None:
        example = "keyframes: [{center: [-0.75, 0], zoom: 1.5}]"
        yield Problem(("keyframes",), f"is required; add '{example}'")
    listed = isinstance(entries, list | tuple) and len(entries) <= LIMITS.keyframes
    keyframes = [non_empty(entry) for entry in scene["keyframes"]] if listed else []
    if formula := _if_readable(FORMULA.read, fractal.get("formula", DEFAULT_FORMULA.name)):
        yield from family_for(formula).conflicts(fractal, keyframes)
    yield from _mode_conflicts(color)
    yield from _rival_conflicts("fit_to", scene.get("fit_to"))
    if listed:
        yield from _view_conflicts(keyframes)
        yield from _time_conflicts(
            keyframes, scene.get("fps", Settings.model_fields["fps"].default)
        )
        for each in PROPERTIES:
            if each.section and each.may_be_unset:
                section = non_empty(scene.get(each.section))
                yield from _without_a_start(keyframes, each.name, each.section, section)


def rivals(keyframe: Keys) -> Iterator[tuple[str, str]]:
    """Pairs of given keys that each set the same thing."""
    return (pair for pair in _RIVALS if pair[0] in keyframe and pair[1] in keyframe)


def too_many_frames(duration: Fraction, fps: Fraction) -> str | None:
    if (frames := round(duration * fps)) <= LIMITS.frames:
        return None
    return f"makes {frames:,} frames, over the limit of {LIMITS.frames:,}; lower the time or fps"


def non_empty(section: object) -> Keys:
    return (
        {k: v for k, v in section.items() if not is_empty(v)} if isinstance(section, dict) else {}
    )


def _if_readable(read: Callable[[object], T], value: object) -> T | None:
    try:
        return read(value)
    except ValueError:  # The model reports it.
        return None


def _mode_conflicts(color: Keys) -> Iterator[Problem]:
    if "mode" not in color and "bands" in color:
        yield Problem(("color", "bands"), "has no effect; add 'mode: bands'")
    if _if_readable(MODE.read, color.get("mode")) == "bands" and color.get("bands", ()) in ([], ()):
        example = "[{up_to: 10, color: navy}, {color: gold}]"
        yield Problem(("color", "mode"), f"needs its ranges, such as 'bands: {example}'")


def _view_conflicts(keyframes: list[Keys]) -> Iterator[Problem]:
    if not keyframes:
        yield Problem(("keyframes",), "needs at least one entry, such as '- {center: [-0.75, 0]}'")
    yield from _rival_conflicts("keyframes", keyframes)


def _rival_conflicts(path: str, keyframes: object) -> Iterator[Problem]:
    for index, keyframe in enumerate(keyframes if isinstance(keyframes, list | tuple) else ()):
        for key, rival in rivals(non_empty(keyframe)):
            yield Problem((path, index, rival), f"cannot go with {key}; keep one of them")


def _time_conflicts(keyframes: list[Keys], fps: object) -> Iterator[Problem]:
    times = [_if_readable(values.seconds, keyframe.get("time", 0)) for keyframe in keyframes]
    for index, (before, time) in enumerate(pairwise(times), start=1):
        if "time" not in keyframes[index]:
            yield Problem(("keyframes", index), "needs a time, later than the keyframe before")
        elif before is not None and time is not None and time <= before:
            order = f"{float(time):g} s is not after the keyframe before, at {float(before):g} s"
            yield Problem(("keyframes", index, "time"), f"{order}; times must increase")
    rate = _if_readable(values.frame_rate, fps)
    if times and times[-1] and rate and (message := too_many_frames(times[-1], rate)):
        yield Problem(("keyframes", len(times) - 1, "time"), message)


def _without_a_start(
    keyframes: list[Keys], key: str, name: str, section: Keys
) -> Iterator[Problem]:
    first = next((index for index, keyframe in enumerate(keyframes) if key in keyframe), 0)
    if first and key not in section:
        message = f"has nothing to move from; set {key} in the first keyframe or under {name}"
        yield Problem(("keyframes", first, key), message)
