"""Whole commands under OpenCL: resuming, several devices, and the explorer."""

import io
import signal

import numpy as np
import pytest
from PIL import Image

from tests.backend import views
from tests.encoder.media import decode_raw
from tests.jobs.renders import SCENE, Watcher, scene, segments_in, wait_until, zoomer_process
from zoomer import Options, Progress, render_image, render_video
from zoomer.backend import choice
from zoomer.explorer.live import LiveRenderer

pytestmark = pytest.mark.usefixtures("short_segments", "opencl_device")

OPENCL = Options(backend="opencl", precision="single")
FLAGS = "--backend", "opencl", "--precision", "single"


def unbroken(folder):
    render_video(scene(), folder / "unbroken.mp4", options=OPENCL)
    return decode_raw(folder / "unbroken.mp4")


def test_a_killed_render_resumes_to_the_same_frames(tmp_path):
    expected, video = unbroken(tmp_path), tmp_path / "a.mp4"
    (tmp_path / "a.yaml").write_text(SCENE)
    prelude = (
        "import time, zoomer.jobs.segmented as s; s.join_segments = lambda *a, **k: time.sleep(99)"
    )
    for kept in 1, 3:
        command = "render", tmp_path / "a.yaml", "-o", video, *FLAGS
        with zoomer_process(*command, prelude=prelude) as process:
            assert process.stderr.readline().startswith("OpenCL, ")
            wait_until(lambda: len(segments_in(tmp_path)) >= kept)  # noqa: B023
    render_video(scene(), video, options=OPENCL, progress=(watcher := Watcher()))
    assert watcher.counts[0] >= 24
    assert decode_raw(video) == expected


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="needs POSIX signals")
def test_ctrl_c_is_heard_though_the_driver_has_handlers_of_its_own(tmp_path):
    endless = "--center", "-1.25", "0", "--zoom", "0.01", "--maxiter", 10**12, "--size", "9x9"
    prelude = (
        "import sys, zoomer.backend.simt as s; wait = s.Rounds.wait;"
        "s.Rounds.wait = lambda it, then: wait(it, lambda: print('go', file=sys.stderr) or then())"
    )
    (tmp_path / "a.yaml").write_text("keyframes: [{}]")
    command = (
        "still",
        tmp_path / "a.yaml",
        *endless,
        "-o",
        tmp_path / "a.npz",
        "--backend",
        "opencl",
    )
    with zoomer_process(*command, prelude=prelude) as process:
        assert any("go" in line.split() for line in process.stderr)
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=60)
    assert process.returncode == 130


def test_two_devices_give_the_frames_of_one(opencl_device, tmp_path, monkeypatch):
    if "Portable Computing Language" not in opencl_device.driver:
        pytest.skip("needs PoCL, which can be two devices")
    expected = unbroken(tmp_path)
    kind = "pthread" if "pthread" in opencl_device.name else "cpu"
    monkeypatch.setenv("POCL_DEVICES", f"{kind} {kind}")  # For the workers.
    monkeypatch.setattr(choice, "device_numbers", lambda _: ([0, 1], [0, 1]))
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(tmp_path))
    watcher = Watcher()
    render_video(scene(), tmp_path / "a.mp4", options=OPENCL, devices="all", progress=watcher)
    assert watcher.notes[0].startswith("2 workers; OpenCL, ")
    assert decode_raw(tmp_path / "a.mp4") == expected


def test_the_explorer_draws_with_it():
    live, shown = LiveRenderer(OPENCL), views.still("spiral")
    picture = live.thread.submit(live.render, shown, Progress()).result()
    truth = render_image(shown, options=Options(backend="cpu"))
    assert live.backend.description.startswith("OpenCL") and truth.std() > 10
    assert abs(np.asarray(Image.open(io.BytesIO(picture.jpeg)), int) - truth).mean() < 5
