"""From landmarks to a camera path: how each is framed, and when it is reached."""

import cmath
import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, count, pairwise

from gmpy2 import mpq

from zoomer.composer.search import Kind, Landmark, is_classic_set
from zoomer.planner import decades, log2
from zoomer.planner.pace import TOP_SPEED
from zoomer.scene import Keyframe, Scene, is_sheared
from zoomer.scene.numbers import number, rounded_string

_MARGIN = 1.2  # Round a shape.
# A minibrot's middle, half its length and half its breadth with its halo, in its own plane.
_MINIBROT = -0.55, 1.9, 1.45
_SPARE_DIGITS = 6  # Of a centre, below its view's size.
_MOST_BACKWARDS = 40  # Degrees. Otherwise the camera turns one way only.

_LINGERING = 0.4  # A segment's share of the spare time goes as its doublings, to this power.
_REST, _LONGEST_REST = Fraction(1, 25), Fraction(3)  # At the end: a share of the time; seconds.


@dataclass(frozen=True)
class Station:
    """A keyframe, and what its comment says."""

    keyframe: Keyframe
    remark: str


def path_through(
    scene: Scene, landmarks: list[Landmark], seconds: Fraction, clockwise: bool
) -> list[Station]:
    """From the scene's only keyframe."""
    keyframes = [*scene.keyframes]
    for landmark in landmarks:
        keyframes.append(_frame(scene, landmark, keyframes[-1], clockwise))
    timed = zip([*keyframes, keyframes[-1]], _times(keyframes, seconds), strict=True)
    remarks = ["", *_remarks(landmarks), "A rest."]
    return [
        Station(keyframe.model_copy(update={"time": time}), remark)
        for (keyframe, time), remark in zip(timed, remarks, strict=True)
    ]


def _frame(scene: Scene, landmark: Landmark, before: Keyframe, clockwise: bool) -> Keyframe:
    """With its length along the picture's longer side."""
    view, minibrot = landmark.seen.view, landmark.minibrot
    (x, y), unit, length, breadth, axis = view.center, view.zoom, 0.0, 1.0, before.rotation
    upright = 90 * (scene.size[1] > scene.size[0])
    if landmark.kind == Kind.MINIBROT:
        middle, length, breadth = _MINIBROT if is_classic_set(scene) else (0, 2, 2)
        shift = cmath.rect(middle, math.radians(minibrot.rotation))
        x, y = x + minibrot.size * mpq(shift.real), y + minibrot.size * mpq(shift.imag)
        unit, axis = minibrot.size, minibrot.rotation + upright
    elif silhouette := landmark.silhouette:
        length, breadth = _MARGIN * silhouette.length, _MARGIN * silhouette.breadth
        axis = silhouette.axis + upright
    zoom = unit * mpq(max(breadth, length * min(scene.size) / max(scene.size)))
    way, places = -1 if clockwise else 1, math.ceil(decades(zoom))
    turn = (way * (axis - before.rotation) + _MOST_BACKWARDS) % 180 - _MOST_BACKWARDS
    keys = {
        "center": tuple(number(rounded_string(part, places + _SPARE_DIGITS)) for part in (x, y)),
        "zoom": number(rounded_string(zoom, places + 1)),
        "rotation": float(round(before.rotation + way * turn)),
        "stretch": None if is_sheared(scene.fractal) else 1.0,
    }
    return before.model_copy(update=keys | {"stretch_angle": 0.0, "maxiter": None})


def _times(keyframes: list[Keyframe], seconds: Fraction) -> list[Fraction]:
    """Of each keyframe, and of the rest's end. What the top speed leaves over is spare."""
    doublings = [abs(log2(a.zoom / b.zoom)) for a, b in pairwise(keyframes)]
    moving = float(seconds - min(seconds * _REST, _LONGEST_REST))
    spare = max(moving - sum(doublings) / TOP_SPEED, 0) / sum(d**_LINGERING for d in doublings)
    shares = [d / TOP_SPEED + spare * d**_LINGERING for d in doublings]
    exact = [moving * share / sum(shares) for share in accumulate(shares, initial=0)]
    rounded = ([*(round(Fraction(t), places) for t in exact), seconds] for places in count(1))
    return next(times for times in rounded if all(a < b for a, b in pairwise(times)))


def _remarks(landmarks: list[Landmark]) -> list[str]:
    morphs = count(1)

    def remark(landmark: Landmark) -> str:
        if landmark.kind == Kind.JULIA:
            return "A Julia set, embedded in that minibrot's filaments."
        if landmark.kind == Kind.MORPH:
            return (
                f"Morph {next(morphs)}: the shape above, doubled about the point where we left it."
            )
        role = "The end" if landmark is landmarks[-1] else "Passed on the way"
        return f"{role}: a minibrot of period {landmark.minibrot.period:,}."

    return list(map(remark, landmarks))
