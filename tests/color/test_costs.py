"""A setting that changes between two frames gives a fresh render's picture, at its stated cost."""

from dataclasses import replace

import numpy as np
import pytest

from tests.color.test_highlights import films_of
from tests.render.test_reuse import GENTLE, START, frames_of, renderer_of
from zoomer.color.tables import ColorTables
from zoomer.planner import Camera
from zoomer.scene import (
    COSTS,
    ChangeCost,
    cost_of_change,
    scene_from_data,
    still_scene,
    with_setting,
)
from zoomer.support.errors import InputError

# It zooms first, which defers the lighting, and then holds.
PATH = [START | {"zoom": "0.08"}, START | {"time": 1}, {"time": 3}]
FRAMES, CHANGE = range(12, 18), 15
LIT = GENTLE | {"relief": 1, "material": "gloss", "outline": 2, "bloom": 0.2, "palette": "ember"}
RED = (1.0, 0.0, 0.0)

# By key: a new value, and what else has to be set for it to show.
CHANGES = {
    "palette": ("moss", {}),
    "interior": (RED, {}),
    "exterior": (RED, {"glow": 1}),
    "cycle": (20.0, {}),
    "offset": (0.3, {}),
    "interpolation": ("hsv", {}),
    "ripple": (1.0, {}),
    "relief": (0.5, {}),
    "light": (200.0, {}),
    "light_elevation": (15.0, {}),
    "light_color": (RED, {}),
    "exposure": (1.0, {}),
    "material": ("glass", {}),
    "specular": (3.0, {}),
    "bevel": (9.0, {}),
    "outline": (5.0, {}),
    "outline_color": (RED, {}),
    "outline_opacity": (0.3, {}),
    "glow": (3.0, {"glow": 1}),
    "distance_shift": (0.3, {"distance_shift": 0.1}),
    "highlights": ("keep", {"specular": 5}),
    "bloom": (0.7, {}),
    "look": ("ink", {}),
}
BANDS = scene_from_data(
    {"color": {"mode": "bands", "bands": [{"color": "red"}]}, "keyframes": [{}]}
).color.bands
IN_OTHER_KERNELS = {
    "mode": ("hue", {}),
    "transfer": ("log", {}),
    "stripes": (3, {"stripe_depth": 0.5}),
    "stripe_shift": (0.4, {"stripe_shift": 0.1}),
    "stripe_depth": (1.0, {"stripe_depth": 0.5}),
    "distance_unit": (5.0, {"mode": "distance", "cycle": 3}),
    "trap": ("cross", {}),
    "trap_color": (RED, {"trap": "cross"}),
    "interior_mode": ("distance", {}),
    "bands": (BANDS, {"mode": "bands", "bands": [{"color": "blue"}], "transfer": None}),
}
WORK = {"develop": ChangeCost.DEVELOPING, "bloom": ChangeCost.DEVELOPING}
WORK |= {"resample": ChangeCost.LIGHT, "relight": ChangeCost.LIGHT, "ifs": ChangeCost.COLORS}
WORK |= {"tint": ChangeCost.COLORS, "tables": ChangeCost.COLORS}


def held(color, **more):
    return scene_from_data({"size": [130, 74], "fps": 8, "color": color, "keyframes": PATH} | more)


def check_change(before, after, backend):
    """Returns the dearest work that was done from the change on."""
    wanted = [*frames_of(before, backend, FRAMES[:3]), *frames_of(after, backend, FRAMES[3:])]
    assert not np.array_equal(wanted[2], wanted[3])
    renderer, work = renderer_of(before, backend), []
    views = [
        replace(Camera(scene).frame(number), color=scene.color.model_copy())
        for number in range(FRAMES.stop + 2)
        for scene in [before if number < CHANGE else after]
    ]

    def logged(call, name):
        return lambda *given, **more: work.append(name or given[0].name) or call(*given, **more)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Camera, "frame", lambda _, number: views[number])
        patch.setattr(backend, "launch", logged(backend.launch, None))
        patch.setattr(backend, "start", logged(backend.start, "samples"))
        patch.setattr(ColorTables, "__init__", logged(ColorTables.__init__, "tables"))
        for number, frame in zip(FRAMES, renderer.frames(FRAMES), strict=True):
            assert np.array_equal(frame, wanted[number - FRAMES.start]), number
            if number == CHANGE - 2:  # The next has been started too.
                work.clear()
    return max(WORK.get(name, ChangeCost.SAMPLES) for name in work)


def test_every_colour_setting_is_tried():
    tried = {f"color.{key}" for key in (*CHANGES, *IN_OTHER_KERNELS, "background")}
    assert tried == {path for path in COSTS if path.startswith("color.")}


@pytest.mark.parametrize(
    "key",
    [*CHANGES, *(pytest.param(key, marks=pytest.mark.many_variants) for key in IN_OTHER_KERNELS)],
)
def test_a_colour_setting_costs_what_it_says(key, cpu):
    value, others = (CHANGES | IN_OTHER_KERNELS)[key]
    before, path = held(LIT | others), f"color.{key}"
    dearest = check_change(before, with_setting(before, path, value), cpu)
    assert dearest == COSTS[path] or (key in ("look", "mode") and dearest < COSTS[path])


@pytest.mark.stream_order
@pytest.mark.parametrize(("key", "value"), [("relief", 1.0), ("bloom", 0.5), ("palette", "moss")])
def test_a_plain_colouring_gains_and_loses_a_layer(key, value, backend):
    plain = held(GENTLE)
    layered = with_setting(plain, f"color.{key}", value)
    cost = cost_of_change(plain.color, layered.color)
    assert check_change(plain, layered, backend) == check_change(layered, plain, backend) == cost


def test_a_fitted_mode_cannot_begin_midway(cpu):
    renderer = renderer_of(scene := held(GENTLE), cpu)
    view = replace(renderer.plan[0], color=with_setting(scene, "color.mode", "range").color)
    with pytest.raises(InputError, match="range is fitted"):
        list(renderer.strips(view))


def test_a_still_takes_the_colours_of_its_view(cpu):
    before, after = held(LIT), held(LIT | {"palette": "moss", "bloom": 0.6})
    view = Camera(after).frame(3)
    wanted = np.vstack(list(renderer_of(after, cpu).strips(view)))
    view = replace(view, color=after.color)
    assert np.array_equal(np.vstack(list(renderer_of(before, cpu).strips(view))), wanted)
    assert still_scene(before, view).color == after.color


def test_an_ifs_takes_its_background_from_the_frame(cpu):
    triangles = [{"points": [[-1, -1], [size, -1], [-1, size]]} for size in (1, 0)]
    fractal = {"formula": "ifs", "depth": 1, "triangles": triangles}
    before = held({}, fractal=fractal, keyframes=[{}, {"time": 3}])
    after = with_setting(before, "color.background", RED)
    assert check_change(before, after, cpu) == COSTS["color.background"]


def test_the_other_cheap_settings_leave_the_film_as_it_is(cpu):
    cheap = {"title": "A", "depth_counter": True, "captions": [{"text": "A"}], "fade": 1}
    lettered = with_setting(held(LIT, **cheap), "font", "None Such")
    others = {path for path, cost in COSTS.items() if cost < ChangeCost.SAMPLES}
    assert {*cheap, "font"} == {path for path in others if not path.startswith("color.")}
    assert np.array_equal(films_of(held(LIT), cpu, 3), films_of(lettered, cpu, 3))
    titled = frames_of(held(LIT, title="A"), cpu, range(1))
    assert np.array_equal(titled, frames_of(held(LIT), cpu, range(1)))
