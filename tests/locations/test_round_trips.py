"""Dives, exports and carried scenes, mostly through the command line."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from zoomer import load_scene, parse_scene
from zoomer.cli import run
from zoomer.encoder.carried import read_scene_text
from zoomer.encoder.pictures import write_picture
from zoomer.locations import dive_to
from zoomer.planner import Camera
from zoomer.scene import dump_scene

VIEW = "center: [-0.743643887037158704752191506114774, 0.1318], zoom: 2e-25, maxiter: 900"


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def zoomer(line):
    return run(line.split())


def pixels(name):
    with Image.open(name) as image:
        return np.array(image)


@pytest.mark.parametrize("zoom", ["2", "1e-6", "1e-1000"])
def test_a_dive_opens_on_the_whole_set_and_its_last_frame_is_the_view(zoom):
    still = parse_scene(f"keyframes: [{{center: -0.75+0.1i, zoom: {zoom}, rotation: 350}}]")
    dive, view = dive_to(still), still.keyframes[0]
    camera = Camera(dive)
    first, last = camera.frame(0), camera.frame(camera.frame_count - 1)
    assert (first.zoom, first.rotation) == (1.5, 360)
    assert (last.center, last.zoom, last.rotation) == (view.center, view.zoom, 350)
    assert camera.duration == {"2": 5, "1e-6": 16, "1e-1000": 833}[zoom]
    assert parse_scene(dump_scene(dive)) == dive


@pytest.mark.parametrize("name", ["b.kfr", "b.f3.toml"])
@pytest.mark.parametrize(
    "settings",
    [
        "fractal: {formula: burning-ship, power: 3, escape_radius: 4}",
        "fractal: {formula: tricorn}\nmirror: true\nsize: 100x400",
    ],
)
def test_an_export_imports_as_the_same_view(name, settings):
    Path("a.yaml").write_text(f"{settings}\nkeyframes: [{{{VIEW}, rotation: 12.5}}]")
    assert zoomer(f"export a.yaml -o {name}") == zoomer(f"import {name} -o c.yaml") == 0
    before, after = load_scene("a.yaml"), load_scene("c.yaml")
    assert (after.fractal, after.mirror, after.size) == (before.fractal, before.mirror, before.size)
    for key in ("center", "zoom", "rotation", "maxiter"):
        assert getattr(after.keyframes[-1], key) == getattr(before.keyframes[-1], key)


@pytest.mark.parametrize("transfer", ["linear", "sqrt", "log"])
def test_a_kfr_keeps_the_colours(transfer):
    color = f"{{palette: [red, teal], cycle: 40, offset: 0.3, transfer: {transfer}}}"
    Path("a.yaml").write_text(f"color: {color}\nkeyframes: [{{{VIEW}}}]")
    assert zoomer("export a.yaml") == 0
    before, after = load_scene("a.yaml").color, load_scene("output/a.kfr").color
    assert (after.palette, after.transfer, after.cycle) == (before.palette, transfer, 40)
    assert after.offset == pytest.approx(0.3, abs=1 / 2048)


def test_a_mirrored_view_turns_the_other_way_in_fraktaler():
    Path("a.yaml").write_text(f"mirror: true\nkeyframes: [{{{VIEW}}}, {{time: 2, rotation: 60}}]")
    assert zoomer("export a.yaml --time 1 -o a.f3.toml") == 0
    transform = tomllib.loads(Path("a.f3.toml").read_text())["transform"]
    assert transform == {"reflect": True, "rotate": pytest.approx(-30)}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("export julia.yaml -o a.kfr", "Julia set"),
        ("export start.yaml -o a.f3.toml", "fractal.start"),
        ("export start.yaml -o a.png", "name it .kfr"),
        ("export a.kfr -o a.kfr", "the file being read"),
        ("import a.kfr -o a.kfr", "end its name in .yaml"),
        ("still bare.png", "carries no scene"),
        ("still audio.png", "only a scene file may name"),
        ("still palette.png", "only a scene file may name"),
    ],
)
def test_refusals_write_nothing(line, message, capsys):
    files = {
        "julia.yaml": "keyframes: [{julia: i}]",
        "start.yaml": "fractal: {start: 0.1}\nkeyframes: [{}]",
        "a.kfr": "Re: 0\nIm: 0\nZoom: 1\nColors: 1,2,3,",
        "a.mp3": "",
    }
    for name, text in files.items():
        Path(name).write_text(text)
    carried = {"bare": None, "audio": "audio: a.mp3", "palette": "color: {palette: a.kfr}"}
    for name, text in carried.items():
        text, strips = text and f"{text}\nkeyframes: [{{}}]", [np.zeros((1, 1, 3), np.uint8)]
        write_picture(Path(f"{name}.png"), strips, (1, 1), scene_text=text)
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert zoomer(line) == 2
    assert message in capsys.readouterr().err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize("palette", ["wheel.map", "ramp.rgb"])
def test_a_picture_renders_again_without_its_scenes_files(palette):
    Path(palette).write_text("0 0 40\n200 90 0\n255 255 255\n")
    Path("tune.mp3").touch()
    scene = f"size: 32x24\naudio: tune.mp3\ncolor: {{palette: {palette}}}\nkeyframes: [{{}}]"
    Path("a.yaml").write_text(scene)
    assert zoomer("still a.yaml -q") == 0
    Path(palette).unlink()
    Path("tune.mp3").unlink()
    original = Path("output/a.png").read_bytes()
    assert zoomer("still output/a.png -q") == zoomer("still output/a.png --size 8x8 -o b.jpg") == 0
    assert Path("output/a.png").read_bytes() == original
    assert np.array_equal(pixels("output/a-again.png"), pixels("output/a.png"))
    assert not any(word in read_scene_text(Path("b.jpg")) for word in ("tune", palette, "/"))


def test_a_location_becomes_a_video_that_gives_back_its_dive(capsys):
    Path("a.kfr").write_text("Re: -0.75\nIm: 0.1\nZoom: 4\nIterations: 50\nFlat: 1")
    assert zoomer("render a.kfr --size 32x24 --fps 1 --no-reuse -q") == 0
    assert "warning: a.kfr:5: Flat" in capsys.readouterr().err
    assert zoomer("import output/a.mp4") == 0
    with pytest.warns(UserWarning):
        assert parse_scene(capsys.readouterr().out).keyframes == load_scene("a.kfr").keyframes


def test_importing_a_still_makes_a_dive():
    assert zoomer("still --center -0.75 0.1 --zoom 0.5 --size 8x8 -o a.png -q") == 0
    assert zoomer("import a.png -o a.yaml") == 0
    assert [keyframe.zoom for keyframe in load_scene("a.yaml").keyframes] == [1.5, 0.5, 0.5]
