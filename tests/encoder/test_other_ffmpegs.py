"""An ffmpeg with fewer encoders, or too old, as other machines have."""

import subprocess
import sys

import numpy as np
import pytest

import zoomer
from tests.encoder.media import decode_raw
from tests.jobs.renders import scene
from zoomer.cli import run
from zoomer.encoder import ffmpeg, report

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the mock is a script")

MOCK = """#!{python}
import os, subprocess, sys
lacking = {lacking!r}
if "-encoders" in sys.argv:
    listed = subprocess.check_output([{real!r}, *sys.argv[1:]], text=True).splitlines()
    sys.exit(print(*(line for line in listed if not set(lacking) & set(line.split())), sep="\\n"))
if unknown := set(lacking) & set(sys.argv):
    sys.exit(f"Unrecognized {{unknown}}")
os.execv({real!r}, sys.argv)
"""


@pytest.fixture
def without(tmp_path, monkeypatch):
    def install(*lacking):
        mock = tmp_path / "ffmpeg"
        mock.write_text(
            MOCK.format(python=sys.executable, real=str(ffmpeg.executable()), lacking=lacking)
        )
        mock.chmod(0o755)
        monkeypatch.setenv("IMAGEIO_FFMPEG_EXE", str(mock))

    return install


def codec_of(path):
    said = subprocess.run([ffmpeg.executable(), "-i", path], capture_output=True, text=True).stderr
    return said.split("Video: ")[1].split()[0]


def test_webm_falls_back_to_av1_and_that_to_libaom(without, tmp_path, monkeypatch):
    zoomer.render_video(
        scene(), tmp_path / "true.mp4", frames=range(9), encoding=zoomer.Encoding(crf=1)
    )
    without("libsvtav1", "libvpx-vp9")
    zoomer.render_video(scene(), tmp_path / "a.webm", frames=range(9))
    assert codec_of(tmp_path / "a.webm") == "av1" and "av1" in report.ffmpeg_report().codecs
    got, true = (
        np.frombuffer(decode_raw(tmp_path / name), np.uint8) for name in ("a.webm", "true.mp4")
    )
    assert got.shape == true.shape


def test_a_codec_that_is_asked_for_and_lacking_is_refused(without, tmp_path):
    without("libvpx-vp9")
    with pytest.raises(zoomer.InputError, match="no vp9 encoder, only h264, hevc, av1, prores"):
        zoomer.render_video(scene(), tmp_path / "a.webm", encoding=zoomer.Encoding("vp9"))


def test_the_doctor_fails_an_ffmpeg_that_is_too_old(without, monkeypatch, capsys):
    monkeypatch.setattr("zoomer.doctor.checks.checks", lambda _: [])
    assert run(["doctor"]) == 0 and "ok, in h264" in capsys.readouterr().out
    without("-fps_mode")
    assert run(["doctor"]) == 1
    assert "cannot render. zoomer needs ffmpeg 5.1" in capsys.readouterr().out
