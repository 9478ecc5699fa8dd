"""The command line as users meet it."""

import json
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import imageio.v3 as iio
import imageio_ffmpeg
import numpy as np
import pytest

import zoomer
from tests.oracle import Case
from zoomer.cli import COMMANDS, run
from zoomer.scene import shipped_scenes


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_help_lists_every_command_and_imports_nothing_heavy():
    script = "import sys; from zoomer.cli import run; run(['--help']); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    words = set(done.stdout.split())
    assert set(COMMANDS) <= words
    assert not {"numpy", "gmpy2", "pydantic", "yaml", "rich", "PIL"} & words


def test_the_public_names_exist():
    assert all(getattr(zoomer, name) for name in zoomer.__all__)
    assert not hasattr(zoomer, "Renderer")


def test_a_still_from_flags_alone(capsys):
    flags = "--center -0.1 -0.2 --zoom 1.1 --julia -0.8 0.156 --maxiter 2e2 --size 12x8"
    assert run(["still", *flags.split(), "--distance", "-o", "a.npz"]) == 0
    assert capsys.readouterr().out == "a.npz\n"
    case = Case(("-0.1", "-0.2"), "1.1", 200, {"julia": ("-0.8", "0.156")})
    with np.load("a.npz") as arrays:
        assert set(arrays) == {"version", "smooth", "count", "distance"}
        assert (arrays["smooth"].dtype, arrays["count"].dtype) == (np.float64, np.int64)
        assert case.wrong_pixels(arrays["smooth"], 1e-5, 1e-6) == ([], 0)


def test_a_video_shows_the_stills_of_its_frames(capsys):
    small = ["seahorse", "--size", "96x54", "--samples", "16"]
    assert run(["render", *small, "--fps", "1/4", "--no-reuse", "--crf", "1"]) == 0
    said = capsys.readouterr()
    assert said.out == f"{Path('output/seahorse.mp4')}\n"
    assert said.err.startswith(("CPU", "CUDA")) and "ETA" in said.err
    _, *frames = imageio_ffmpeg.read_frames("output/seahorse.mp4")
    assert len(frames) == 5
    for index, frame in enumerate(frames):
        assert run(["still", *small, "--time", str(4 * index), "-o", "still.png"]) == 0
        error = np.frombuffer(frame, np.uint8).reshape(54, 96, 3) - iio.imread("still.png").astype(
            int
        )
        assert abs(error @ [0.2126, 0.7152, 0.0722]).max() < 8  # Chroma is halved; luma is not.


def test_a_numbered_frame_without_reuse_is_that_still():
    small = ["seahorse", "--size", "64x36", "--quiet"]
    assert run(["render", *small, "--frames", "300:302", "--no-reuse", "-o", "f/%05d.png"]) == 0
    assert run(["still", *small, "--frame", "301", "-o", "still.png"]) == 0
    assert sorted(path.name for path in Path("f").iterdir()) == ["00300.png", "00301.png"]
    assert np.array_equal(iio.imread("f/00301.png"), iio.imread("still.png"))


def test_plan_as_json_keeps_every_digit(capsys):
    x = "-1." + "123456789" * 50
    keyframes = f"[{{center: [{x}, 0], zoom: 1e-400, maxiter: 9}}, {{time: 1, zoom: 1e-420}}]"
    Path("deep.yaml").write_text(f"fps: 2\nkeyframes: {keyframes}")
    assert run(["plan", "deep.yaml", "--json"]) == 0
    first, second = json.loads(capsys.readouterr().out)["frames"]
    assert first.pop("tracks") == {}
    assert first == {"time": 0, "center": [x, "0"], "zoom": "1e-400", "rotation": 0, "maxiter": 9}
    assert Decimal(second["zoom"]).log10() == pytest.approx(-410)


def test_plan_estimates_the_cost(capsys):
    assert run(["plan", "seahorse"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert "600 frames" in lines[0]
    assert [line.split()[0] for line in lines[-3:]] == ["samples", "time", "memory"]


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("still nowhere.yaml", "nowhere.yaml"),
        ("still --zoom 1e6", "magnification"),
        ("still --zoom 1e-100001", "--zoom"),
        ("still seahorse --frame 600", "0 to 599"),
        ("still seahorse --time 21", "ends at 20"),
        ("still -o a.bmp", ".png"),
        ("still --distance -o a.png", ".npz"),
        ("still sierpinski -o a.npz", "IFS"),
        ("still --backend vulkan", "--backend"),
        ("render seahorse --size 101x50", "even"),
        ("render seahorse --frames 5:5", "0:600"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(line, named, capsys):
    assert run(line.split()) == 2
    said = capsys.readouterr()
    assert named in said.err and not said.out
    assert not [path for path in Path().rglob("*") if path.is_file()]


def test_cache_shows_and_clears_only_its_own_files(own_cache, capsys):
    (own_cache / "notes.txt").write_text("mine")
    assert run(["still", "--size", "64x64", "--samples", "2", "--keep-samples"]) == 0
    assert run(["cache"]) == 0
    assert "samples 2 files" in " ".join(capsys.readouterr().out.split())
    assert run(["cache", "clear", "samples"]) == 0
    assert sorted(path.name for path in own_cache.iterdir()) == ["kernels", "notes.txt"]


@pytest.mark.parametrize("name", shipped_scenes())
def test_shipped_scenes_show_something(name):
    scene = zoomer.override(zoomer.load_scene(name), size="48x28", samples=1)
    assert scene.title
    assert zoomer.render_image(scene).std(axis=(0, 1)).max() > 20
