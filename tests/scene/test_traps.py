"""A likely mistake gets a word, and a hint is given only if it is close."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from zoomer.scene import dump_scene, parse_scene, shipped_scenes
from zoomer.scene.color import Color
from zoomer.scene.spelling import nearest
from zoomer.support.errors import InputError


def warnings_of(text, folder=None):
    parse_scene(text, folder=folder, warn=(heard := []).append)
    return heard


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("captions:\n  - text: Minibrot #2", "scene:2: captions[0].text: YAML takes '#2' for"),
        ("title: \U0001f300 No. #1 of 3", "scene:1: title: YAML takes '#1' for"),
        ("title: Two\n  lines #fractal", "scene:1: title: YAML takes '#fractal' for"),
        ("title: 'Minibrot #2'", None),
        ("title: Minibrot # A comment.", None),
        ("title: C#2", None),
        ("fps: 24 #film", None),
    ],
)
def test_text_that_a_hash_cuts_short(text, warning):
    heard = warnings_of(f"{text}\nkeyframes: [{{}}]")
    assert [line[: len(warning or "")] for line in heard] == [warning] * bool(warning)


def test_a_file_name_that_a_hash_cuts_short():
    with pytest.raises(InputError, match=r"(?s)no file 'Song'.*'#2.mp3' for a comment"):
        parse_scene("audio: Song #2.mp3\nkeyframes: [{}]")


PATH = "keyframes:\n- {}\n- {time: 2, zoom: 1}\n%s- {time: 9, zoom: 0.01}\n- {time: 10, light: 0}"


def test_colour_keyframes_that_hold_the_camera_back():
    text = PATH % "- {time: 4, offset: 0}\n- {time: 8, offset: 1, ease: linear}\n"
    (warning,) = warnings_of(text)
    assert warning.startswith("scene:4: keyframes[2]: the camera stands still from 2 s to 8 s")
    saved = dump_scene(parse_scene(text))
    assert not warnings_of(saved) and parse_scene(saved) == parse_scene(text)


@pytest.mark.parametrize("rest", ["", "- {time: 4}\n", "- {time: 4, zoom: 1, offset: 1}\n"])
def test_a_rest_that_is_meant(rest):
    assert not warnings_of(PATH % rest)


def test_no_shipped_scene_has_a_trap():
    assert not [
        w
        for path in shipped_scenes().values()
        for w in warnings_of(path.read_text("utf-8"), path.parent)
    ]


@pytest.mark.parametrize(
    ("word", "meant"),
    [
        *[
            (word, None)
            for word in ("light_distance", "brightness", "contrast", "shadow", "glossy")
        ],
        *[(word, None) for word in ("gamma", "saturation", "interior_alpha", "blur", "x")],
        ("pallete", "palette"),
        ("mdoe", "mode"),
        ("interp", "interpolation"),
        ("outlines", "outline"),
    ],
)
def test_only_a_close_match_is_offered(word, meant):
    assert nearest(word, Color.model_fields) == meant


@settings(derandomize=True, deadline=None, database=None)
@given(st.sampled_from(sorted(Color.model_fields)), st.data())
def test_one_slip_is_always_close(key, data):
    at = data.draw(st.integers(0, len(key) - 2))
    slip = data.draw(st.sampled_from([key[at + 1], f"q{key[at + 1]}", key[at : at + 2][::-1]]))
    assert nearest(key[:at] + slip + key[at + 2 :], [key]) == key
