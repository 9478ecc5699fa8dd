"""Particular paths, against their closed forms."""

import math
import pickle
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import gmpy2
import pytest
from gmpy2 import mpfr, mpq

from zoomer.planner import Camera, log2
from zoomer.scene import parse_scene

PLACE = "-0.743643887037158704752191506114774, 0.131825904205311970493132056385139"


def camera(*keyframes, top=""):
    return Camera(parse_scene(f"{top}\nkeyframes: [{', '.join(f'{{{k}}}' for k in keyframes)}]"))


def views(path):
    return [path.frame(index) for index in range(path.frame_count + 1)]


@pytest.mark.parametrize(
    ("time", "fps", "count"), [(0, 30, 1), (20, 30, 600), (10, "30000/1001", 300), (0.06, 30, 2)]
)
def test_frames(time, fps, count):
    path = camera(f"time: {time}", top=f"fps: {fps}")
    assert (path.duration, path.frame_count) == (Fraction(str(time)), count)
    assert path.frame(7).time == 7 / Fraction(fps)


def test_holds_are_exact():
    path = camera(f"time: 1, center: [{PLACE}], magnification: 3e40", "time: 2", "time: 3, zoom: 1")
    held = {replace(path.at(Fraction(n, 7)), time=0) for n in range(-3, 15)}
    assert [view.zoom for view in held] == [mpq(2, 3 * 10**40)]
    assert path.at(Fraction(99)).zoom == 1


@pytest.mark.parametrize(
    ("ease", "progress"), [("linear", 1 / 4), ("in", 1 / 16), ("out", 7 / 16), ("in-out", 5 / 32)]
)
def test_everything_follows_the_ease(ease, progress):
    view = camera(
        "zoom: 1, maxiter: 100, julia: 0, cycle: 1, light: 0",
        f"time: 4, ease: {ease}, center: 0.5, zoom: 1e-320, maxiter: 3300, rotation: 720,"
        "julia: 1-2i, cycle: 256, offset: -1, light: 90",
    ).at(Fraction(1))
    assert log2(view.zoom) == pytest.approx(-320 * progress * math.log2(10))
    assert (view.maxiter, view.julia) == (100 + 3200 * progress, (progress, -2 * progress))
    assert (view.rotation, view.offset, view.light) == (720 * progress, -progress, 90 * progress)
    assert view.cycle == pytest.approx(256**progress)


def test_maxiter_is_auto_unless_both_ends_give_one():
    path = camera("maxiter: 100", "time: 2, maxiter: auto", "time: 4, maxiter: 50")
    assert [path.at(Fraction(t)).maxiter for t in range(5)] == [100, None, None, None, 50]


def test_a_julia_constant_moves_below_any_float():
    path = camera("julia: 0.25", f"time: 2, julia: 0.25{'0' * 497}2")
    assert path.at(Fraction(1)).julia == (mpq(1, 4) + mpq(1, 10**500), 0)


def test_smooth_is_steady_between_short_ramps():
    depths = [log2(view.zoom) for view in views(camera("zoom: 1", "time: 20, zoom: 1e-30"))]
    steps = [a - b for a, b in pairwise(depths)]
    assert steps[30:-30] == pytest.approx([30 * math.log2(10) / 19 / 30] * 540)
    assert 0 < max(steps[0], steps[-1]) < steps[300] / 500


@pytest.mark.parametrize("ease", ["smooth", "linear"])
def test_a_dive_goes_on_through_a_keyframe(ease):
    first, second = "time: 10, zoom: 1e-10, center: 0.5", "time: 20, zoom: 1e-20"
    path = camera("zoom: 1", f"{first}, ease: {ease}", f"{second}, ease: smooth")
    steps = [log2(a.zoom / b.zoom) for a, b in pairwise(views(path))]
    assert steps[300] == pytest.approx(steps[299], rel=1e-3)
    assert steps[300] == pytest.approx(steps[150], rel=1e-3)


def test_a_pan_goes_on_along_a_line_and_stops_at_a_corner():
    path = camera("zoom: 1", "time: 5, center: 1", "time: 10, center: 2", "time: 15, center: 2+i")
    steps = [math.dist(a.center, b.center) for a, b in pairwise(views(path))]
    assert {view.zoom for view in views(path)} == {1}
    assert steps[150] == pytest.approx(steps[75], rel=1e-3)
    assert max(steps[299], steps[300]) < steps[75] / 500


@pytest.mark.parametrize("exponent", [3, 400, 100_000])
def test_a_dive_against_its_formula(exponent):
    path = camera("zoom: 1", f"time: 7, center: [{PLACE}], zoom: 1e-{exponent}, ease: linear")
    deep = path.scene.keyframes[1]
    for view in (path.at(Fraction(n)) for n in range(8)):
        share = (view.zoom**2 - deep.zoom**2) / (1 - deep.zoom**2)
        assert abs(view.center[0] - deep.center[0] * (1 - share)) * 10**9 < view.zoom


def van_wijk_nuij(w0, w1, distance, share):
    """Position and width by the paper's equations, with rho = 1."""
    b0 = (w1**2 - w0**2 + distance**2) / (2 * w0 * distance)
    b1 = (w1**2 - w0**2 - distance**2) / (2 * w1 * distance)
    r0, r1 = (gmpy2.log(-b + gmpy2.sqrt(b**2 + 1)) for b in (b0, b1))
    r = r0 + (r1 - r0) * share
    position = w0 * gmpy2.cosh(r0) * gmpy2.tanh(r) - w0 * gmpy2.sinh(r0)
    return position, w0 * gmpy2.cosh(r0) / gmpy2.cosh(r)


@pytest.mark.parametrize(
    ("first", "last", "distance"),
    [("0.1", "0.2", "1"), ("1e-400", "1e-400", "2"), ("1e-900", "1e-420", "1e-400")],
)
def test_a_flight_against_the_paper(first, last, distance):
    path = camera(f"zoom: {first}", f"time: 1, center: {distance}, zoom: {last}, ease: linear")
    with gmpy2.context(precision=8000):
        for view in views(path):
            position, width = van_wijk_nuij(*map(mpfr, (first, last, distance)), mpq(view.time))
            assert abs(view.zoom / width - 1) < 1e-9
            assert abs(view.center[0] - position) / width < 1e-9


def test_a_flight_at_the_deepest_zoom():
    path = camera("center: -1, zoom: 1e-100000", "time: 4, center: 1")
    assert path.at(Fraction(2)).zoom == pytest.approx(1)
    early, late = path.at(Fraction(1)), path.at(Fraction(3))
    assert abs(early.center[0] + 1) < early.zoom < mpq(1, 10**50_000)
    assert abs(late.center[0] - 1) < late.zoom < mpq(1, 10**50_000)


def test_views_depend_on_nothing_else():
    keyframes = "zoom: 1", f"time: 1, center: [{PLACE}], zoom: 1e-400", "time: 2, center: i"
    expected = views(camera(*keyframes))
    with gmpy2.context(precision=2, emax=10, emin=-10, trap_inexact=True) as context:
        before = repr(context)
        path = pickle.loads(pickle.dumps(camera(*keyframes)))
        backwards = [path.frame(index) for index in range(60, -1, -1)]
        assert repr(gmpy2.get_context()) == before
    assert backwards[::-1] == expected


def test_decimals():
    path = camera("zoom: 1.5", f"time: 1, center: [{PLACE}], zoom: 0.01", "time: 2, zoom: 1e-400")
    assert path.decimals(path.frame(30)) == (*PLACE.split(", "), "0.01")
    for view in views(path):
        for text, value in zip(path.decimals(view), (*view.center, view.zoom), strict=True):
            assert abs(mpq(Fraction(text)) - value) * 10**16 < view.zoom


def test_log2():
    assert [log2(mpq(2) ** n) for n in (-400_000, -1, 0, 3)] == [-400_000, -1, 0, 3]
    assert log2(mpq(3, 10**5000)) == pytest.approx(math.log2(3) - 5000 * math.log2(10), rel=1e-15)
