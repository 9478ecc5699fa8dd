"""`mode: auto`: contrast and form all along a path, from colours that stay where they are."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import zoomer
from tests.color.figures import contrast_and_form
from zoomer.analysis import Analyzer
from zoomer.analysis.fit import fit_curve
from zoomer.analysis.survey import SHARES, Reading
from zoomer.backend import AREA, SIDE, pack
from zoomer.color.coloring import Coloring
from zoomer.color.film import Film, OutputTransform, Take
from zoomer.planner import Camera
from zoomer.render.pipeline import open_renderer
from zoomer.sampler.pixel_grid import start_strip
from zoomer.sampler.screen import Screen
from zoomer.scene import dump_scene, scene_data, scene_from_data, still_scene
from zoomer.support.options import Options
from zoomer.support.pixels import RGB48

SEAHORSE = {"center": ["-0.74364341", "0.13182584"], "zoom": "3.6e-6"}
NEEDLE = {"center": [-2, 0], "zoom": "1e-30"}


def shipped_ending(name):
    last = scene_data(still_scene(zoomer.load_scene(name)))["keyframes"][0]
    return {key: last[key] for key in ("center", "zoom")}


def dive(view, seconds=60, version=2, **more):
    keyframes = [{"center": [-0.75, 0], "zoom": 1.3}, {"time": seconds, "ease": "linear", **view}]
    return scene_from_data({"version": version, "size": "320x180", "keyframes": keyframes} | more)


def picture(renderer, time):
    return np.concatenate(list(renderer.strips(renderer.plan.at(time))))


@pytest.mark.parametrize("view", [SEAHORSE, NEEDLE, "deep-452"], ids=["seahorse", "needle", "deep"])
def test_every_frame_of_a_dive_has_contrast_and_form(view):
    renderer = open_renderer(dive(shipped_ending(view) if view == "deep-452" else view), Options())
    figures = np.array([contrast_and_form(picture(renderer, t)) for t in range(0, 61, 6)])
    assert (figures.min(axis=0) >= (110, 0.4)).all(), figures


def test_a_points_colour_moves_by_at_most_two_steps_a_frame(backend):
    """The same samples are coloured as each frame of ten doublings would colour them."""
    color = {"relief": 0, "palette": ["black", "white", "blue", "yellow"]}
    scene = dive(SEAHORSE | {"zoom": "1.3/262144"}, 18, fps=60, color=color)
    renderer = open_renderer(
        scene, Options(precision="double"), backend=backend, pixel_format=RGB48
    )
    engine, coloring = (
        renderer.painter.engine,
        Coloring(renderer.plan, backend, scene.color, bit_depth=16),
    )
    held = Screen(renderer.plan.at(13), (SIDE, SIDE), False)
    strip = start_strip(engine, held, 5000, range(SIDE))
    strip.computation.wait()
    film, colors = Film(backend, SIDE, SIDE, RGB48), []
    where = {"light": film.light, "stride": film.stride, "top": 0, "share": 1, "adds": 0}
    layout = {"samples": strip.samples, "block_bytes": 0, "patches_across": 1}
    for frame in range(3 * 60, 13 * 60):
        screen = Screen(renderer.plan.camera.frame(frame), scene.size, False)
        shading = coloring.shading(coloring.shading_state(screen, 5000, held.exponent), 5000)
        job = pack("Paint", coloring.programs.paint, shading=shading, **where, **layout)
        backend.launch(coloring.programs.paint, "paint", job, AREA, 1)
        colors.append(
            OutputTransform(backend, RGB48).develop([Take(film, scene.color)], range(SIDE))() / 257
        )
    assert abs(np.diff(colors, axis=0)).max() <= 2
    assert abs(colors[-1] - colors[0]).max() > 120  # They did come out of the fade.


def test_a_palette_that_turns_too_fast_fades_to_its_mean():
    color = {"relief": 0, "palette": ["black", "white"], "interpolation": "rgb", "cycle": 1e-7}
    grey = zoomer.render_image(dive(NEEDLE, samples=1, color=color), 30)
    ramp = np.linspace(0, 1, 9999)
    mean = np.where(ramp <= 0.04045, ramp / 12.92, ((ramp + 0.055) / 1.055) ** 2.4).mean()
    assert abs(grey - 255 * (1.055 * mean ** (1 / 2.4) - 0.055)).max() <= 1


def test_a_frame_is_the_same_in_any_range(backend):
    scene = dive(SEAHORSE | {"zoom": 0.01, "rotation": 40}, 2, size="96x54")
    whole = list(
        map(np.array, open_renderer(scene, Options(), backend=backend).frames(range(20, 44)))
    )
    alone = next(open_renderer(scene, Options(), backend=backend).frames(range(41, 42)))
    assert np.array_equal(alone, whole[21])


def test_colours_depend_on_neither_the_timing_nor_the_size():
    def curve(scene):
        return Analyzer(scene).fit.knots

    slower = dive(SEAHORSE | {"ease": "in"}, 500, size="1280x720", fps=60)
    assert np.array_equal(curve(dive(SEAHORSE)), curve(slower))


def test_a_still_from_along_the_path_carries_its_colours(tmp_path):
    scene = dive(SEAHORSE, size="96x54")
    zoomer.render_still(scene, tmp_path / "a.png", 40)
    carried = zoomer.load_scene(tmp_path / "a.png")
    assert len(carried.keyframes) == 1
    assert np.array_equal(zoomer.render_image(carried), zoomer.render_image(scene, 40))
    assert zoomer.parse_scene(dump_scene(carried)).fit_to == scene.keyframes
    assert still_scene(carried, zoom=1).fit_to == ()


@pytest.mark.parametrize("center", [[0, 0], [100, 0]], ids=["inside", "far outside"])
def test_a_blank_view_renders(center):
    pixels = zoomer.render_image(dive({"center": center, "zoom": "1e-20"}, size="32x18"))
    assert np.ptp(pixels, axis=(0, 1)).max() <= (255 if any(center) else 0)
    assert pixels.any() == any(center)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.floats(-3, 1e12), st.floats(0, 1e9), st.floats(0, 1)), max_size=8))
def test_any_readings_give_a_rising_curve(views):
    camera = Camera(dive(NEEDLE, 8))
    readings = [
        Reading(camera.at(Fraction(index)), low + spread * SHARES**4, noise)
        for index, (low, spread, noise) in enumerate(views)
    ]
    curve = fit_curve(readings)
    assert np.isfinite([*curve.knots, *curve.homes, curve.lead, curve.knots_a_turn]).all()
    assert np.diff(curve.knots).min() > 0 and len(curve.knots).bit_count() == 1


class Notes(zoomer.Progress):
    def __init__(self):
        self.hints = []

    def note(self, line):
        self.hints += [line] * line.startswith("hint")


@pytest.mark.parametrize(
    ("view", "settings", "fault"),
    [
        (NEEDLE, {}, "flat"),
        (SEAHORSE, {"color": {"transfer": "linear", "cycle": 0.01}}, "noisy"),
        (SEAHORSE, {}, None),
        (NEEDLE, {"color": {"mode": "two-tone"}}, None),
        (NEEDLE, {"color": {"mode": "smooth"}, "version": 2}, None),
    ],
)
def test_dull_colours_of_version_1_get_a_hint(view, settings, fault, tmp_path):
    notes, scene = Notes(), dive(view, **{"version": 1} | settings)
    zoomer.render_still(scene, tmp_path / "a.png", progress=notes)
    assert [fault in hint and "mode: auto" in hint for hint in notes.hints] == [True] * bool(fault)
