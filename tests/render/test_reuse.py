"""Frames from the lattices, against frames from many samples of their own."""

from unittest.mock import patch

import numpy as np
import pytest

from zoomer.backend.choice import open_backend
from zoomer.planner import Camera
from zoomer.render.pipeline import open_renderer
from zoomer.sampler.cost import frame_cost
from zoomer.sampler.coverage import places_of
from zoomer.sampler.tiles import Tiles
from zoomer.scene import override, scene_from_data
from zoomer.support.options import Options

pytestmark = pytest.mark.stream_order

START = {"center": ["-0.16", "1.035"], "zoom": "0.06", "maxiter": 60}
DEEP = {"center": [0, 1], "zoom": "1e-330", "maxiter": 1200}
GENTLE = {"transfer": "linear", "cycle": 40}
PATHS = {
    "dive": [START, {"zoom": "0.015"}],
    "zoom out": [START, {"zoom": "0.25"}],
    "pan": [START, {"center": ["-0.05", "0.99"]}],
    "turn": [START, {"rotation": 100}],
    "hold": [START, {}],
    "maxiter and colours": [
        START | {"maxiter": 15},
        {"maxiter": 70, "offset": 0.4, "zoom": "0.04"},
    ],
    "falling maxiter": [START, {"maxiter": 15}],
    "stretching": [START | {"stretch": 2, "stretch_angle": 30}, {"stretch": 2.6, "zoom": "0.04"}],
    "stretched pan": [DEEP | {"stretch": 3, "stretch_angle": -50}, {"center": ["8e-331", 1]}],
    "deep, off centre": [DEEP, {"center": ["8e-331", 1], "zoom": "3e-331", "rotation": -40}],
    "onto perturbation": [DEEP | {"zoom": "4e-10"}, {"zoom": "4e-11"}],
}


def moving(path, frames=24, reuses=True, **more):
    first, last = PATHS[path] if isinstance(path, str) else path
    keyframes = [first, last | {"time": 1, "ease": "linear"}]
    data = {"size": [130, 74], "fps": frames, "color": GENTLE, "keyframes": keyframes}
    scene = scene_from_data(data | more)
    assert {frame_cost(Camera(scene), frame).reuses for frame in range(frames)} == {reuses}
    return scene


def renderer_of(scene, backend, **options):
    return open_renderer(scene, Options(**{"precision": "double"} | options), backend=backend)


def frames_of(scene, backend, frames=None, **options):
    renderer = renderer_of(scene, backend, **options)
    return np.array(list(renderer.frames(frames or range(len(renderer.plan)))), int)


def check_against_direct(scene, backend, cpu, **options):
    reused = frames_of(scene, backend, **options)
    for frame in range(0, len(reused), 3):
        one = range(frame, frame + 1)
        truth = frames_of(override(scene, samples=36), cpu, one, reuse=False)[0]
        own = frames_of(scene, cpu, one, reuse=False)[0]
        errors = abs(reused[frame] - truth).max(axis=2)
        assert not np.array_equal(reused[frame], own)
        assert np.mean((reused[frame] - truth) ** 2) < 1.12 * np.mean((own - truth) ** 2)
        assert errors[calm(truth)].max() <= 3


def calm(picture):
    """Pixels with nothing sharp nearby: there a seam or a misplaced tile has nowhere to hide."""
    windows = np.lib.stride_tricks.sliding_window_view
    around = windows(np.pad(picture, [(2, 2), (2, 2), (0, 0)], "reflect"), (5, 5), axis=(0, 1))
    return np.ptp(around, axis=(3, 4)).max(axis=2) < 12


@pytest.mark.parametrize("path", PATHS)
def test_every_kind_of_path(path, cpu):
    check_against_direct(moving(path), cpu, cpu)


@pytest.mark.parametrize("precision", ["single", "double"])
def test_every_back_end(precision, backend, cpu):
    scene = moving("deep, off centre", mirror=True)
    check_against_direct(scene, backend, cpu, precision=precision)


@pytest.mark.parametrize(
    "color", [{"relief": 1}, {"outline": 3}, {"mode": "stripes", "stripes": 1}], ids=str
)
@pytest.mark.parametrize("stretch", [1, 1.25])
@pytest.mark.many_variants
def test_colourings_with_further_outputs(color, stretch, cpu):
    path = [DEEP | {"light": 10}, {"zoom": "4e-331", "rotation": 50, "light": 90}]
    path[1] |= {"stretch": stretch, "stretch_angle": 20}
    scene = moving(path, color=GENTLE | color, size=[260, 148])
    reused = frames_of(scene, cpu)[::5]
    for frame, ours in zip(range(0, 24, 5), reused, strict=True):
        (true,) = frames_of(override(scene, samples=9), cpu, range(frame, frame + 1), reuse=False)
        assert abs(ours - true).max(axis=2)[calm(true)].max() <= 4


@pytest.mark.parametrize(
    "path", ["maxiter and colours", "deep, off centre", "zoom out", "stretching"]
)
def test_a_frame_is_the_same_in_any_range(path, backend):
    scene = moving(path)
    whole = frames_of(scene, backend)
    for frames in (range(9, 10), range(5, 9), range(23, 24)):
        assert np.array_equal(frames_of(scene, backend, frames), whole[frames.start : frames.stop])


@pytest.mark.parametrize(
    "color", [GENTLE, GENTLE | {"relief": 1, "outline": 2}], ids=["flat", "lit"]
)
@pytest.mark.parametrize(
    "end",
    [{"center": ["-0.16", "0.8"]}, {"center": ["0.05", "1.1"], "rotation": 200, "maxiter": 30}],
    ids=["down", "turning"],
)
def test_a_long_pan_goes_round_the_ring_and_leaves_no_trace(end, color, backend):
    scene = moving([START, end], frames=40, color=color)
    whole = frames_of(scene, backend)
    for frame in range(3, 40, 6):
        assert np.array_equal(frames_of(scene, backend, range(frame, frame + 1))[0], whole[frame])


@pytest.mark.parametrize(
    "color", [{"relief": 1}, {"outline": 3}, {"relief": 0.7, "outline": 2}], ids=str
)
def test_deferred_lighting_gives_the_colours_of_lighting_each_sample_at_once(color, backend):
    color = GENTLE | color | {"interior": "#402010"}
    start = START | {"light": 30, "rotation": 20}
    still, turning = (
        moving([start, end], color=color) for end in ({}, {"rotation": 50, "zoom": "0.05"})
    )
    first = (frames_of(scene, backend, range(1)) for scene in (still, turning))
    assert abs(np.subtract(*first)).max() <= 1


def check_turning_palette(color, backend):
    """Each frame is as if the palette had always stood there, and no tile is coloured twice."""
    color, start = GENTLE | {"relief": 1} | color, START | {"offset": 0.6}
    end = {"rotation": 3, "zoom": "0.058"}
    with patch.object(backend, "launch", wraps=backend.launch) as launch:
        turning = frames_of(moving([start, end | {"offset": 1.8}], 4, color=color), backend)
    assert [call.args[1] for call in launch.call_args_list].count("tint") == 1
    for frame in 0, 1, 3:
        fixed = moving([START | {"offset": 0.6 + 0.3 * frame}, end], 4, color=color)
        assert abs(turning[frame] - frames_of(fixed, backend, range(frame, frame + 1))).max() <= 1


def test_a_palette_that_turns_is_deferred_with_the_lighting(backend):
    check_turning_palette({"interior": "#402010"}, backend)


@pytest.mark.many_variants
def test_also_under_stripes_traps_and_interior_colours(backend):
    layers = {"stripe_depth": 0.5, "trap": "ring", "interior_mode": "period", "distance_shift": 0.1}
    check_turning_palette(layers, backend)


@pytest.mark.parametrize("samples", [1, 2, 9, 30])
def test_other_numbers_of_samples(samples, cpu, standin):
    scene = moving("dive", samples=samples, size=[200, 120] if samples < 4 else [66, 40], frames=32)
    for frame in 3, 12:
        one = range(frame, frame + 1)
        ours, truth = (
            frames_of(scene, cpu, one),
            frames_of(override(scene, samples=64), cpu, one, reuse=False),
        )
        assert abs(ours - truth)[0].max(axis=2)[calm(truth[0])].max() <= 3
        assert abs(ours - frames_of(scene, open_backend("cuda"), one)).max() <= 1


def test_dense_deep_frames_under_auto_are_the_same_alone(cpu):
    center = ["-0.743643887037158704752191506114774", "0.131825904205311970493132056385139"]
    scene = moving([{"center": center, "zoom": "1e-13"}, {"zoom": "3e-14"}], frames=16)
    assert np.array_equal(frames_of(scene, cpu, range(7, 8))[0], frames_of(scene, cpu)[7])


@pytest.fixture
def computed(monkeypatch):
    """Each tile that is computed, and the number of tiles held at the time."""
    log, original = [], Tiles._compute

    def logged(tiles, table, keys, addresses):
        columns, rows, shifts = (part.tolist() for part in places_of(keys))
        for column, row, shift in zip(columns, rows, shifts, strict=True):
            key = table.level, shift, table.corner[0] + column, table.corner[1] + row
            log.append((key, len(tiles)))
        original(tiles, table, keys, addresses)

    monkeypatch.setattr(Tiles, "_compute", logged)
    return log


@pytest.mark.parametrize("path", ["dive", "turn", "stretched pan", "maxiter and colours"])
@pytest.mark.parametrize(
    "keys",
    [{}, {"color": GENTLE | {"relief": 1, "bloom": 0.3}, "shutter": 180}],
    ids=["flat", "lit"],
)
def test_strips_change_no_pixel(path, keys, cpu):
    scene, renderer = moving(path, **keys), renderer_of(moving(path, **keys), cpu)
    divided = []
    for number, frame in enumerate(renderer.frames(range(24))):
        divided.append(frame)
        if number in (3, 19):
            assert renderer.painter.divide_frames()
    assert np.array_equal(divided, frames_of(scene, cpu))


def test_strips_still_share_their_tiles_between_frames(cpu, computed):
    frames_of(scene := moving("dive", size=[200, 300]), cpu)
    whole, renderer = len(computed), renderer_of(scene, cpu)
    next(renderer.frames(range(1)))
    renderer.painter.release_memory()
    assert renderer.painter.divide_frames()
    computed.clear()
    assert len(list(renderer.frames(range(24)))) == 24
    assert len(dict(computed)) == len(computed) <= whole


def test_no_tile_is_computed_twice_on_the_way_in_and_back_out(cpu, computed):
    there = {"time": 1, "zoom": "0.004", "center": ["-0.15", "1.04"], "rotation": 50}
    keyframes = [START, there, START | {"time": 2, "rotation": 0, "maxiter": 90}]
    frames_of(scene_from_data({"size": [130, 74], "keyframes": keyframes}), cpu)
    keys = [key for key, _ in computed]
    assert len(keys) == len(set(keys)) > 100


def test_the_tiles_held_do_not_grow_with_the_dive(cpu, computed):
    frames_of(moving([DEEP | {"zoom": "1e-3"}, {"zoom": "1e-9"}], frames=200), cpu)
    held = [count for _, count in computed]
    assert max(held[len(held) // 4 :]) <= 1.2 * max(held[: len(held) // 4]) < len(held) / 3


def test_reuse_takes_a_tenth_of_the_samples(cpu):
    scene = moving([START, {"zoom": "0.015", "rotation": 20}], frames=120, size=[320, 180])
    renderer = renderer_of(scene, cpu)
    assert sum(1 for _ in renderer.frames(range(120))) == 120
    assert renderer.painter.engine.samples_iterated < 4 * 320 * 180 * 120 / 10


@pytest.mark.parametrize(
    "path",
    [
        [DEEP | {"zoom": "1e-3"}, {"zoom": "1e-9"}],
        [{"julia": ["-0.8", "0.156"], "maxiter": 60}, {"julia": ["-0.7", "0.2"]}],
    ],
    ids=["very fast dive", "moving constant"],
)
def test_frames_are_computed_directly_where_reuse_would_not_pay(path, cpu):
    scene = moving(path, frames=5, reuses=False)
    assert np.array_equal(frames_of(scene, cpu), frames_of(scene, cpu, reuse=False))


@pytest.mark.parametrize("reuse", [True, False])
def test_motion_blur_is_the_mean_light_while_the_shutter_is_open(reuse, cpu):
    path = [START, {"center": ["-0.02", "1.035"]}]
    blurred = frames_of(moving(path, 6, shutter=360, samples=16), cpu, range(3, 4), reuse=reuse)[0]
    instants = frames_of(moving(path, 6 * 21), cpu, range(3 * 21 - 10, 3 * 21 + 11), reuse=False)
    mean = 255 * np.mean((instants / 255) ** 2.2, axis=0) ** (1 / 2.2)
    assert np.mean(abs(blurred - mean)) < 0.3 * np.mean(abs(instants[10] - mean))


def iterated(scene, backend):
    renderer = renderer_of(scene, backend, keep_samples=True)
    frames = np.array(list(renderer.frames(range(len(renderer.plan)))), int)
    return frames, renderer.painter.engine.samples_iterated


def test_kept_samples_serve_other_colours_and_frame_rates(own_cache, backend):
    path = [DEEP, {"zoom": "4e-331"}]
    assert iterated(moving(path), backend)[1] > 0
    other = moving(path, 12, color={"palette": "ember"})
    frames, samples = iterated(other, backend)
    assert samples == 0
    assert np.array_equal(frames, frames_of(other, backend))


@pytest.mark.parametrize(
    "change",
    [{"fractal": {"escape_radius": 4}}, {"color": {"relief": 1}}, {"maxiter": 200}],
    ids=str,
)
def test_kept_samples_never_stand_in_for_others(change, own_cache, cpu):
    iterated(moving("hold", 4), cpu)
    scene = moving([START | change, {}], 4) if "maxiter" in change else moving("hold", 4, **change)
    frames, samples = iterated(scene, cpu)
    assert samples > 0
    assert np.array_equal(frames, frames_of(scene, cpu))


def test_the_tiles_of_a_damaged_file_are_computed_again(own_cache, cpu):
    first, _ = iterated(moving("hold", 4), cpu)
    flipped, cut = sorted(own_cache.glob("samples/*/*"))[:2]
    tiles = sum(int.from_bytes(path.read_bytes()[28:32], "little") for path in (flipped, cut))
    flipped.write_bytes(flipped.read_bytes()[:-9] + b"123456789")
    cut.write_bytes(b"zoo")
    again, samples = iterated(moving("hold", 4), cpu)
    assert samples == tiles * 64 * 64 > 0
    assert np.array_equal(again, first)
    assert iterated(moving("hold", 4), cpu)[1] == 0


def test_the_cache_stays_under_its_cap(own_cache, cpu, monkeypatch):
    monkeypatch.setenv("ZOOMER_CACHE_GB", "0.0002")
    iterated(moving("dive"), cpu)
    assert 0 < sum(path.stat().st_size for path in own_cache.glob("samples/*/*")) <= 200_000


@pytest.mark.parametrize("reuse", [True, False])
def test_a_deep_view_far_outside_the_set_is_one_colour(reuse, cpu):
    scene = moving([{"center": ["2000.1", 5], "zoom": "1e-400", "maxiter": 9}, {}], 2)
    frames = frames_of(scene, cpu, reuse=reuse)
    assert np.ptp(frames, axis=(0, 1, 2)).max() <= 1 < frames.max()


def test_float32_lights_the_far_ground_as_float64_does(backend, cpu):
    scene = moving([DEEP | {"rotation": 30}, {"zoom": "5e-331"}], color={"look": "enamel"})
    one = range(5, 6)
    ours, exact = frames_of(scene, backend, one, precision="single"), frames_of(scene, cpu, one)
    assert abs(ours - exact)[0].max(axis=2)[calm(exact[0])].max() <= 2
