"""The measurement of a back end, and what follows from it. The clock is a count of samples."""

import pytest

from tests.encoder.media import decode_raw
from tests.jobs.renders import SCENE, Stop, Watcher, names_in, scene
from zoomer import Progress, render_video
from zoomer.analysis import Analyzer
from zoomer.backend.cpu import CpuBackend
from zoomer.cli import run
from zoomer.jobs import cuts, executor, forecast, segmented, trial
from zoomer.render import measure
from zoomer.render.compiling import choose_target, picture_format
from zoomer.render.painters import EscapeTimePainter
from zoomer.support.machine import usable_cores
from zoomer.support.options import Options, for_video


class Device:
    """It takes `latency` for any job that does not fill it."""

    latency, seconds_a_sample, room = 0.0, 1e-6, 1 << 30

    def __init__(self):
        self.now, self.jobs = 0.0, []

    def run(self, samples):
        if samples > self.room:
            raise MemoryError
        self.jobs.append(samples)
        self.now += (seconds := max(self.latency, samples * self.seconds_a_sample))
        return samples, seconds


@pytest.fixture
def device(monkeypatch):
    """The kernels run, but on a clock that only their samples move."""
    device, try_out = Device(), EscapeTimePainter.try_out
    monkeypatch.setattr(EscapeTimePainter, "try_out", lambda *a: device.run(try_out(*a))[0])
    monkeypatch.setattr(measure, "perf_counter", lambda: device.now)
    return device


def test_jobs_grow_until_they_fill_the_device_or_its_memory():
    (wide := Device()).latency = 0.1
    samples, seconds = measure._time_full_job(wide.run, 1 << 30)
    assert seconds / samples == pytest.approx(wide.seconds_a_sample) and seconds < 1
    assert measure._time_full_job(wide.run, 10_000) == (10_000, 0.1)
    wide.room = 20_000
    assert measure._time_full_job(wide.run, 1 << 30) == (16_384, 0.1)


def test_a_speed_is_a_power_of_two_and_is_measured_once(device, cpu, monkeypatch, tmp_path):
    monkeypatch.setattr(measure, "cache_folder", lambda: tmp_path)
    slow = measure.gpu_speed(cpu, "double", Progress())
    device.seconds_a_sample /= 4
    device.jobs.clear()
    cpu.description += " (chosen in another way)"
    assert measure.gpu_speed(cpu, "double", Progress()) == slow and not device.jobs
    cpu.identity = "another"
    assert measure.gpu_speed(cpu, "double", Progress()) == 4 * slow
    assert slow.hex().startswith("0x1.0000000000000p")
    for entry in (tmp_path / "kernels" / "speeds").iterdir():
        entry.write_bytes(entry.read_bytes()[:-1])
    device.seconds_a_sample *= 2
    assert measure.gpu_speed(cpu, "double", Progress()) == 2 * slow


@pytest.fixture
def speeds(monkeypatch):
    """The CPU stands for a GPU, whose speed is the last of these."""
    speeds = []
    monkeypatch.setattr(CpuBackend, "is_gpu", True)
    monkeypatch.setattr(executor, "gpu_speed", lambda *_: speeds[-1])
    monkeypatch.setattr(cuts, "_FEWEST_FRAMES", 16)
    monkeypatch.setattr(segmented, "_WORTH_SAVING", float("inf"))
    return speeds


def test_a_faster_gpu_cuts_less_but_carries_on_with_the_cuts_that_it_finds(speeds, tmp_path):
    for name, speed in ("fast", 1024), ("slow", 2**-16):
        speeds.append(speed)
        render_video(scene(), tmp_path / f"{name}.mp4")
    with pytest.raises(Stop):
        render_video(scene(), tmp_path / "a.mp4", progress=Watcher(at=44))
    speeds.append(1024)
    render_video(scene(), tmp_path / "a.mp4", progress=(watcher := Watcher()))
    assert watcher.counts[0] in (16, 32)
    fast, slow, resumed = (decode_raw(tmp_path / f"{name}.mp4") for name in ("fast", "slow", "a"))
    assert resumed == slow != fast


def test_a_speed_alone_is_no_work_to_keep(speeds, tmp_path):
    speeds.append(64)
    with pytest.raises(Stop):
        render_video(scene(), tmp_path / "a.mp4", progress=(watcher := Watcher(at=0)))
    assert names_in(tmp_path) == [] and not any("kept" in note for note in watcher.notes)


def test_plan_times_the_back_end_and_the_precision_that_would_draw(
    standin, device, monkeypatch, tmp_path, capsys
):
    monkeypatch.setattr("zoomer.jobs.forecast.gpu_speed", lambda *_: 64)
    monkeypatch.setattr("zoomer.render.estimate._TIMED_VIEWS", 2)
    (path := tmp_path / "a.yaml").write_text(SCENE)

    def plan(*flags):
        assert run(["plan", str(path), *flags]) == 0
        lines = dict(line.split(None, 1) for line in capsys.readouterr().out.splitlines()[-4:])
        hours, minutes, seconds = map(int, lines["time"].split()[1].split(":"))
        return lines["timed"], 3600 * hours + 60 * minutes + seconds

    device.seconds_a_sample = 1e-3
    timed, seconds = plan()
    assert "CUDA" in timed and timed.endswith("float32")
    assert "advance_samples" in {launch.kernel for launch in standin.launches}
    device.seconds_a_sample *= 10
    standin.launches.clear()
    timed, longer = plan("--backend", "cpu", "--precision", "double")
    assert "CPU" in timed and timed.endswith("float64") and not standin.launches
    assert longer == pytest.approx(10 * seconds, rel=0.05)


def test_the_forecast_follows_the_times_of_a_clip(device, cpu, monkeypatch):
    analyzer, device.seconds_a_sample = Analyzer(scene()), 1e-12
    target = choose_target(for_video(Options()), picture_format(analyzer.scene), cpu)
    real = trial.time_frames(analyzer, target, forecast._USUAL_FORMAT, len(analyzer) // 2)
    assert real.coloring >= 0 and real.host > 0 and real.encoding > 0
    times = trial.FrameTimes(coloring=0, host=2, encoding=3 * usable_cores())
    monkeypatch.setattr(forecast, "time_frames", lambda *_: times)
    monkeypatch.setattr(forecast, "_MOST_NEW", 1)
    assert forecast.forecast(analyzer, target)[0].seconds == pytest.approx(5 * len(analyzer), 0.01)


def test_without_ffmpeg_the_forecast_is_modelled(device, cpu, monkeypatch, tmp_path):
    analyzer, device.seconds_a_sample = Analyzer(scene()), 1e-12
    monkeypatch.setattr(forecast, "_MOST_NEW", 1)
    monkeypatch.setenv("IMAGEIO_FFMPEG_EXE", str(tmp_path / "none"))
    target = choose_target(for_video(Options()), picture_format(analyzer.scene), cpu)
    assert forecast.forecast(analyzer, target)[0].seconds > 0
