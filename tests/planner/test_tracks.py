"""The values of tracks, and motion across a loop's seam."""

import cmath
import math
from fractions import Fraction

import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.scene.songs import with_song
from zoomer import InputError
from zoomer.planner import Camera, log2
from zoomer.scene import parse_scene, scene_from_data

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=40)
DIVE = "keyframes: [{zoom: 1}, {time: 4, zoom: 1e-4, ease: linear}]"
EASES = "smooth", "linear", "in", "out", "in-out", "step"
TINY = Fraction(1, 10_000)


def at(track, time, more=""):
    return Camera(with_song(f"{more}\ntracks:\n  {track}\n{DIVE}")).at(Fraction(time))


@pytest.mark.parametrize(
    ("expression", "time", "wanted"),
    [
        ("t", "1.5", 1.5),
        ("depth", 3, 3),
        ("beat", "1.25", 3),
        ("beat", "1.5", 3.5),
        ("bar", "3.25", 2.25),
        ("pulse", "1.25", 1),
        ("pulse", "1.5", math.exp(-2.5)),
        ("loudness + bass + mid + treble", 4, 0.8),
    ],
)
def test_what_an_expression_reads(expression, time, wanted):
    assert at(f"color.offset: {expression}", time).offset == pytest.approx(wanted)


def test_an_expression_is_held_to_the_settings_range():
    assert [at("color.bloom: t - 1", time).color.bloom for time in (0, 1.5, 3)] == [0, 0.5, 1]


def test_one_without_a_value_is_refused_before_any_frame():
    camera = Camera(parse_scene(f"tracks: {{color.bloom: 1 / (t - 3)}}\n{DIVE}", name="dive"))
    with pytest.raises(InputError, match=r"dive: tracks.color.bloom: at 3 s, column 3"):
        camera.check_tracks()


def test_each_kind_of_value_has_its_own_way_between_keys():
    def halfway(path, first, second):
        return at(f"{path}: [{{value: {first}}}, {{time: 2, value: {second}, ease: linear}}]", 1)

    assert halfway("color.cycle", 1, 9).cycle == pytest.approx(3)
    assert halfway("fractal.julia", "[0, 1e-50]", "[1, 3e-50]").julia == (0.5, mpq(2, 10**50))
    assert halfway("color.interior", "black", "white").color.interior == (0x63 / 255,) * 3
    blend = halfway("color.look", "gold", "neon").blend
    assert [(color.palette, share) for color, share in blend] == [("gold", 0.5), ("arcade", 0.5)]


def test_a_look_keeps_the_keys_that_the_scene_sets_and_brings_its_light():
    track = "color.look: [{value: neon}, {time: 1, value: gold, ease: step}]"
    before, after = (at(track, time, "color: {bevel: 7}") for time in ("0.99", 1))
    assert (before.color.look, before.blend, after.color.look) == ("neon", (), "gold")
    assert (after.color.bevel, after.color.glow, after.light) == (7, 0, 125)


def test_settings_that_dissolve_at_once_each_get_their_share():
    keys = "[{{value: {}}}, {{time: {}, value: {}, ease: linear}}]".format
    tracks = f"color.palette: {keys('moss', 4, 'ink')}\n  color.trap: {keys('none', 2, 'ring')}"
    blend = [(color.palette, color.trap, share) for color, share in at(tracks, 1).blend]
    assert blend == [("moss", "none", 0.5), ("moss", "ring", 0.25), ("ink", "ring", 0.25)]


def test_a_julia_constant_has_the_digits_of_the_deepest_view():
    scene = parse_scene(
        "tracks: {fractal.julia: 0.1 + 1e-90 * exp(i * t)}\nkeyframes: [{zoom: 1e-90}]"
    )
    x, y = Camera(scene).at(Fraction(1)).julia
    assert complex((x - mpq(1, 10)) * 10**90, y * 10**90) == pytest.approx(cmath.exp(1j), 1e-12)


def test_a_shots_t_counts_from_its_start_and_the_films_from_the_films():
    text = (
        f"tracks: {{color.light: t}}\nshots: [{{{DIVE}}}, {{tracks: {{color.offset: t}}, {DIVE}}}]"
    )
    view = Camera(parse_scene(text).shots[1]).at(Fraction(5))
    assert (view.offset, view.light) == (1, 5)


KEYS = st.lists(
    st.tuples(st.integers(0, 40), st.floats(0, 1), st.sampled_from(EASES)),
    min_size=1,
    max_size=5,
    unique_by=lambda key: key[0],
).map(lambda keys: [(Fraction(tenths, 10), *rest) for tenths, *rest in sorted(keys)])


def keyed(keys, **more):
    track = [dict(zip(("time", "value", "ease"), key, strict=True)) for key in keys]
    path = [{"zoom": 1}, {"time": 4, "zoom": "1e-4", "center": [0, 1], "rotation": 50}]
    return Camera(scene_from_data({"tracks": {"color.bloom": track}, "keyframes": path} | more))


@seeded
@given(KEYS, st.fractions(0, 4, max_denominator=30))
def test_a_track_meets_its_keys_stays_between_them_and_leaves_the_camera(keys, time):
    camera = keyed(keys)
    assert all(camera.at(when).color.bloom == value for when, value, _ in keys)
    before = next((key for key in reversed(keys) if key[0] <= time), keys[0])
    after = next((key for key in keys if key[0] > time and key[2] != "step"), before)
    after = after if keys.index(after) <= keys.index(before) + 1 else before
    low, high = sorted((before[1], after[1]))
    assert low <= camera.at(time).color.bloom <= high
    assert camera.at(time) == keyed([(0, 0, "smooth")]).at(time)


@seeded
@given(KEYS)
def test_in_a_loop_any_keys_meet_at_the_seam(keys):
    camera = keyed([(time, value, "smooth") for time, value, _ in keys], loop=True)
    ends = (camera.at(time).color.bloom for time in (TINY, 4 - TINY))
    assert next(ends) == pytest.approx(next(ends), abs=0.02)


def test_in_a_loop_an_expression_makes_up_only_what_it_lacks_of_a_whole_turn():
    offsets = [at("color.offset: 0.3 * t", time, "loop: true").offset for time in (0, 3, 4)]
    assert offsets == pytest.approx([0, 0.9, 1])


@seeded
@given(
    st.lists(
        st.tuples(st.integers(1, 9), st.integers(1, 5), st.integers(1, 90)), min_size=1, max_size=4
    )
)
def test_a_loop_ends_at_the_speed_with_which_it_begins(steps):
    path = [{"time": 0, "zoom": mpq(1), "rotation": 0}]
    for seconds, decades, degrees in steps:
        time, zoom, rotation = path[-1].values()
        path.append(
            {"time": time + seconds, "zoom": zoom / 10**decades, "rotation": rotation + degrees}
        )
    camera = Camera(scene_from_data({"loop": True, "keyframes": path}))

    def speeds(time):
        before, after = (camera.during_exposure(time + side) for side in (0, TINY))
        return log2(before.zoom / after.zoom) / TINY, (after.rotation - before.rotation) / TINY

    assert min(speeds(0)) > 0.1
    for time in -TINY, camera.duration - TINY, camera.duration:
        assert speeds(time) == pytest.approx(speeds(0), 1e-3)
