"""What a right scene means, however it is saved or typed."""

import codecs
import json
import pickle
from fractions import Fraction

import pytest
from gmpy2 import mpq, mpz
from pydantic import ValidationError

from zoomer.scene import dump_scene, load_scene, parse_scene, scene_from_data, shipped_scenes
from zoomer.support.errors import InputError

CLEAN = """\
title: Café crème
size: 1920x1080
fractal:
  formula: burning-ship
  escape_radius: 1000
color:
  interior: "#ff0000"
keyframes:
  - time: 0
    center: [-0.75, 0.1]
    maxiter: 1000000
  - time: 90
    center: [-0.743643887037158704752191506114774, 0.131825904205311970493132056385139]
    zoom: 2e-6
    ease: in-out
"""


def keyframe(text):
    return parse_scene(f"keyframes:\n  - {text}").keyframes[0]


def test_defaults():
    scene = parse_scene("keyframes: [{}]")
    (only,) = scene.keyframes
    assert (scene.version, scene.size, scene.fps, scene.samples) == (1, (1280, 720), 30, 4)
    assert (scene.fractal.formula, scene.fractal.power) == ("mandelbrot", 2)
    assert (only.time, only.center, only.zoom, only.rotation) == (0, (0, 0), 2, 0)
    assert (only.maxiter, only.ease, only.julia, only.light) == (None, "smooth", None, 45)


def test_keyframes_inherit():
    scene = parse_scene("""
        fractal: {julia: [-0.8, 0.156]}
        color: {cycle: 10, offset: 0.5}
        keyframes:
          - {center: [1, 2], magnification: 3, maxiter: 50, ease: linear}
          - {time: 1, rotation: 30, cycle: 20}
          - {time: 2, maxiter: auto, julia: 1i}
    """)
    first, second, third = scene.keyframes
    assert (first.julia, first.cycle, first.offset) == ((mpq(-4, 5), mpq(39, 250)), 10, 0.5)
    assert (second.center, second.zoom, second.maxiter) == ((1, 2), mpq(2, 3), 50)
    assert (third.rotation, third.cycle, third.ease) == (30, 20, "linear")
    assert (third.maxiter, third.julia) == (None, (0, 1))


def test_a_julia_constant_in_the_first_keyframe_makes_a_julia_set():
    assert parse_scene("keyframes: [{julia: [0, 1]}]").fractal.julia == (0, 1)


@pytest.mark.parametrize(
    ("size", "zoom"), [("300x200", 1), ("100x100", mpq(3, 2)), ("400x100", 1), ("100x400", 1.5)]
)
def test_bounds_fit_inside_the_frame(size, zoom):
    (only,) = parse_scene(f"size: {size}\nkeyframes: [{{bounds: [-2, 1, -1, 1]}}]").keyframes
    assert (only.center, only.zoom) == ((mpq(-1, 2), 0), zoom)


def test_no_digit_is_lost_at_the_deepest_zoom():
    digits = "123456789" * 13_400
    scene = parse_scene(f"keyframes: [{{center: [-0.{digits}, 0], zoom: 1e-100000}}]")
    assert scene.keyframes[0].center[0] == -mpq(mpz(digits), mpz(10) ** len(digits))
    assert scene.keyframes[0].zoom * mpz(10) ** 100_000 == 1


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + CLEAN.encode(),
        *(CLEAN.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode() + b"\x1a",
    ],
    ids=range(8),
)
def test_encodings(tmp_path, data):
    (tmp_path / "dive.yaml").write_bytes(data)
    assert load_scene(tmp_path / "dive.yaml") == parse_scene(CLEAN, name="dive", folder=tmp_path)


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("center", "Centre"),
        ("color", "COLOUR"),
        ("maxiter", "max_iter"),
        ("maxiter", "Iterations"),
        ("escape_radius", "Escape-Radius"),
        ("burning-ship", "Burning Ship"),
        ("in-out", "easeInOut"),
        ("1920x1080", "1920 \u00d7 1080"),
        ("1920x1080", "1080P"),
        ("1920x1080", "[1920, 1080]"),
        ("1000000", "1E+6"),
        ("1000000", "1_000_000"),
        ("1000000", "1 000 000"),
        ("2e-6", "2\u00d710^\u22126"),
        ("2e-6", "'.000002'"),
        ("zoom: 2e-6", "magnification: 1e6"),
        (": 90", ": 1:30"),
        (": 90", ": 0:01:30.0"),
        (": 90", ": 090 s"),
        ("[-0.75, 0.1]", "\u22120.75 + 0.1j"),
        ("[-0.75, 0.1]", "-7.5e-1+1e-1i"),
        ("[-0.75, 0.1]", "-0.75 + i*0.1"),
        ("[-0.75, 0.1]", "(-0.75, 0.1)"),
        ("[-0.75, 0.1]", "[-3/4, +0.1i]"),
        ("7158704752", "7158\n      704752"),
        ("7158704752", "7158\\\n704752"),
        ('"#ff0000"', "Red"),
        ('"#ff0000"', "'#F00'  # not #00f"),
        ("color:", "color:  #add a palette"),
        ("    zoom", "    rotation:\n    light: ''\n\t\n    zoom"),
        ("size", "audio: null\ncaptions:\nsize"),
        ("\n  - ", "\n\u00a0\u00a0-\u00a0"),
        ("title", "---\nTitle"),
        ("in-out\n", "in-out\n---\n"),
    ],
)
def test_spellings(clean, typed):
    assert clean in CLEAN
    assert parse_scene(CLEAN.replace(clean, typed)) == parse_scene(CLEAN)


@pytest.mark.parametrize(
    ("text", "point"),
    [("i", (0, 1)), ("1-i", (1, -1)), ("-2", (-2, 0)), ("2j-1", (-1, 2)), ("[-1,0]", (-1, 0))],
)
def test_short_points(text, point):
    assert keyframe(f"center: {text}").center == point


def test_anchors_and_merges():
    scene = parse_scene("""
        x-home: &home {Centre: &place [1, 2], zoom: 0.5}
        keyframes:
          - *home
          - {time: 1, center: [0, 0]}
          - {time: 2, zoom: 0.25, <<: *home}
          - {time: 3, center: *place}
    """)
    assert [k.center for k in scene.keyframes] == [(1, 2), (0, 0), (1, 2), (1, 2)]
    assert [k.zoom for k in scene.keyframes] == [0.5, 0.5, 0.25, 0.25]


@pytest.mark.parametrize("indent", [None, "\t"])
def test_json_and_python_data_agree(indent):
    data = {"title": "\N{SPIRAL SHELL} \\ud83d", "mirror": True, "keyframes": [{"zoom": 0.1}]}
    scene = parse_scene(json.dumps(data, indent=indent))
    assert scene == scene_from_data(data)
    assert (scene.title, scene.mirror, scene.keyframes[0].zoom) == (data["title"], True, mpq(1, 10))


@pytest.mark.parametrize("title", ["no", "1.10", "1:30", "2024-01-02"])
def test_text_stays_text(title):
    assert parse_scene(f"title: {title}\nkeyframes: [{{}}]").title == title


@pytest.mark.parametrize("fps", ["29.97", "30000/1001"])
def test_rates_are_exact(fps):
    assert parse_scene(f"fps: {fps}\nkeyframes: [{{}}]").fps == Fraction(fps)


def test_files_are_found_beside_the_scene(tmp_path):
    (tmp_path / "sound").mkdir()
    (tmp_path / "sound" / "Tune.mp3").touch()
    (tmp_path / "Fire.map").write_text("0 0 0\n255 128 0\n")
    (tmp_path / "a.yaml").write_text(
        "audio: sound\\Tune.mp3\ncolor: {palette: Fire.map}\nkeyframes: [{}]"
    )
    scene = load_scene(tmp_path / "a.yaml")
    assert scene.audio == tmp_path / "sound" / "Tune.mp3"
    assert scene.color.palette == tmp_path / "Fire.map"


def test_shipped_scenes_go_by_name(tmp_path, monkeypatch):
    (tmp_path / "shipped" / "classic").mkdir(parents=True)
    (tmp_path / "shipped" / "classic" / "bands.yaml").write_text(CLEAN, encoding="utf-8")
    monkeypatch.setattr("zoomer.scene.paths.data_folder", lambda _: tmp_path / "shipped")
    monkeypatch.chdir(tmp_path)
    assert list(shipped_scenes()) == ["classic/bands"]
    assert load_scene("classic/bands").name == "bands"
    with pytest.raises(InputError, match="did you mean the shipped scene classic/bands"):
        load_scene("bands")


def test_scenes_are_immutable_values():
    scene = parse_scene(CLEAN)
    assert {scene} == {pickle.loads(pickle.dumps(scene))}
    with pytest.raises(ValidationError):
        scene.samples = 1


def test_unused_bands_survive_a_dump():
    scene = parse_scene("color: {mode: smooth, bands: [{color: red}]}\nkeyframes: [{time: 0}]")
    assert parse_scene(dump_scene(scene)) == scene
