"""Previews, named sizes, the list of scenes, completion and notebooks."""

import io
import os
import subprocess
import sys
from base64 import b64decode
from pathlib import Path

import imageio_ffmpeg
import numpy as np
import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from PIL import Image

import zoomer
from zoomer.cli import run
from zoomer.scene import shipped_scenes

DIVE = "size: 32x18\nfps: 2\nkeyframes: [{zoom: 1.5, maxiter: 20}, {time: 2, zoom: 1}]"


@pytest.fixture(autouse=True)
def _beside_a_scene(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("dive.yaml").write_text(DIVE)


@pytest.fixture
def notebook(tmp_path):
    yield InteractiveShell.instance(ipython_dir=str(tmp_path))
    InteractiveShell.clear_instance()


@pytest.mark.parametrize(
    ("size", "small"), [("4k", (480, 270)), ("vertical", (270, 480)), ("square", (480, 480))]
)
def test_a_preview_is_small_and_leaves_the_film_alone(size, small):
    Path("output").mkdir()
    Path("output/dive.mp4").write_text("the film")
    assert run(["render", "dive.yaml", "--preview", "--size", size]) == 0
    assert Path("output/dive.mp4").read_text() == "the film"
    frames = imageio_ffmpeg.read_frames("output/dive-preview.mp4")
    assert (next(frames)["size"], len(list(frames))) == (small, 4)


def test_every_shipped_scene_is_listed(capsys):
    assert run(["scenes"]) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert sorted(row[0] for row in rows) == sorted(shipped_scenes())
    assert ["seahorse", "20", "s"] in [row[:3] for row in rows]


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("ren", "render"), ("render sea", "seahorse"), ("new --look go", "gold")],
)
def test_the_shell_completes(typed, offered):
    asking = {"COMP_WORDS": f"zoomer {typed}", "COMP_CWORD": str(len(typed.split()))}
    environment = os.environ | asking | {"_ZOOMER_COMPLETE": "complete_bash"}
    command = [sys.executable, "-m", "zoomer"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert done.stdout.split() == [offered]


def shown_picture(notebook, value):
    data = notebook.display_formatter.format(value)[0].get("image/png")
    return data and np.asarray(
        Image.open(io.BytesIO(data if data[1:4] == b"PNG" else b64decode(data)))
    )


def test_a_notebook_shows_a_scene_as_its_contact_sheet(notebook):
    assert run(["plan", "dive.yaml", "--sheet", "sheet.png"]) == 0
    shown = shown_picture(notebook, zoomer.load_scene("dive.yaml"))
    assert np.array_equal(shown, Image.open("sheet.png"))


def test_a_notebook_shows_a_picture_that_is_still_a_plain_array(notebook):
    pixels = zoomer.render_image(zoomer.load_scene("dive.yaml"))
    assert type(pixels) is np.ndarray
    assert np.array_equal(shown_picture(notebook, pixels), pixels)
    assert shown_picture(notebook, np.zeros_like(pixels)) is None


@pytest.mark.parametrize(
    ("render", "name", "tag"),
    [(zoomer.render_still, "a.png", "<img"), (zoomer.render_video, "a.mp4", "<video")],
)
def test_a_notebook_shows_a_file_once_it_is_written(notebook, render, name, tag):
    with capture_output() as captured:
        assert render(zoomer.load_scene("dive.yaml"), name) is None
    (markup,) = (output.data["text/html"] for output in captured.outputs)
    assert markup.startswith(tag)
    assert b64decode(markup.split("base64,")[1].split('"')[0]) == Path(name).read_bytes()
