"""Frames of tracks, shots, fades and loops, against those of plain scenes."""

from fractions import Fraction

import numpy as np
import pytest

from tests.jobs.renders import Watcher
from tests.render.test_reuse import GENTLE, START, frames_of, renderer_of
from zoomer import Options, render_image
from zoomer.analysis import analyzer_of
from zoomer.render.advice import advise
from zoomer.scene import scene_from_data

DIVE = [START, {"time": 1, "zoom": "0.03", "ease": "linear"}]
OTHER = [{"center": [-0.5, 0], "zoom": 1, "maxiter": 30}, {"time": 1, "rotation": 40}]
LIT = GENTLE | {"relief": 1, "material": "gloss", "palette": "ember"}
CPU = Options(backend="cpu")


def small(**keys):
    path = {} if "shots" in keys else {"keyframes": DIVE}
    return scene_from_data({"size": [96, 54], "fps": 8, "color": GENTLE} | path | keys)


def light_of(pixels):
    signal = np.asarray(pixels) / 255
    return np.where(signal <= 0.04045, signal / 12.92, ((signal + 0.055) / 1.055) ** 2.4)


def steps_off(pixels, light):
    """At most. Dithering and rounding give up to 1 in each picture that went into `light`."""
    signal = np.where(light <= 0.0031308, light * 12.92, 1.055 * light ** (1 / 2.4) - 0.055)
    return abs(pixels - 255 * signal).max()


def keys(first, second):
    return [{"value": first}, {"time": 1, "value": second, "ease": "linear"}]


@pytest.mark.stream_order
@pytest.mark.parametrize(
    ("name", "track", "value"),
    [
        ("offset", "3 * t", 1.5),
        ("light", keys(0, 200), 100),
        ("specular", "4 * t", 2),
        ("bloom", "t", 0.5),
        ("exposure", "-2 * t", -1),
        ("cycle", keys(10, 40), 20),
        ("interior", keys("black", "white"), "#636363"),
    ],
)
def test_a_tracked_frame_is_that_of_a_scene_with_its_value(name, track, value, backend):
    tracked = frames_of(small(color=LIT, tracks={f"color.{name}": track}), backend)
    plain = frames_of(small(color=LIT | {name: value}), backend)
    assert abs(tracked[4] - plain[4]).mean() < 0.4 < abs(tracked[0] - plain[0]).mean()
    assert np.quantile(abs(tracked[4] - plain[4]), 0.999) <= 4


@pytest.mark.stream_order
@pytest.mark.parametrize("reuse", [True, False])
def test_looks_dissolve_in_linear_light_from_the_same_samples(reuse, backend):
    renderers = [
        renderer_of(small(color=color, tracks=tracks), backend, reuse=reuse)
        for color, tracks in [
            ({"look": "gold"}, {}),
            ({"look": "neon"}, {}),
            ({}, {"color.look": keys("gold", "neon")}),
        ]
    ]
    gold, neon, both = (np.array(list(each.frames(range(8)))) for each in renderers)
    shares = np.arange(8).reshape(-1, 1, 1, 1) / 8
    assert steps_off(both, light_of(gold) * (1 - shares) + light_of(neon) * shares) < 2
    assert len({each.painter.engine.samples_iterated for each in renderers}) == 1


def test_a_frame_does_not_depend_on_where_the_range_began(cpu):
    looks = [{"value": "gold"}, {"time": 0.4, "value": "gold"}, {"time": 0.8, "value": "silk"}]
    tracks = {"color.look": looks, "color.offset": "0.05 * t", "color.specular": "floor(3 * t)"}
    whole = frames_of(scene := small(color={}, tracks=tracks, fps=16, shutter=180), cpu)
    for first in (5, 9, 13):
        assert np.array_equal(frames_of(scene, cpu, range(first, 16)), whole[first:])


def test_a_julia_track_gives_each_frame_its_set(cpu):
    path = [{"zoom": 1.5, "maxiter": 40}, {"time": 1}]
    tracked = small(tracks={"fractal.julia": "t * i"}, keyframes=path)
    plain = small(fractal={"julia": "0.5i"}, keyframes=path)
    assert np.array_equal(frames_of(tracked, cpu)[4], render_image(plain, options=CPU))


@pytest.mark.stream_order
def test_a_film_cuts_and_dissolves_between_the_frames_of_its_shots(backend):
    shots = [{"keyframes": DIVE}, {"keyframes": OTHER, "color": LIT}, {"keyframes": DIVE}]
    a, b, c = (frames_of(small(shutter=360, **shot), backend) for shot in shots)
    shots[2]["dissolve"] = 0.5
    frames = frames_of(film := small(shutter=360, shots=shots), backend)
    assert np.array_equal(frames[:13], [*a, *b[:5]]) and np.array_equal(frames[16:], c[4:])
    shares = np.arange(4).reshape(-1, 1, 1, 1) / 4
    assert steps_off(frames[12:16], light_of(b[4:]) * (1 - shares) + light_of(c[:4]) * shares) < 2
    assert np.array_equal(frames_of(film, backend, range(14, 18)), frames[14:18])


def test_a_still_of_a_dissolve_has_both_shots_with_their_bloom_and_alpha():
    color = GENTLE | {"interior": "transparent", "bloom": 0.5}
    shots = [{"keyframes": DIVE}, {"keyframes": OTHER, "dissolve": 1}]
    a, b = (render_image(small(color=color, keyframes=path), 0.25) for path in (DIVE, OTHER))
    both = render_image(small(color=color, shots=shots), 0.25)
    assert abs(both[..., 3] - (0.75 * a[..., 3] + 0.25 * b[..., 3])).max() < 2
    a, b, both = (light_of(it[..., :3]) * it[..., 3:] / 255 for it in (a, b, both))
    assert abs(both - (0.75 * a + 0.25 * b)).max() < 0.02


def test_a_shots_captions_keep_its_time_and_end_with_it(cpu):
    def film(*captions, own=()):
        shots = [{"keyframes": DIVE}, {"keyframes": OTHER, "captions": own}, {"keyframes": DIVE}]
        return frames_of(small(captions=captions, shots=shots), cpu)

    own = film(own=[{"text": "A", "start": 0.25}])
    assert np.array_equal(own, film({"text": "A", "start": 1.25, "end": 2}))
    assert not np.array_equal(own, film())


@pytest.mark.stream_order
def test_fades_dim_the_light_even_while_the_camera_holds(backend):
    held = [START, {"time": 2}]
    plain = frames_of(small(keyframes=held), backend)
    faded = frames_of(scene := small(keyframes=held, fade={"in": 0.5, "out": 1}), backend)
    ramp = np.minimum(np.minimum(np.arange(16) / 4, (16 - np.arange(16)) / 8), 1)
    brightness = (ramp**2 * (3 - 2 * ramp)).reshape(-1, 1, 1, 1)
    assert not faded[0].any() and steps_off(faded, light_of(plain) * brightness) < 2
    assert np.array_equal(render_image(scene), render_image(small(keyframes=held)))


# c = i repeats itself 4(1 + i) times as small, in two steps more.
LOOP = [{"center": [0, 1], "zoom": "1.024e-6"}, {"time": 1, "zoom": "1e-9", "rotation": -180}]


def seam_of(scene):
    """The mean jump in steps, and the warnings."""
    advise(analyzer_of(scene), scene.frames, watcher := Watcher())
    first, last = (render_image(scene, Fraction(time), options=CPU).astype(int) for time in (0, 1))
    return abs(first - last).mean(), [note for note in watcher.notes if "warning" in note]


@pytest.mark.parametrize(
    "more",
    [
        {"version": 2, "color": {}},
        {"version": 3, "color": {"look": "agate", "cycle": 1.7}},
        {"color": {}},
        {"color": {"mode": "histogram"}, "tracks": {"color.offset": "0.4 * t"}},
        {"color": {"look": "gold"}, "keyframes": [LOOP[0], LOOP[1] | {"offset": 0.3}]},
        {
            "color": {"look": "gold"},
            "keyframes": [LOOP[0] | {"zoom": "1e-9"}, LOOP[0] | {"time": 1, "rotation": 180}],
        },
    ],
)
def test_a_loops_last_picture_is_its_first(more):
    more = {"keyframes": LOOP} | more
    jump, warnings = seam_of(small(loop=True, **more))
    assert jump < 0.5 and not warnings


def test_a_loop_that_does_not_close_says_whether_the_path_or_the_colours_are_at_fault():
    def warning(last):
        jump, (line,) = seam_of(small(loop=True, color=LIT, keyframes=[LOOP[0], LOOP[1] | last]))
        assert jump > 5
        return line

    assert "the path does not close" in warning({"rotation": -120})
    assert "the colours do not" in warning({"light": 200})
