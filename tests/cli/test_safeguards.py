"""Nothing is lost, nothing is wrong without a word, and no command falls silent."""

import json
import math
import re
import signal
import sys
from pathlib import Path

import numpy as np
import pytest

import zoomer
from tests.jobs.renders import wait_until, zoomer_process
from zoomer.analysis.probe import Prober
from zoomer.cli import interrupts, run
from zoomer.scene import scene_from_data
from zoomer.support import version

HAND_WRITTEN = "# Mine.\nkeyframes: [{center: [-1.76, 0], zoom: 0.05}]\n"
SEAHORSE = "[-0.743643887037158704752191506114774, 0.131825904205311970493132056385139]"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("command", ["find a.yaml -o a.yaml", "import b.kfr -o a.yaml"])
def test_a_replaced_scene_is_kept_beside_the_new(command, capsys):
    Path("b.kfr").write_text("Re: 0\nIm: 1\nZoom: 9")
    for text, kept in (HAND_WRITTEN, "a.old.yaml"), (HAND_WRITTEN + "#", "a.old-2.yaml"):
        Path("a.yaml").write_text(text)
        assert run(command.split()) == 0
        assert kept in capsys.readouterr().err
        assert Path(kept).read_text() == text != Path("a.yaml").read_text()
    assert Path("a.old.yaml").read_text() == HAND_WRITTEN


def test_the_same_scene_written_again_leaves_no_copy():
    for _ in range(2):
        assert run(["import", "seahorse", "-o", "a.yaml"]) == 0
    assert [path.name for path in Path().iterdir()] == ["a.yaml"]


def test_a_change_to_the_python_code_changes_the_build(monkeypatch, tmp_path):
    (tmp_path / "planner.py").write_text("speed = 1")
    monkeypatch.setattr(version, "__file__", str(tmp_path / "support" / "version.py"))
    before = version.build_id.__wrapped__()
    (tmp_path / "planner.py").write_text("speed = 2")
    assert version.build_id.__wrapped__() != before


def test_a_failing_clean_up_does_not_hide_ctrl_c(monkeypatch, capsys):
    calls = []

    def interrupted(*_):
        calls.append(1)
        try:
            raise KeyboardInterrupt
        finally:
            raise MemoryError

    monkeypatch.setattr("zoomer.render.shot.sample_field", interrupted)
    assert run(["still", "-o", "a.npz"]) == 130
    assert calls == [1] and "interrupted" in capsys.readouterr().err


def test_an_interrupt_that_was_swallowed_is_raised_again(monkeypatch):
    monkeypatch.setattr(interrupts.requested, "is_set", lambda: True)
    assert run(["still", "--size", "8x8"]) == 130


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_signals_stop_as_cleanly_as_ctrl_c(name, tmp_path):
    endless = "still --julia -0.75 0 --maxiter 1e12 --size 160x90 -o a.png"
    prelude = "signal.signal(signal.SIGHUP, signal.SIG_DFL)"
    with zoomer_process(*endless.split(), prelude=prelude) as process:
        wait_until(lambda: list(tmp_path.iterdir()))
        process.send_signal(getattr(signal, name))
        assert process.wait(60) == 130 and process.stderr.read().endswith("interrupted\n")
    assert not list(tmp_path.iterdir())


def test_probing_is_bounded_however_many_keyframes_there_are(monkeypatch):
    keyframes = [
        {
            "time": i,
            "center": [round(-0.75 + math.sin(i) / 100, 6), 0.1],
            "zoom": 10.0 ** -(1 + i % 3),
        }
        for i in range(300)
    ]
    keyframes[100:102] = keyframes[100] | {"maxiter": 9999}, keyframes[101] | {"maxiter": 9999}
    keyframes[102]["maxiter"] = "auto"
    probed = []
    monkeypatch.setattr(
        Prober, "enough_maxiter", lambda _, v: probed.append(v) or round(1 / v.zoom)
    )
    plan = zoomer.plan(scene_from_data({"size": "160x90", "fps": 4, "keyframes": keyframes}))
    plan = plan.plan(range(len(plan)))
    for view in plan:
        depth = math.log2(view.zoom)
        assert round(1 / view.zoom) <= view.maxiter <= plan.highest_maxiter(depth, depth)
    assert len(probed) < 70


@pytest.mark.parametrize("command", ["plan a.yaml", "plan a.yaml --json", "render a.yaml -q"])
@pytest.mark.parametrize(
    ("end", "message"),
    [
        (
            "center: [-0.7436, 0.1318], zoom: 1e-30",
            r"blank at 0\.[89] s: .*outside.*too few digits: 4",
        ),
        ("center: [-0.5, 0], zoom: 1e-10", r"blank at 0\.[456] s: the view is inside the set\. `"),
        (f"center: {SEAHORSE}, zoom: 1e-12, maxiter: 99", "blank at .* maxiter 99 is too low"),
        ("zoom: 500", "at 3 s, .*'magnification: 500'"),
        ("center: [0, 1], zoom: 1e-30", None),
    ],
    ids=["digits", "inside", "maxiter", "magnification", "sound"],
)
def test_a_video_that_goes_blank_is_warned_of(command, end, message, capsys):
    limit = ", maxiter: 99" * ("maxiter" in end)
    text = (
        f"size: 32x18\nfps: 5\nkeyframes: [{{center: -0.75, zoom: 1.3{limit}}}, {{time: 3, {end}}}]"
    )
    Path("a.yaml").write_text(text)
    assert run(command.split()) == 0
    printed = capsys.readouterr()
    assert (
        re.search(f"warning: a: .*{message}", printed.err)
        if message
        else "warning" not in printed.err
    )
    assert "--json" not in command or len(json.loads(printed.out)["frames"]) == 15


def test_plan_checks_the_sound(capsys):
    Path("song.mp3").write_text("not music")
    Path("a.yaml").write_text("audio: song.mp3\nkeyframes: [{}]")
    assert run(["plan", "a.yaml"]) == 2 and "song.mp3" in capsys.readouterr().err


def test_a_cache_that_cannot_be_cleared_says_so(own_cache, monkeypatch, capsys):
    (own_cache / "orbits").mkdir()
    (own_cache / "orbits" / "one").touch()

    def refuse(path, **_):
        raise PermissionError(13, "Permission denied", str(path))

    with monkeypatch.context() as patch:
        patch.setattr(Path, "unlink", refuse)
        assert run(["cache", "clear", "orbits"]) == 1
    assert "one: Permission denied" in capsys.readouterr().err
    assert run(["cache", "clear", "orbits"]) == 0 and not list(own_cache.glob("orbits/*"))


@pytest.mark.parametrize(
    "flags",
    [
        "--center -0.75+0.1i --julia -1",
        "--julia=-1+0i --center=-0.75,0.1",
        "--center -0.75 0.1i --julia -1 -0",
        "--julia -1 --center \u22120.75+1e-1j",
    ],
)
def test_a_point_may_be_one_word(flags):
    for name, words in ("a.npz", flags), ("b.npz", "--center -0.75 1e-1 --julia -1 0"):
        assert run(["still", *words.split(), "mandelbrot", "--size", "8x8", "-o", name]) == 0
    with np.load("a.npz") as one, np.load("b.npz") as other:
        assert np.array_equal(one["count"], other["count"]) and one["count"].any()


def test_find_looks_further_when_the_view_has_none(capsys):
    assert run(["find", "--center", "-0.7453+0.1127i", "--zoom", "1e-9"]) == 0
    printed = capsys.readouterr()
    (found,) = zoomer.parse_scene(f"keyframes:\n{printed.out}").keyframes
    assert abs(complex(*map(float, found.center)) - (-0.7453 + 0.1127j)) < 1e-4
    assert "nearest around it" in printed.err
