"""What holds on any path."""

import cmath
import math
from fractions import Fraction
from itertools import pairwise

import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

from zoomer.planner import Camera, log2
from zoomer.scene import scene_from_data

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=60)

EASES = ("smooth", "linear", "in", "out", "in-out")
FACTORS = [mpq(1), mpq(99, 100), mpq(1, 2), mpq(1, 1000), mpq(1, 10**30), mpq(1, 10**400)]
tenths = st.integers(-9, 9).map(lambda n: mpq(n, 10))


@st.composite
def paths(draw, eases=EASES, flights=True, turns=True):
    """Unless it is a flight, each segment's deep end is on screen at its wide end."""
    keyframes = [
        {"time": 0, "center": (mpq(-3, 4), mpq(1, 10)), "zoom": draw(st.sampled_from(FACTORS))}
    ]
    for _ in range(draw(st.integers(1, 4))):
        last, factor = keyframes[-1], draw(st.sampled_from(FACTORS))
        zoom = min(last["zoom"] * factor ** draw(st.sampled_from([1, 1, -1])), mpq(2))
        reach = max(zoom, last["zoom"])
        if flights and draw(st.booleans()):
            reach = min(reach * draw(st.sampled_from([5, 100, 10**500])), 2)
        across, up = draw(st.just((mpq(1, 2), mpq(1, 4))) | st.tuples(tenths, tenths))
        keyframes.append(
            {
                "time": last["time"] + draw(st.sampled_from([Fraction(1, 2), 3, 20])),
                "center": (
                    last["center"][0] + reach * across * 16 / 9,
                    last["center"][1] + reach * up,
                ),
                "zoom": zoom,
                "rotation": draw(st.sampled_from([0, 45, 360])) if turns else 0,
                "ease": draw(st.sampled_from(eases)),
            }
        )
    return Camera(scene_from_data({"keyframes": keyframes}))


def segments(camera):
    """Each segment's ends and views, closely spaced near the ends."""
    near = [Fraction(1, 2**n) for n in range(5, 17)]
    shares = sorted([*near, *(Fraction(n, 16) for n in range(17)), *(1 - share for share in near)])
    for start, end in pairwise(camera.scene.keyframes):
        yield start, end, [camera.at(start.time + (end.time - start.time) * s) for s in shares]


def on_screen(point, view):
    return complex(*(float((p - c) / view.zoom) for p, c in zip(point, view.center, strict=True)))


def monotonic(values):
    return values in (sorted(values), sorted(values, reverse=True))


@seeded
@given(paths())
def test_keyframes_are_met_with_no_overshoot_or_reversal(camera):
    for start, end, views in segments(camera):
        for keyframe, view in ((start, views[0]), (end, views[-1])):
            assert (view.center, view.zoom) == (keyframe.center, keyframe.zoom)
        assert monotonic([view.center[0] for view in views])
        assert monotonic([view.center[1] for view in views])
        assert monotonic([view.rotation for view in views])
        zooms = [view.zoom for view in views]
        summit = zooms.index(max(zooms))
        assert monotonic(zooms[: summit + 1]) and monotonic(zooms[summit:])


@seeded
@given(paths(flights=False, turns=False))
def test_a_target_stays_on_screen(camera):
    for start, end, views in segments(camera):
        target = min(end, start, key=lambda keyframe: keyframe.zoom).center
        assert monotonic([view.zoom for view in views])
        for seen in (on_screen(target, view) for view in views):
            assert abs(seen.real) <= 16 / 9 and abs(seen.imag) <= 1


@seeded
@given(paths())
def test_one_end_is_always_in_sight(camera):
    for start, end, views in segments(camera):
        for view in views:
            distances = (
                max(abs(p - c) for p, c in zip(keyframe.center, view.center, strict=True))
                for keyframe in (start, end)
            )
            assert min(distances) <= 4 * view.zoom


def velocity(camera, time, step):
    here, there = camera.at(time), camera.at(time + step)
    change = (
        log2(there.zoom / here.zoom),
        on_screen(there.center, here),
        there.rotation - here.rotation,
    )
    return [part / float(step) for part in change]


@seeded
@given(paths(eases=["smooth"]))
def test_smooth_has_no_jump_in_speed(camera):
    step = Fraction(1, 10**8)
    for keyframe in camera.scene.keyframes:
        arriving, leaving = (velocity(camera, keyframe.time, side) for side in (-step, step))
        assert arriving == pytest.approx(leaving, rel=1e-3, abs=1e-3)


@seeded
@given(st.floats(-math.pi, math.pi), st.sampled_from([0.5, 0.9, 0.999]), st.integers(0, 359))
def test_a_new_target_near_the_edge_stays_on_a_turned_screen(bearing, filled, rotation):
    direction = cmath.rect(1, bearing)
    seen = filled * direction / max(abs(direction.real) * 9 / 16, abs(direction.imag))
    turn = cmath.rect(1, math.radians(rotation))
    keyframes = [
        {"zoom": 1000, "rotation": rotation},
        {"time": 1, "zoom": 1},
        {"time": 9, "zoom": "1e-40", "center": seen * turn},
    ]
    _, (_, end, views) = segments(Camera(scene_from_data({"keyframes": keyframes})))
    for seen in (on_screen(end.center, view) / turn for view in views):
        assert abs(seen.real) <= 16 / 9 and abs(seen.imag) <= 1
