import os
import random
import signal
import time
from contextlib import suppress

import numpy as np
import psutil
import pytest
from PIL import Image

from tests.encoder.media import decode, decode_raw, index_is_at_the_front, packets
from tests.jobs.renders import (
    FRAMES,
    SCENE,
    SIZE,
    Stop,
    Watcher,
    ffmpegs_of,
    has_ended,
    names_in,
    scene,
    segments_in,
    wait_until,
    zoomer_process,
)
from zoomer import Encoding, Options, ZoomerError, render_video
from zoomer.encoder import ffmpeg
from zoomer.jobs import segmented
from zoomer.render.pipeline import open_renderer
from zoomer.support.options import for_video

pytestmark = pytest.mark.usefixtures("short_segments")


@pytest.fixture(scope="module")
def drawn():
    return np.array(list(open_renderer(scene(), for_video(Options())).frames(range(FRAMES))))


def stopped(path, at, shown=None, **settings):
    with pytest.raises(Stop):
        render_video(shown or scene(), path, progress=Watcher(at), **settings)


def resumed(path, shown=None, **settings):
    """How many frames were done at the start."""
    watcher = Watcher()
    render_video(shown or scene(), path, progress=watcher, **settings)
    assert watcher.counts[-1] == FRAMES
    return watcher.counts[0]


def test_killed_at_random_points_it_resumes_to_the_same_frames(tmp_path, unbroken):
    (tmp_path / "a.yaml").write_text(SCENE)
    video, chance = tmp_path / "a.mp4", random.Random(7)
    video.write_bytes(b"the old video")
    command = "render", tmp_path / "a.yaml", "-o", video
    # So that it is still there to be killed, however late the signal comes.
    prelude = (
        "import time, zoomer.jobs.segmented as s; s.join_segments = lambda *a, **k: time.sleep(99)"
    )
    for kept in (0, 1, 2, 4, 5):
        with zoomer_process(*command, prelude=prelude) as process:
            process.stderr.readline()  # The back end is open.
            wait_until(lambda: len(segments_in(tmp_path)) >= kept)  # noqa: B023
            time.sleep(chance.uniform(0, 0.06))
            encoders = ffmpegs_of(process.pid)
        wait_until(lambda: all(map(has_ended, encoders)))  # noqa: B023
        assert video.read_bytes() == b"the old video"
    assert resumed(video) >= 40
    assert decode_raw(video) == unbroken
    assert names_in(tmp_path) == ["a.mp4", "a.yaml"]
    assert index_is_at_the_front(video)
    assert [time * 24 for time, _, _ in packets(video)] == list(range(FRAMES))


def test_killed_while_joining_it_draws_nothing_again(tmp_path, unbroken):
    (tmp_path / "a.yaml").write_text(SCENE)
    prelude = (
        "import os, zoomer.jobs.segmented as s; join = s.join_segments\n"
        "s.join_segments = lambda *a, **k: (join(*a, **k), os._exit(9))"
    )
    with zoomer_process("render", "a.yaml", "-o", "a.mp4", prelude=prelude, cwd=tmp_path) as run:
        assert run.wait() == 9
    assert resumed(tmp_path / "a.mp4") == FRAMES
    assert decode_raw(tmp_path / "a.mp4") == unbroken
    assert names_in(tmp_path) == ["a.mp4", "a.yaml"]


def test_damaged_segments_are_made_again(tmp_path, unbroken):
    stopped(tmp_path / "a.mp4", 36)
    first, _, third, _ = segments_in(tmp_path)
    first.write_bytes(first.read_bytes()[:-10])
    content = bytearray(third.read_bytes())
    content[500] ^= 1
    third.write_bytes(content)
    assert resumed(tmp_path / "a.mp4") == 16
    assert decode_raw(tmp_path / "a.mp4") == unbroken


def test_a_dead_ffmpeg_is_reported_and_loses_only_its_segment(tmp_path, unbroken):
    def kill():
        for encoder in ffmpegs_of(os.getpid()):
            with suppress(psutil.NoSuchProcess):  # The last segment's may just have finished.
                encoder.send_signal(signal.SIGKILL)

    with pytest.raises(ZoomerError, match="ffmpeg stopped early"):
        render_video(scene(), tmp_path / "a.mp4", progress=Watcher(28, kill))
    assert resumed(tmp_path / "a.mp4") >= 16
    assert decode_raw(tmp_path / "a.mp4") == unbroken


def test_a_full_disk_is_reported_and_the_work_kept(tmp_path, unbroken, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    def fill():
        patch.setattr(os, "fsync", full)

    with monkeypatch.context() as patch, pytest.raises(ZoomerError, match="No space left"):
        render_video(scene(), tmp_path / "a.mp4", progress=Watcher(28, fill))
    assert resumed(tmp_path / "a.mp4") >= 16
    assert decode_raw(tmp_path / "a.mp4") == unbroken


def test_slow_frames_are_saved_one_by_one_and_change_nothing(tmp_path, unbroken, monkeypatch):
    monkeypatch.setattr(segmented, "LONGEST_LOSS", 0)
    stopped(tmp_path / "a.mp4", 21)
    (frame,) = tmp_path.glob(".*.work/*/18-19.*.raw")
    frame.write_bytes(b"")
    assert resumed(tmp_path / "a.mp4") == 20
    assert decode_raw(tmp_path / "a.mp4") == unbroken


@pytest.mark.parametrize(
    "change",
    [
        {"shown": scene("color: {offset: 0.5}")},
        {"encoding": Encoding(crf=30)},
        {"options": Options(reuse=False)},
    ],
)
def test_other_settings_neither_use_old_work_nor_destroy_it(tmp_path, change):
    stopped(tmp_path / "a.mp4", 12)
    (old,) = segments_in(tmp_path)
    watcher, settings = Watcher(1), dict(change)
    with pytest.raises(Stop):
        render_video(
            settings.pop("shown", scene()), tmp_path / "a.mp4", progress=watcher, **settings
        )
    assert watcher.counts[0] == 0
    assert old.exists()


def test_a_second_run_on_the_same_output_is_refused(tmp_path, unbroken):
    def intrude():
        with pytest.raises(ZoomerError, match="another zoomer is rendering"):
            render_video(scene("samples: 1"), tmp_path / "a.mp4")

    render_video(scene(), tmp_path / "a.mp4", progress=Watcher(20, intrude))
    assert decode_raw(tmp_path / "a.mp4") == unbroken


def test_a_lossless_video_resumes_to_exactly_the_drawn_frames(tmp_path, drawn):
    stopped(tmp_path / "a.mkv", 30, encoding=Encoding("ffv1"))
    assert resumed(tmp_path / "a.mkv", scene("title: Later"), encoding=Encoding("ffv1")) > 0
    assert np.array_equal(decode(tmp_path / "a.mkv", size=SIZE), drawn)


def test_png_frames_resume_and_trust_only_their_own_files(tmp_path, drawn):
    pattern = tmp_path / "%03d.png"
    stopped(pattern, 20)
    stopped(pattern, 2, scene("color: {offset: 0.5}"))
    (tmp_path / "015.png").write_bytes(b"")
    assert 10 <= resumed(pattern) <= 21
    assert names_in(tmp_path) == [f"{frame:03}.png" for frame in range(FRAMES)]
    assert np.array_equal([Image.open(tmp_path / name) for name in names_in(tmp_path)], drawn)


def test_frames_that_wait_for_the_last_encoder_give_the_same_video(tmp_path, unbroken, monkeypatch):
    monkeypatch.setattr("zoomer.jobs.segmented._SMALL_FRAME_PIXELS", 0)
    render_video(scene(), tmp_path / "a.mp4")
    assert decode_raw(tmp_path / "a.mp4") == unbroken


def _another_encoder(patch):
    """As after a driver's update: the same arguments as before give other parameter sets."""
    feed = ffmpeg.feed

    def without_cabac(words, *rest):
        return feed([word.replace("deblock=", "cabac=0:deblock=") for word in words], *rest)

    patch.setattr(ffmpeg, "feed", without_cabac)


@pytest.mark.parametrize("done", [24, 40])
def test_segments_of_an_encoder_that_has_changed_are_made_again(tmp_path, unbroken, done):
    with pytest.MonkeyPatch.context() as patch:
        _another_encoder(patch)
        stopped(tmp_path / "a.mp4", done)
    render_video(scene(), tmp_path / "a.mp4", progress=(watcher := Watcher()))
    assert watcher.counts[0] > 0
    assert any("other parameter sets" in note for note in watcher.notes)
    assert decode_raw(tmp_path / "a.mp4") == unbroken


def test_an_encoder_that_never_agrees_with_itself_fails_the_render(tmp_path, monkeypatch):
    monkeypatch.setattr(segmented, "parameter_sets", lambda _: random.random())
    with pytest.raises(ZoomerError, match="cannot be joined"):
        render_video(scene(), tmp_path / "a.mp4", frames=range(16))
    assert not (tmp_path / "a.mp4").exists()
