"""Version 3's `mode: auto`: a small change of the path changes the colours only a little."""

from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

import zoomer
from tests.color.test_auto import NEEDLE, SEAHORSE, dive, shipped_ending
from zoomer.analysis import Analyzer
from zoomer.analysis.census import Census, take_census
from zoomer.analysis.ladder import Rung
from zoomer.analysis.net import nets_over
from zoomer.analysis.steady_fit import fit_steady_curve
from zoomer.analysis.survey import SHARES
from zoomer.planner import Camera
from zoomer.scene import dump_scene, scene_from_data


def shipped(name):
    if name == "stretched":
        return dive(SEAHORSE | {"stretch": 30, "stretch_angle": 35}, version=3)
    return zoomer.load_scene(name).model_copy(update={"version": 3})


def with_keyframe(scene, index, **change):
    keyframes = list(scene.keyframes)
    keyframes[index] = keyframes[index].model_copy(update=change)
    return scene.model_copy(update={"keyframes": tuple(keyframes)})


def turns_of(fit, counts):
    return (np.interp(counts, fit.knots, np.arange(len(fit.knots))) - fit.lead) / fit.knots_a_turn


def still(**view):
    return scene_from_data({"version": 3, "size": "96x54", "keyframes": [view]})


@pytest.mark.parametrize("name", ["seahorse", "flight", "julia-morph", "stretched"])
def test_a_keyframe_that_moves_by_1_percent_moves_the_palette_by_under_1_percent(name):
    """That is about 5 levels of 255 in the look whose colours change fastest."""
    analyzer = Analyzer(scene := shipped(name))
    counts = np.array([rung.census.quantiles[1:-2] for rung in analyzer.rungs])
    before, moves = turns_of(analyzer.fit, counts), []
    for index, key in enumerate(scene.keyframes):
        center = key.center[0] + key.zoom / 28, key.center[1]
        for change in {"zoom": key.zoom * mpq(101, 100)}, {"center": center}:
            other = Analyzer(with_keyframe(scene, index, **change), None, analyzer.references)
            moves.append(abs(turns_of(other.fit, counts) - before).mean(axis=1).max())
    assert 0 < max(moves) < 0.01 and np.ptp(before) > 1


def test_a_deep_frame_keeps_its_pixels_when_the_first_zoom_changes():
    scene = dive(shipped_ending("deep-145"), version=3, size="64x36", samples=1)
    other = with_keyframe(scene, 0, zoom=mpq(1313, 1000))
    one, another = (zoomer.render_image(each).astype(int) for each in (scene, other))
    assert abs(one - another).mean() < 5 < one.std()


def test_no_zoom_makes_the_colours_jump():
    """The last view passes a rung, and from one net to the next."""
    counts = np.geomspace(5, 300, 50)
    scenes = (
        dive(SEAHORSE | {"zoom": 2**-depth}, version=3) for depth in np.arange(5.9, 6.8, 0.04)
    )
    turns = [turns_of(Analyzer(scene).fit, counts) for scene in scenes]
    assert abs(np.diff(turns, axis=0)).mean(axis=1).max() < 0.003


def test_neither_shape_nor_rotation_nor_timing_enters():
    def knots(size, time=9, rotation=0, **more):
        keyframes = [{"bounds": [-2, 1, -1, 1]}, SEAHORSE | {"time": time, "rotation": rotation}]
        scene = scene_from_data({"version": 3, "size": size, "keyframes": keyframes} | more)
        return Analyzer(scene).fit.knots

    others = knots("square"), knots("vertical", fit_size="4x3"), knots("720p", 70, 50, pace="auto")
    assert all(np.array_equal(knots("720p"), other) for other in others)
    assert zoomer.override(dive(SEAHORSE, version=3), size="241x135").fit_size is None


@pytest.mark.parametrize("view", [{"zoom": 1.3}, SEAHORSE, NEEDLE], ids=str)
def test_a_still_begins_the_palette_and_spans_most_of_it(view):
    smooth = zoomer.render_field(scene := still(**view)).smooth
    low, high = turns_of(Analyzer(scene).fit, np.nanquantile(smooth, [0.02, 0.98]))
    assert abs(low) < 0.06 and 0.5 < high < 1.1


def test_a_path_that_begins_and_ends_inside_has_colours_between():
    inside = [{"center": [0, 0], "zoom": 0.01}, {"time": 2, "center": [-1, 0]}]
    scene = scene_from_data({"version": 3, "size": "64x36", "keyframes": inside})
    assert not zoomer.render_image(scene).any()
    assert len(np.unique(zoomer.render_image(scene, 1).reshape(-1, 3), axis=0)) > 100


def test_a_still_from_along_the_path_redraws_from_itself(tmp_path):
    zoomer.render_still(scene := dive(SEAHORSE, version=3, size="48x27"), tmp_path / "a.png", 40)
    carried = zoomer.parse_scene(dump_scene(zoomer.load_scene(tmp_path / "a.png")))
    assert np.array_equal(zoomer.render_image(carried), zoomer.render_image(scene, 40))


def test_a_thousand_keyframes_take_few_probes_and_miss_no_excursion():
    keyframes = [SEAHORSE | {"time": i, "zoom": 1 + i % 7 / 10} for i in range(1000)]
    keyframes[517]["zoom"] = 1e-4
    rungs = Analyzer(scene_from_data({"version": 3, "keyframes": keyframes})).rungs
    assert len(rungs) < 80 and min(rung.view.zoom for rung in rungs) == mpq(1, 10**4)


def test_a_census_does_not_depend_on_the_guess_at_its_counts():
    analyzer = Analyzer(still(**SEAHORSE))
    view = analyzer.camera.at(Fraction(0))
    first, *others = (take_census(analyzer.prober, view, guess) for guess in (0, 10, 1e5))
    assert all(np.allclose(first.quantiles, each.quantiles, rtol=1e-3) for each in others)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.floats(-1, 1), st.floats(-1, 1), st.floats(-9, 1), st.floats(0, 5), st.floats(0, 180))
def test_a_net_covers_its_view_whatever_the_stretch(x, y, depth, stretch, angle):
    scene = still(center=[x, y], zoom=10**depth, stretch=10**stretch, stretch_angle=angle)
    nets = list(nets_over(view := Camera(scene).frame(0)))
    assert sum(share for _, share in nets) == pytest.approx(1)
    for net, _ in nets:
        area = net.weights(net.copies(2)).sum() / 8 * float(mpq(4) ** net.level / view.zoom**2)
        assert max(net.size) <= 64 and area == pytest.approx(0.3 * np.pi * 2.5**2, rel=0.01)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.lists(
        st.tuples(st.floats(0, 1), st.floats(-3, 1e12), st.floats(-20, 20)), min_size=1, max_size=8
    )
)
def test_any_rungs_give_a_rising_curve(views):
    camera = Camera(dive(NEEDLE, 8))
    rungs = [
        Rung(
            camera.at(Fraction(index)),
            Census(seen * np.array([1, 0.1, median, *np.log(np.diff(SHARES**4)) + spread])),
            way=12,
        )
        for index, (seen, median, spread) in enumerate(views)
    ]
    curve = fit_steady_curve(rungs)
    assert np.isfinite([*curve.knots, *curve.homes, curve.lead, curve.knots_a_turn]).all()
    assert np.diff(curve.knots).min() > 0
