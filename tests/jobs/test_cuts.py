import itertools
import time
from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.encoder.media import format_for
from tests.jobs.renders import FRAMES, scene
from zoomer import Options
from zoomer.analysis import Analyzer
from zoomer.encoder.nvenc import as_nvenc
from zoomer.jobs import work_folder
from zoomer.jobs.cuts import cut, divide, stretches
from zoomer.render.estimate import estimate


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.floats(0, 3), min_size=1, max_size=200), st.integers(1, 9), st.integers(20, 50))
def test_segments_cover_every_frame_once_within_their_limits(shares, fewest, most):
    frames = range(7, 7 + len(shares))
    segments = divide(frames, np.array(shares), fewest, most)
    assert [frame for segment in segments for frame in segment] == list(frames)
    assert all(min(fewest - 1, len(frames)) <= len(segment) <= 2 * most for segment in segments)


def test_costly_frames_get_shorter_segments(tmp_path):
    work = np.repeat([0.2, 1.0], 3000)
    segments = cut(range(6000), work, format_for(tmp_path / "a.mp4"))
    assert all(58 <= work[segment].sum() <= 62 for segment in segments)


def test_slow_frames_stand_alone_only_where_that_costs_no_keyframes(tmp_path):
    work = np.full(90, 500.0)
    assert list(map(len, cut(range(90), work, format_for(tmp_path / "a.mp4")))) == [30] * 3
    lossless = format_for(tmp_path / "a.mkv", codec="ffv1")
    assert list(map(len, cut(range(90), work, lossless))) == [1] * 90


def test_a_gpus_encoder_runs_for_seconds_but_far_less_than_a_minute(tmp_path):
    software = format_for(tmp_path / "a.mp4", size=(1920, 1080))
    frames, work = range(40_000), np.full(40_000, 0.3)
    quick = [len(segment) for segment in cut(frames, work, as_nvenc(software), 100)]
    slow = [len(segment) for segment in cut(frames, work, software, 100)]
    assert 1000 < min(quick) <= max(quick) < 3000  # At the 300 frames a second of a quick GPU.
    medium = [len(each) for each in cut(frames, work, replace(software, preset="medium"), 100)]
    assert 200 < min(medium) <= max(medium) < 600  # At the 50 that x264 makes of eight cores,
    assert 600 < min(slow) <= max(slow) < 1500  # or the 130 of its default tuning.


def test_the_work_that_decides_the_cuts_does_not_follow_the_clock(monkeypatch):
    quick = estimate(Analyzer(scene()), range(FRAMES), reuse=True)
    ticks = (n**2 for n in itertools.count())
    monkeypatch.setattr(time, "process_time", lambda: next(ticks))
    slow = estimate(Analyzer(scene()), range(FRAMES), reuse=True)
    assert slow.seconds_until[-1] > 10 * quick.seconds_until[-1]
    assert np.array_equal(slow.work, quick.work)


def test_stretches():
    assert list(stretches([0, 1, 2, 5, 7, 8])) == [range(3), range(5, 6), range(7, 9)]


def test_the_key_follows_the_back_end_the_precision_the_build_and_the_palette_file(
    tmp_path, monkeypatch
):
    palette = tmp_path / "a.map"
    palette.write_text("255 0 0\n0 0 255\n")
    shown = scene(f"color: {{palette: '{palette}'}}")
    usual = Options(backend="cpu", precision="double")
    others = Options(backend="cuda", precision="double"), Options(backend="cpu", precision="single")
    keys = [work_folder.work_key(shown, options) for options in (usual, *others)]
    palette.write_text("255 0 0\n0 255 0\n")
    keys.append(work_folder.work_key(shown, usual))
    monkeypatch.setattr(work_folder, "build_id", lambda: "another")
    keys.append(work_folder.work_key(shown, usual))
    assert len(set(keys)) == 5
