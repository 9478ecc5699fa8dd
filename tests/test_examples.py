"""Every example in the docs runs. Only its size is cut down."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from PIL import Image

import zoomer
from tests.encoder.media import RATE, decode_sound, packets, run_ffmpeg, write_wave
from zoomer.cli import run
from zoomer.explorer.server import Server
from zoomer.scene import scene_from_data
from zoomer.scene.document import document_from_text

ROOT = Path(__file__).parents[1]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
    for path in (ROOT / "README.md", *ROOT.glob("docs/**/*.md"))
}
TUTORIAL = "docs/guides/tutorial.md"
DIVE = "keyframes: [{center: [-0.75, 0.1], zoom: 0.5}, {time: 1, zoom: 0.2}]"
SMALLER = {
    "render": ["--size", "64x36", "--frames", "0:2"],
    "still": ["--size", "64x36"],
    "plan": ["--size", "64x36"],
    "gallery": ["--size", "64x36", "--samples", "1"],
    "explore": ["--no-browser"],
    "new": ["--duration", "12"],
}


def blocks_of(page):
    return re.findall(r"(?ms)^```(\w*)\n(.*?)^```", page)


def blocks(*languages):
    found = ((name, blocks_of(text)) for name, text in PAGES.items() if name != TUTORIAL)
    return [
        (name, text) for name, each in sorted(found) for kind, text in each if kind in languages
    ]


def commands(text):
    """Clusters have tests of their own."""
    text = text.replace("--depth 1e-300", "--depth 1e-4")
    parts = (part for line in text.splitlines() for part in line.removeprefix("$ ").split("&&"))
    words = (
        shlex.split(part, comments=True) for part in parts if part.strip().startswith("zoomer ")
    )
    return [each[1:] for each in words if "--scheduler" not in each]


@pytest.fixture(autouse=True)
def files_that_the_examples_name(short_sheets, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Server, "run", lambda _: None)
    monkeypatch.setattr(Server, "warm_up", lambda *_: None)
    write_wave(Path("song.wav"), 3)
    run_ffmpeg("-i", "song.wav", "song.mp3")
    Image.effect_mandelbrot((64, 48), (-2, -1, 1, 1), 50).save("holiday.jpg")
    Image.new("RGBA", (8, 8), "gold").save("logo.png")
    Path("relief.cpt").write_text("0 16 32 48 1 192 64 32")
    Path("scenes").mkdir()
    shutil.copy(ROOT / "scenes" / "seahorse.yaml", "scenes")
    Path("my-scenes").mkdir()
    for name in "dive.yaml", "scene.yaml", "extra.yaml", "my-scenes/mine.yaml":
        Path(name).write_text(DIVE)
    Path("fire.map").write_text("0 0 0\n255 128 0")
    Path("place.kfr").write_text("Re: -0.75\nIm: 0.1\nZoom: 50")
    Path("places.par").write_text("Spiral { center-mag=-0.75/0.1/50 }")
    zoomer.render_still(zoomer.override(zoomer.load_scene("dive.yaml"), size="8x8"), "picture.png")


@pytest.mark.parametrize(
    "text", [pytest.param(text, id=name) for name, text in blocks("sh", "") if commands(text)]
)
def test_commands(text, capsys):
    for words in commands(text):
        assert run([*words, *SMALLER.get(words[0], [])]) == 0, words
        assert "warning" not in capsys.readouterr().err


def test_the_tutorial_leads_to_a_film_with_music(capsys):
    for language, text in blocks_of(PAGES[TUTORIAL]):
        if language == "yaml":
            Path("film.yaml").write_text(Path("film.yaml").read_text("utf-8") + text, "utf-8")
        for words in commands(text):
            smaller = ["--size", "64x36"] if words[0] == "render" else SMALLER.get(words[0], [])
            assert run([*words, *smaller * (words[0] != "new")]) == 0, words
    assert "warning" not in capsys.readouterr().err
    for name in re.findall(r"`(output/.*?)`", PAGES[TUTORIAL]):
        assert Path(name).is_file()
    sound = decode_sound("output/film.mp4")
    assert len(packets("output/film.mp4")) == 90
    assert abs(len(sound) / RATE - 3) < 0.05 and sound[-RATE // 2 :].std() > 5000
    assert zoomer.load_scene("output/film.mp4").captions[0].text == "My first dive"


@pytest.mark.parametrize("text", [pytest.param(text, id=name) for name, text in blocks("python")])
def test_programs(text):
    names = {}
    exec(text.replace('"640x360"', '"64x36"'), names)
    assert names.keys() & {"scene", "plan"}


@pytest.mark.parametrize(
    "text", [pytest.param(t, id=name) for name, t in blocks("yaml") if "distributed:" not in t]
)
def test_scenes(text):
    document = document_from_text(text)
    assert not document.problems
    path = {} if "shots" in document.data else {"keyframes": [{}]}
    assert scene_from_data(path | document.data, folder=Path.cwd()).frames
