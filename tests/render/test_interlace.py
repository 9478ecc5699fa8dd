"""Lighting in passes that take turns, against lighting every texel for every frame."""

from unittest.mock import patch

import numpy as np
import pytest

from tests.render.test_reuse import START, calm, frames_of, moving, renderer_of
from zoomer.render import interlace
from zoomer.render.interlace import Interlace, first_row_of
from zoomer.scene import scene_from_data

pytestmark = pytest.mark.stream_order

GLOSSY = {"look": "enamel"}
PATHS = {
    "dive": [START, {"zoom": "0.015", "rotation": 5}],
    "slow dive": [START, {"zoom": "0.045"}],
    "zoom out": [START, {"zoom": "0.15"}],
    "pan": [START, {"center": ["-0.16", "0.9"], "zoom": "0.05"}],
    "moving light": [START | {"light": 100}, {"light": 115}],
    "rising maxiter": [START | {"maxiter": 12}, {"maxiter": 70, "zoom": "0.04"}],
    "turning palette": [START, {"offset": 0.05, "zoom": "0.05"}],
}


def passes_of(scene, backend):
    """The frames, and the lights of each one's passes."""
    seen, original = [], Interlace.lights

    def logged(*arguments):
        seen.append(original(*arguments))
        return seen[-1]

    with patch.object(Interlace, "lights", logged):
        return frames_of(scene, backend), seen


@pytest.mark.parametrize("samples", [1, 4])
@pytest.mark.parametrize("path", PATHS)
def test_a_frame_has_the_light_of_its_own_time(path, samples, cpu):
    scene = moving(PATHS[path], color=GLOSSY, samples=samples, size=[260, 148])
    frames, lights = passes_of(scene, cpu)
    with patch.object(interlace, "_MOST_SHOWN", -1):
        exact = frames_of(scene, cpu)
    assert np.mean([len(each) > 1 for each in lights]) > 0.4
    for ours, true in zip(frames, exact, strict=True):
        assert abs(ours - true).max(axis=2)[calm(true)].max() <= 3
        assert np.mean((ours - true) ** 2) < 0.4


@pytest.mark.parametrize("path", PATHS)
def test_texels_that_stay_lit_are_as_a_frame_alone_would_light_them(path, backend):
    whole = frames_of(scene := moving(PATHS[path], color=GLOSSY), backend)
    for frame in 2, 7, 13, 20:
        assert np.array_equal(frames_of(scene, backend, range(frame, frame + 1))[0], whole[frame])


@pytest.mark.parametrize("keys", [{}, {"shutter": 180}], ids=["sharp", "blurred"])
def test_strips_change_no_pixel_of_it(keys, cpu):
    renderer = renderer_of(scene := moving(PATHS["dive"], color=GLOSSY, **keys), cpu)
    next(renderer.frames(range(1)))
    assert renderer.painter.divide_frames()
    assert np.array_equal(list(renderer.frames(range(24))), frames_of(scene, cpu))


@pytest.mark.parametrize(("path", "share"), [("dive", 0.65), ("slow dive", 0.4)])
def test_a_frame_lights_only_some_of_the_rows(path, share, cpu):
    def rows_lit():
        with patch.object(cpu, "launch", wraps=cpu.launch) as launch:
            frames_of(moving(PATHS[path], color=GLOSSY), cpu)
        return sum(call.args[4] for call in launch.call_args_list if call.args[1] == "relight")

    with patch.object(interlace, "_MOST_SHOWN", -1):
        every = rows_lit()
    assert rows_lit() < share * every


def test_no_light_comes_from_across_a_cut(cpu):
    linear = {"ease": "linear"}
    keyframes = [
        START | {"light": 100},
        linear | {"time": 0.5, "zoom": "0.05"},
        linear | {"time": 0.51, "light": 280},
        linear | {"time": 1, "zoom": "0.04"},
    ]
    data = {"size": [130, 74], "fps": 24, "color": GLOSSY, "keyframes": keyframes}
    _, lights = passes_of(scene_from_data(data), cpu)
    assert all(np.ptp([light.lighting.light for light in each]) < 0.001 for each in lights)
    assert [len(lights[frame]) > 1 for frame in (6, 12, 18)] == [True, False, True]


@pytest.mark.parametrize("quincunx", [False, True])
@pytest.mark.parametrize("passes", [1, 2, 4])
def test_each_row_is_in_one_pass_wherever_the_frame_begins(passes, quincunx):
    def pass_of_rows(top):
        owners = {}
        for number in range(passes):
            first = top + first_row_of(number, passes, top, quincunx=quincunx)
            for row in range(first, 40, passes << quincunx):
                assert owners.setdefault(row, number) == owners.setdefault(row + quincunx, number)
        assert set(range(top, 40)) <= owners.keys()
        return [owners[row] for row in range(16, 32)]

    assert len({tuple(pass_of_rows(top)) for top in range(-9, 9)}) == 1
    assert np.bincount(pass_of_rows(0)).tolist() == [16 // passes] * passes
