"""A real scheduler and real workers, on loopback, each worker with a cache of its own."""

import json
import os
import pickle
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import pytest
from distributed import Client
from PIL import Image

from tests.encoder.media import decode_raw, write_wave
from tests.jobs.renders import (
    FRAMES,
    STROBE_WARNING,
    Stop,
    Watcher,
    flash_warnings,
    names_in,
    scene,
    wait_until,
)
from tests.jobs.test_films import FILM, write_clicks
from tests.render.system_fonts import install as install
from tests.render.system_fonts import tiny_font
from zoomer import Options, ZoomerError, override, parse_scene, render_video
from zoomer.backend import choice
from zoomer.cluster import pool
from zoomer.cluster.dispatch import Dispatcher
from zoomer.jobs import segmented
from zoomer.render.pipeline import open_renderer
from zoomer.support.cache import cache_folder
from zoomer.support.options import for_video

pytestmark = pytest.mark.usefixtures("short_segments")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
# Loaded by each worker. A file in the worker's folder makes it misbehave.
PRELOAD = """
import itertools, os
import zoomer.cluster.worker as worker
from zoomer.backend.cpu import CpuBackend
from zoomer.encoder import ffmpeg
from zoomer.support.errors import ZoomerError
from zoomer.reference.orbit import ReferenceOrbit
from zoomer.analysis.probe import Prober

frames_sent = itertools.count()

def log(line):
    with open("log", "a") as file:
        print(line, file=file)

def before(owner, name, action):
    original = getattr(owner, name)
    setattr(owner, name, lambda *arguments: (action(*arguments), original(*arguments))[1])

def begin(session, task):
    if os.path.exists("fail"):
        raise ZoomerError("the device is lost")
    log(task.form)

def die_at_the_fifth_frame(*_):
    if os.path.exists("die") and next(frames_sent) == 4:
        os.kill(os.getpid(), 9)

def dask_setup(_):
    before(worker.WorkerSession, "run", begin)
    before(ffmpeg, "_send", die_at_the_fifth_frame)
    before(Prober, "enough_maxiter", lambda *_: log("probe"))
    before(ReferenceOrbit, "_next_chunk", lambda *_: log("orbit"))
    before(worker, "gpu_speed", lambda *_: log("timed"))
    CpuBackend.is_gpu = property(lambda _: os.path.exists("gpu"))
    build_id = worker.build_id
    worker.build_id = lambda: "0.0.1" if os.path.exists("old") else build_id()
    feed = ffmpeg.feed
    changed = lambda word: word.replace("deblock=", "cabac=0:" * os.path.exists("odd") + "deblock=")
    ffmpeg.feed = lambda words, *rest: feed([*map(changed, words)], *rest)
    version = worker.ffmpeg_version
    worker.ffmpeg_version = lambda: "7-other" if os.path.exists("foreign") else version()
"""
DEEP = """
size: 64x48
fps: 8
samples: 1
keyframes:
  - {center: [-0.74364388703715870475219, 0.13182590420531197049313], zoom: 2e-14}
  - {time: 2, zoom: 1e-14}
"""


@contextmanager
def dask(folder, *arguments, **environment):
    folder.mkdir(exist_ok=True)
    command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
    environment = os.environ | environment | {"DASK_TEMPORARY_DIRECTORY": str(folder)}
    with (
        (folder / "stderr").open("w") as log,
        subprocess.Popen(command, cwd=folder, env=environment, stderr=log) as run,
    ):
        try:
            yield run
        finally:
            run.kill()


class Cluster:
    def __init__(self, root, stack):
        self._root, self._stack, self.workers = root, stack, []
        (root / "preload.py").write_text(PRELOAD)
        file = root / "scheduler.json"
        stack.enter_context(dask(root, "scheduler", "--port", "0", "--scheduler-file", file))
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def have_two_workers(self):
        self.workers = [(folder, run) for folder, run in self.workers if run.poll() is None]
        while len(self.workers) < 2:
            self.workers.append(self._worker(self._root / os.urandom(4).hex()))
        with Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        for folder, _ in self.workers:
            for name in ("log", "die", "fail", "old", "foreign", "odd", "gpu"):
                (folder / name).unlink(missing_ok=True)
            kernels = folder / "cache" / "kernels"  # Only to save compiling.
            shutil.copytree(
                cache_folder() / "kernels",
                kernels,
                ignore=shutil.ignore_patterns(".partial-*"),
                dirs_exist_ok=True,
                copy_function=_add,
            )

    def _worker(self, folder):
        arguments = self.address, "--no-nanny", "--preload", self._root / "preload.py"
        run = dask(folder, "worker", *arguments, ZOOMER_CACHE_DIR=str(folder / "cache"))
        return folder, self._stack.enter_context(run)

    def make(self, index, misbehave):
        (self.workers[index][0] / misbehave).touch()

    def logs(self):
        logs = (folder / "log" for folder, _ in self.workers)
        return [log.read_text().split() if log.exists() else [] for log in logs]


def _add(source, target):
    if not Path(target).exists():
        shutil.copy(source, target)


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    with ExitStack() as stack:
        yield Cluster(tmp_path_factory.mktemp("cluster"), stack)


@pytest.fixture
def cluster(started, unbroken):
    started.have_two_workers()
    return started


def on_cluster(cluster, path, shown=None, watcher=None):
    watcher = watcher or Watcher()
    render_video(shown or scene(), path, scheduler=cluster.address, progress=watcher)
    return watcher


def test_two_workers_give_the_frames_of_one_machine(cluster, unbroken, tmp_path):
    on_cluster(cluster, tmp_path / "a.mp4")
    assert decode_raw(tmp_path / "a.mp4") == unbroken
    first, second = cluster.logs()
    assert first and second and first + second == ["segment"] * 6
    assert names_in(tmp_path) == ["a.mp4"]


def test_files_orbits_and_probes_are_sent_to_the_workers(cluster, tmp_path, monkeypatch, install):
    monkeypatch.setattr("zoomer.reference.orbit._WORTH_SAVING", 0)
    monkeypatch.setattr("zoomer.reference.orbit_file.cache_folder", lambda: tmp_path)
    palette = tmp_path / "a.map"
    palette.write_text("255 0 0\n0 0 255\n255 255 255\n")
    font = tiny_font(tmp_path / "a.ttf", "0123456789")
    install(tiny_font(tmp_path / "b.ttf", "\U000f2000", colors="sbix"))
    Image.new("RGB", (4, 4), "red").save(logo := tmp_path / "a.png")
    captions = f"captions: [{{text: \U000f2000, image: '{logo}'}}]"
    texts = f"font: '{font}'\ndepth_counter: true\n{captions}"
    shown = scene(f"color: {{palette: '{palette}'}}\n{texts}", DEEP)
    render_video(shown, tmp_path / "alone.mp4")
    cluster.have_two_workers()
    remove_files = _after(lambda: palette.unlink() or font.unlink() or logo.unlink())
    monkeypatch.setattr(Dispatcher, "__init__", remove_files)
    monkeypatch.setattr(segmented, "portable_text", lambda _: "")
    on_cluster(cluster, tmp_path / "a.mp4", shown)
    assert decode_raw(tmp_path / "a.mp4") == decode_raw(tmp_path / "alone.mp4")
    assert {line for log in cluster.logs() for line in log} == {"segment"}


def test_a_film_of_shots_follows_a_song_that_the_workers_lack(cluster, tmp_path, monkeypatch):
    write_clicks(song := tmp_path / "a.wav", 8)
    (palette := tmp_path / "a.map").write_text("255 0 0\n0 0 255\n255 255 255\n")
    film = FILM.replace("color.bloom: bass", "color.palette: [{value: a.map}]")
    film = parse_scene(film, folder=tmp_path)
    render_video(film, tmp_path / "alone" / "%02d.png")
    cluster.have_two_workers()
    monkeypatch.setattr(Dispatcher, "__init__", _after(lambda: song.unlink() or palette.unlink()))
    on_cluster(cluster, tmp_path / "shared" / "%02d.png", film)
    for alone in (tmp_path / "alone").iterdir():
        assert alone.read_bytes() == (tmp_path / "shared" / alone.name).read_bytes()
    assert {line for log in cluster.logs() for line in log} == {"png"}


def test_workers_keep_the_pace_without_probing(cluster, tmp_path):
    write_wave(tmp_path / "a.wav", 3)
    keys = f"pace: auto\nduration: audio\naudio: '{tmp_path / 'a.wav'}'"
    shown = scene(keys, DEEP.replace("2e-14", "2e-12"))
    render_video(shown, tmp_path / "alone.mp4")
    on_cluster(cluster, tmp_path / "a.mp4", shown)
    assert decode_raw(tmp_path / "a.mp4") == decode_raw(tmp_path / "alone.mp4")
    assert "probe" not in {line for log in cluster.logs() for line in log}


def test_workers_take_float64_for_the_same_samples(cluster, tmp_path):
    shown = scene(text=DEEP.replace("zoom: 1e-14", "zoom: 1e-14, stretch: 60"))
    options, watcher = Options(precision="single"), Watcher()
    render_video(shown, tmp_path / "alone.mp4", options=options)
    render_video(
        shown, tmp_path / "a.mp4", options=options, scheduler=cluster.address, progress=watcher
    )
    assert decode_raw(tmp_path / "a.mp4") == decode_raw(tmp_path / "alone.mp4")
    assert any("single precision, but float64 for close views" in line for line in watcher.notes)


def _after(action):
    begin = Dispatcher.__init__
    return lambda *arguments: begin(*arguments) or action()


def test_slow_segments_are_shared_out_as_raw_frames(cluster, unbroken, tmp_path, monkeypatch):
    monkeypatch.setattr(segmented, "LONGEST_LOSS", 1e-3)
    on_cluster(cluster, tmp_path / "a.mp4")
    assert decode_raw(tmp_path / "a.mp4") == unbroken
    assert {line for log in cluster.logs() for line in log} == {"raw"}


@pytest.mark.parametrize("name", ["a.mp4", "%02d.png"])
def test_flashes_are_found_across_workers(cluster, tmp_path, name):
    [warning] = flash_warnings(tmp_path / name, scheduler=cluster.address)
    assert warning.startswith(STROBE_WARNING) and all(cluster.logs())


def test_png_frames_come_back(cluster, tmp_path):
    on_cluster(cluster, tmp_path / "%02d.png")
    drawn = list(open_renderer(scene(), for_video(Options())).frames(range(FRAMES)))
    assert np.array_equal([Image.open(tmp_path / name) for name in names_in(tmp_path)], drawn)


def test_workers_take_over_the_fitted_palette(cluster, tmp_path, monkeypatch):
    """Only this process has the patch, so a worker's own survey would give other colours."""
    monkeypatch.setattr("zoomer.analysis.survey._KEYFRAME_PAIRS", 30)
    on_cluster(cluster, tmp_path / "%02d.png", styled := override(scene(), look="neon"))
    drawn = list(open_renderer(styled, for_video(Options())).frames(range(FRAMES)))
    assert np.array_equal([Image.open(tmp_path / name) for name in names_in(tmp_path)], drawn)


def test_one_machine_carries_on_from_a_cluster(cluster, unbroken, tmp_path):
    with pytest.raises(Stop):
        on_cluster(cluster, tmp_path / "a.mp4", watcher=Watcher(16))
    render_video(scene(), tmp_path / "a.mp4", progress=(watcher := Watcher()))
    assert watcher.counts[0] == 16
    assert decode_raw(tmp_path / "a.mp4") == unbroken


def test_a_worker_of_another_version_is_refused(cluster, unbroken, tmp_path):
    cluster.make(0, "old")
    notes = on_cluster(cluster, tmp_path / "a.mp4").notes
    assert any("it has zoomer 0.0.1" in note for note in notes)
    assert cluster.logs() == [[], ["segment"] * 6]
    cluster.make(1, "old")
    with pytest.raises(ZoomerError, match=r"no worker can be used.*zoomer 0\.0\.1"):
        on_cluster(cluster, tmp_path / "b.mp4")


def test_the_others_take_over_from_a_worker_that_fails(cluster, unbroken, tmp_path):
    cluster.make(0, "fail")
    on_cluster(cluster, tmp_path / "a.mp4")
    assert decode_raw(tmp_path / "a.mp4") == unbroken
    cluster.make(1, "fail")
    with pytest.raises(ZoomerError, match="the device is lost"):
        on_cluster(cluster, tmp_path / "b.mp4")


def test_a_worker_killed_midway_changes_nothing(cluster, unbroken, tmp_path):
    cluster.make(0, "die")
    on_cluster(cluster, tmp_path / "a.mp4")
    assert cluster.workers[0][1].wait(60) == -9
    assert decode_raw(tmp_path / "a.mp4") == unbroken


def test_workers_with_gpus_are_timed_for_the_cuts(cluster, unbroken, tmp_path):
    for worker in 0, 1:
        cluster.make(worker, "gpu")
    on_cluster(cluster, tmp_path / "a.mp4")
    assert [log.count("timed") for log in cluster.logs()] == [1, 1]
    assert decode_raw(tmp_path / "a.mp4") == unbroken


def test_several_devices_get_a_worker_each(unbroken, tmp_path, monkeypatch):
    monkeypatch.setattr(choice, "cuda_device_count", lambda: 2)  # `auto` falls back on the CPU.
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(tmp_path))
    render_video(scene(), tmp_path / "a.mp4", devices="all", progress=(watcher := Watcher()))
    assert watcher.notes[0].startswith("2 workers")
    assert decode_raw(tmp_path / "a.mp4") == unbroken


def test_a_scheduler_that_is_not_there_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(pool, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as unheard, pytest.raises(ZoomerError, match="cannot reach a Dask"):
        unheard.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unheard.getsockname()[1]}"
        render_video(scene(), tmp_path / "a.mp4", scheduler=address)


def test_a_client_with_another_ffmpeg_only_joins(cluster, unbroken, tmp_path, monkeypatch):
    monkeypatch.setattr("zoomer.cluster.executor.ffmpeg_version", lambda: "7.1-windows")
    monkeypatch.setattr(segmented, "LONGEST_LOSS", 1e-3)
    monkeypatch.setattr(segmented, "open_segment_encoder", None)
    on_cluster(cluster, tmp_path / "a.mp4")
    assert decode_raw(tmp_path / "a.mp4") == unbroken
    assert [len(log) > 0 for log in cluster.logs()] == [True, True]


def test_only_workers_that_encode_must_agree_on_ffmpeg(cluster, tmp_path):
    cluster.make(0, "foreign")
    notes = on_cluster(cluster, tmp_path / "a.mp4").notes
    assert any("it has ffmpeg 7-other" in note for note in notes) and not cluster.logs()[0]
    on_cluster(cluster, tmp_path / "%02d.png")
    assert "png" in cluster.logs()[0]


@pytest.mark.parametrize("joins_late", [False, True])
def test_a_worker_whose_segments_cannot_be_joined_is_not_used(
    cluster, unbroken, tmp_path, monkeypatch, joins_late
):
    if joins_late:
        monkeypatch.setattr(Dispatcher, "__init__", _after(lambda: cluster.make(0, "odd")))
    else:
        cluster.make(0, "odd")
    notes = on_cluster(cluster, tmp_path / "a.mp4").notes
    assert any(note.startswith("Not using") and "other parameter sets" in note for note in notes)
    assert cluster.logs()[1] == ["segment"] * 6
    assert decode_raw(tmp_path / "a.mp4") == unbroken


def test_no_path_is_sent_to_a_worker(cluster, tmp_path, monkeypatch):
    sent, begin = [], Dispatcher.__init__
    monkeypatch.setattr(Dispatcher, "__init__", lambda *all: sent.append(all[3]) or begin(*all))
    (tmp_path / "a.ugr").write_text(
        "a {gradient: index=0 color=9}\nb {gradient: index=0 color=255}"
    )
    font = tiny_font(tmp_path / "a.ttf", "a")
    shown = scene(f"color: {{palette: '{tmp_path}/a.ugr#b'}}\nfont: '{font}'")
    on_cluster(cluster, tmp_path / "%02d.png", shown)
    assert b"pathlib" not in pickle.dumps(sent[0])
    assert np.asarray(Image.open(tmp_path / "00.png"))[..., 0].max() > 200


def test_a_worker_with_too_little_memory_is_warned_of(cluster, tmp_path, monkeypatch):
    assert not any("warning" in note for note in on_cluster(cluster, tmp_path / "a.mp4").notes)
    monkeypatch.setattr("zoomer.render.estimate._BASE_BYTES", 1e15)
    assert any("--memory-limit 0" in note for note in on_cluster(cluster, tmp_path / "b.mp4").notes)
