"""NVENC's choice and fallbacks, with a mock ffmpeg that has x264 stand in for it."""

import json
import os
import sys
from pathlib import Path

import imageio_ffmpeg
import pytest

from tests.encoder.media import decode, format_for
from tests.jobs.renders import SCENE, SIZE, Stop, Watcher, scene
from tests.standin import Machine, installed
from zoomer import Encoding, InputError, Options, render_video
from zoomer.cli import run
from zoomer.encoder import nvenc

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the mock is a script")

MOCK = """#!{python} -IS
import json, os, sys, time
arguments, fault = sys.argv[1:], {fault!r}
if any(word.endswith("_nvenc") for word in arguments):
    with open(sys.argv[0] + ".log", "a") as log:
        print(json.dumps(arguments), file=log)
    if fault == "hangs":
        time.sleep(60)
    if fault not in ("", "garbles", "drops"):
        sys.exit("[h264_nvenc @ 0x55] " + fault + "\\n[vost#0:0] Error while opening encoder")
    harm = {{"garbles": ["-vf", "negate"], "drops": ["-vf", "select=lt(n\\\\,4)"]}}.get(fault, [])
    arguments[arguments.index("-c:v") : arguments.index("-movie_timescale")] = [
        "-c:v", "libx264", "-bf", "2", "-crf", "12", *harm
    ]
os.execv({real!r}, ["ffmpeg", *arguments])
"""
OLD_API = "Driver does not support the required nvenc API version. Required: 13.1 Found: 13.0"
NEEDED = "The minimum required Nvidia driver for nvenc is 610.00 or newer"
TOO_NEW = f"{OLD_API}\n[h264_nvenc @ 0x55] {NEEDED}"
ADVICE = (
    "update the driver, or put an older ffmpeg on PATH; 8.1 is reported to work with driver 580, "
    "the last for GTX 10 cards"
)
NO_DEVICE = "No capable devices found"
REAL = imageio_ffmpeg.get_ffmpeg_exe()


@pytest.fixture
def mock(tmp_path, monkeypatch):
    """Installs the usual ffmpeg or one on PATH. Gives a function for its NVENC calls so far."""
    monkeypatch.setenv("PATH", str(tmp_path / "system"))

    def install(fault="", on_path=False):
        script = tmp_path / ("system" if on_path else "bundled") / "ffmpeg"
        script.parent.mkdir()
        script.write_text(MOCK.format(python=sys.executable, real=REAL, fault=fault))
        script.chmod(0o755)
        if not on_path:
            monkeypatch.setenv("IMAGEIO_FFMPEG_EXE", str(script))
        log = script.with_suffix(".log")
        log.touch()
        return lambda: [" ".join(json.loads(line)) for line in log.read_text().splitlines()]

    return install


def first_line(path, backend="cuda", devices=None, **choices):
    watcher, options = Watcher(), Options(backend=backend)
    settings = {"encoding": Encoding(**choices), "options": options, "devices": devices}
    render_video(scene(), path, frames=range(4), progress=watcher, **settings)
    assert len(decode(path, size=SIZE)) == 4
    return watcher.notes[0]


def test_it_is_the_default_under_cuda(standin, mock, tmp_path):
    calls = mock()
    assert first_line(tmp_path / "a.mp4") == "CUDA, Stand-in 0, 8 GB; float32; h264_nvenc"
    trial, segment = calls()
    assert "trial.mp4" in trial and ".work" in segment
    for words in "-pixel_format nv12", "-cq 19 ", "-maxrate 30000000 ", "-gpu 0":
        assert words in segment


def test_each_gpu_uses_its_own(mock, tmp_path):
    calls = mock()
    with installed(Machine(devices=2)):
        first_line(tmp_path / "a.mp4", devices=[1])
    assert all("-gpu 1" in call for call in calls())


@pytest.mark.parametrize(("asked", "quality"), [(None, "-cq 27 "), (True, "-cq 25 ")])
def test_a_crf_keeps_its_meaning(standin, mock, tmp_path, asked, quality):
    calls = mock()
    first_line(tmp_path / "a.mp4", crf=25, nvenc=asked)
    assert quality in calls()[-1]


@pytest.mark.parametrize("codec", ["hevc", "av1"])
def test_the_rate_is_not_capped_below_what_the_demo_needs(tmp_path, codec):
    format = nvenc.as_nvenc(format_for(tmp_path / "a.mp4", 30, (1920, 1080), codec=codec))
    arguments = format.codec_arguments()
    assert int(arguments[arguments.index("-maxrate") + 1]) > 2 * 38e6


@pytest.mark.parametrize(
    ("fault", "why"),
    [
        (NO_DEVICE, NO_DEVICE),
        (TOO_NEW, f"{OLD_API}. {NEEDED}; {ADVICE}"),
        ("garbles", "a trial clip did not decode to its frames"),
        ("drops", "a trial clip did not decode to its frames"),
        ("hangs", "ffmpeg did not finish within 1 seconds"),
    ],
)
def test_a_failed_trial_falls_back_and_says_why(standin, mock, tmp_path, monkeypatch, fault, why):
    if fault == "hangs":
        monkeypatch.setattr(nvenc, "_TRIAL_SECONDS", 1)
    calls = mock(fault)
    assert first_line(tmp_path / "a.mp4").endswith(f"; libx264 (not NVENC: {why})")
    assert len(calls()) == 1


def test_the_ffmpeg_on_path_is_tried_when_the_usual_one_is_too_new(standin, mock, tmp_path):
    usual, other = mock(TOO_NEW), mock(on_path=True)
    assert first_line(tmp_path / "a.mp4").endswith(f"h264_nvenc of {tmp_path}/system/ffmpeg")
    assert (len(usual()), len(other())) == (1, 2)


def test_both_reasons_are_given_when_neither_works(standin, mock, tmp_path):
    mock(TOO_NEW), mock(NO_DEVICE, on_path=True)
    assert f"{NEEDED}; {tmp_path}/system/ffmpeg: {NO_DEVICE}" in first_line(tmp_path / "a.mp4")


@pytest.mark.parametrize(
    ("name", "choices", "ending"),
    [
        ("a.mp4", {"nvenc": False}, "libx264 (not NVENC: --no-nvenc)"),
        ("a.mp4", {"backend": "cpu"}, "libx264 (not NVENC: the back end is not CUDA)"),
        ("a.webm", {}, "libvpx-vp9 (not NVENC: it has no vp9)"),
    ],
)
def test_it_is_not_tried_where_it_is_not_wanted(standin, mock, tmp_path, name, choices, ending):
    calls = mock()
    assert first_line(tmp_path / name, **choices).endswith(ending)
    assert not calls()


@pytest.mark.parametrize(
    ("flag", "encoder"), [("--nvenc", "h264_nvenc"), ("--no-nvenc", "libx264")]
)
def test_the_flags(mock, tmp_path, capsys, flag, encoder):
    mock()
    (tmp_path / "a.yaml").write_text(SCENE)
    words = ["render", tmp_path / "a.yaml", "-o", tmp_path / "a.mp4", "--frames", "0:2", flag]
    assert run([*map(str, words), "--backend", "cpu"]) == 0
    assert encoder in capsys.readouterr().err.splitlines()[0]


def test_asking_for_it_in_vain_is_an_error(standin, mock, tmp_path):
    mock(NO_DEVICE)
    with pytest.raises(InputError, match=f"{NO_DEVICE}.*--no-nvenc"):
        first_line(tmp_path / "a.mp4", nvenc=True)
    assert not list(tmp_path.glob("*a.mp4*"))


def test_a_resumed_video_equals_an_unbroken_one(standin, mock, tmp_path, monkeypatch):
    mock()
    monkeypatch.setattr("zoomer.jobs.executor.cut", lambda frames, *_: [frames[:4], frames[4:]])
    paths, watcher = [Path(tmp_path, name) for name in ("whole.mp4", "resumed.mp4")], Watcher()
    with pytest.raises(Stop):
        render_video(scene(), paths[1], frames=range(16), progress=Watcher(15))
    render_video(scene(), paths[1], frames=range(16), progress=watcher)
    render_video(scene(), paths[0], frames=range(16))
    assert watcher.counts[0] >= 4
    assert paths[0].read_bytes() == paths[1].read_bytes()
