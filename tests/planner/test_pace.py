"""`pace: auto` and `pace: music`"""

from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import zoomer
from tests.jobs.renders import Watcher
from tests.planner.speeds import speeds_of
from zoomer.analysis import camera_of
from zoomer.cli import run
from zoomer.music.song import LEVEL_RATE, Song
from zoomer.planner import Camera, log2
from zoomer.planner.pace import warp_for
from zoomer.planner.rush import warn_of_rush
from zoomer.scene import dump_scene, scene_from_data

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=60)
interests = st.lists(st.sampled_from([0, 0, 0.3, 0.66, 1]), min_size=5, max_size=60)


def paced(name, **keys):
    scene = zoomer.load_scene(name).model_copy(update={"pace": "auto"} | keys)
    return camera_of(scene, zoomer.Progress())


def dive(*segments, version=3, ease="smooth"):
    """Each segment has its seconds and its doublings."""
    keyframes, time, depth = [{"center": [0, 1], "zoom": 1}], 0, 0
    for seconds, doublings in segments:
        time, depth = time + seconds, depth + doublings
        keyframes.append({"time": time, "zoom": f"{2.0**-depth:.6e}", "ease": ease})
    return scene_from_data({"version": version, "pace": "auto", "keyframes": keyframes})


def music(seconds, loudness):
    """The keys for a song with two beats a second, which stand out by a tenth."""
    times = np.arange(seconds * LEVEL_RATE) / LEVEL_RATE
    levels = 255 * (loudness(times) + 0.1 * np.exp(-5 * (2 * times % 1)))
    return {
        "pace": "music",
        "heard": Song(seconds, levels={"loudness": bytes(levels.astype("u1"))}),
    }


def doublings(camera, steps):
    times = (camera.duration * Fraction(step, steps) for step in range(steps + 1))
    return np.array([-log2(camera.at(time).zoom) for time in times])


@seeded
@given(interests, st.sampled_from([2, 10, 60, 400]))
def test_speed_is_bounded_and_changes_smoothly(given, seconds):
    warp, steps = warp_for(given, seconds), 2000
    progress = np.array([warp.at(step / steps) for step in range(steps + 1)])
    speeds = np.diff(progress) * steps
    assert (progress[0], progress[-1]) == (0, 1)
    assert speeds.min() > 0.2 and speeds.max() < 2.4
    assert np.abs(np.diff(np.log(speeds))).max() * steps / seconds < 1.2


def test_it_lingers_where_the_interest_is():
    warp = warp_for([0] * 20 + [1] * 5 + [0] * 20, seconds=60)
    progress = np.array([warp.at(step / 1000) for step in range(1001)])
    assert (abs(progress - 0.5) < 0.05).mean() > 0.3


@seeded
@given(
    st.lists(st.tuples(st.integers(2, 30), st.integers(2, 40), interests), min_size=1, max_size=3)
)
def test_keyframes_are_met_with_no_reversal_or_jump(segments):
    keyframes, time, depth = [{"center": [0, 1], "zoom": 1}], 0, 0
    for seconds, decades, _ in segments:
        time, depth = time + seconds, depth + decades
        keyframes.append({"time": time, "zoom": f"1e-{depth}"})
    scene = scene_from_data({"pace": "auto", "keyframes": keyframes})
    camera = Camera(scene, interests=dict(enumerate(each[2] for each in segments)))
    assert (np.diff(doublings(camera, 200)) > 0).all()
    tick = Fraction(1, 10**4)
    for keyframe in scene.keyframes[1:-1]:
        near = [log2(camera.at(keyframe.time + step * tick).zoom) for step in (-1, 0, 1)]
        before, after = (a - b for a, b in pairwise(near))
        assert near[1] == log2(keyframe.zoom) and abs(before / after - 1) < 0.02


def test_it_hurries_through_the_rings_of_deep_145_and_slows_for_the_end():
    depth = doublings(paced("deep-145"), 648)
    share = (depth - depth[0]) / (depth[-1] - depth[0])
    assert ((share > 2 / 3) & (share < 0.99)).mean() < 0.22
    assert ((share > 0.99) & (share < 1)).mean() > 0.02


def test_the_pace_depends_on_neither_the_size_nor_the_colours():
    scene = paced("seahorse").scene
    other = zoomer.override(scene, size="vertical", look="ink", fps=7)
    assert zoomer.plan(other).at(7).zoom == zoomer.plan(scene).at(7).zoom
    assert zoomer.plan(scene).at(7).zoom != zoomer.plan(zoomer.load_scene("seahorse")).at(7).zoom


def test_version_2_keeps_its_path():
    camera = Camera(dive((20, 80), version=2), interests={0: [1, 0, 0, 0.66, 0, 0, 0.3, 1]})
    assert doublings(camera, 4)[1:4] == pytest.approx(
        [15.7252996612, 41.8565024732, 71.6665610423], abs=1e-9
    )


@settings(seeded, max_examples=30)
@given(
    st.lists(st.tuples(st.integers(4, 30), st.floats(0.5, 3.8), interests), min_size=1, max_size=3),
    st.none() | st.integers(1, 12),
)
def test_the_top_speed_holds_with_the_eases_and_any_song(segments, period):
    scene = dive(*((seconds, seconds * mean) for seconds, mean, _ in segments))
    if period:
        scene = scene.model_copy(update=music(60, lambda t: 0.2 + 0.6 * (t // period % 2)))
    camera = Camera(scene, interests=dict(enumerate(each[2] for each in segments)))
    times, speeds = speeds_of(camera)
    assert speeds.min() > 0 and speeds.max() < 4.95
    assert np.abs(np.diff(speeds)).max() < 0.5
    from_keyframes = np.min([abs(times - float(k.time)) for k in scene.keyframes], axis=0)
    assert np.abs(np.diff(np.log(speeds)))[from_keyframes[1:] > 1.1].max() * 20 < 1.4


@pytest.mark.parametrize("ease", ["linear", "in", "out", "in-out"])
def test_the_top_speed_holds_under_a_fixed_ease(ease):
    camera = Camera(dive((20, 58), ease=ease), interests={0: [1] * 4 + [0] * 20 + [1] * 4})
    assert 4.5 < speeds_of(camera)[1].max() < 4.95


def test_version_3_slows_for_the_rings_before_a_minibrot():
    def at_the_rings(version):
        _, speeds = speeds_of(paced("deep-145", version=version))
        left = np.cumsum(speeds[::-1])[::-1] / 20
        return speeds[(left > 5) & (left < 12)].mean(), speeds.max()

    (old, old_top), (new, new_top) = at_the_rings(2), at_the_rings(3)
    assert new < 1.5 and old > 3 and new_top < 5 < old_top


def test_a_dive_with_too_little_time_is_even_and_told_of():
    def run_at(seconds, version=3):
        scene = dive((10, 20), (seconds, 140), version=version)
        camera = Camera(scene, interests={0: [0, 1] * 5, 1: [1, 0, 0, 0, 1]})
        warn_of_rush(camera, watcher := Watcher())
        return speeds_of(camera), watcher.notes

    (times, speeds), [warning] = run_at(20)
    assert speeds[(times > 12) & (times < 28)] == pytest.approx(7.3, abs=0.2)
    assert "from 10 to 30 s" in warning and "7.0 doublings" in warning and "segment 49 s" in warning
    assert not run_at(49)[1] and not run_at(20, version=2)[1]


def test_plan_tells_of_a_rush_once(tmp_path, capsys):
    (path := tmp_path / "rush.yaml").write_text(dump_scene(dive((2, 16))))
    assert run(["plan", str(path), "--json", "--fps", "2"]) == 0
    assert capsys.readouterr().err.count("top speed") == 1


@pytest.mark.parametrize("name", ["seahorse", "sierpinski"])
def test_a_compressed_songs_loud_half_is_faster(name):
    seconds = int(zoomer.load_scene(name).keyframes[-1].time)
    times, speeds = speeds_of(
        paced(name, **music(seconds, lambda t: 0.7 + 0.1 * (t > seconds / 2)))
    )
    assert 1.5 < speeds[times > seconds / 2].mean() / speeds[times < seconds / 2].mean() < 3


@pytest.mark.parametrize(("depth", "interest"), [(3, {}), (300, {0: [0, 0.3, 0.66, 0.3] * 20})])
def test_the_speed_keeps_step_with_a_songs_sections(depth, interest):
    scene = dive((120, depth)).model_copy(update=music(120, lambda t: 0.3 + 0.4 * (t // 10 % 2)))
    times, speeds = speeds_of(Camera(scene, interests=interest))
    assert np.corrcoef(speeds, times // 10 % 2)[0, 1] > 0.8


def test_an_even_song_changes_nothing_for_all_its_beats():
    scene, interest = dive((30, 60)), {0: [0, 0.3, 0.66, 0.3] * 4}
    heard = scene.model_copy(update=music(40, lambda t: 0.5))
    auto, even = (speeds_of(Camera(each, interests=interest))[1] for each in (scene, heard))
    assert even[60:] == pytest.approx(auto[60:], rel=0.03)


@pytest.mark.parametrize("seconds", [0, 1, 10])
def test_a_song_may_end_early(seconds):
    camera = Camera(dive((20, 20)).model_copy(update=music(seconds, lambda t: 0.5)))
    times, speeds = speeds_of(camera)
    assert speeds.min() > 0 and np.ptp(speeds[(times > 14) & (times < 18)]) < 0.01
