import re

import pytest

from zoomer.backend import AREA
from zoomer.backend.choice import open_backend
from zoomer.backend.cuda.backend import CudaBackend
from zoomer.cli import run
from zoomer.doctor import benchmark, checks
from zoomer.support.cache import cache_folder
from zoomer.support.files import data_folder


def test_reports_every_part(standin, capsys):
    assert run(["doctor"]) == 0
    report = capsys.readouterr().out
    assert report.count(" ok\n") == 22
    for words in "cpu: CPU", "cuda: CUDA, Stand-in 0", "ffmpeg: ", "h264", str(cache_folder()):
        assert words in report


def test_the_checks_launch_every_kernel(standin):
    list(checks.checks(open_backend("cuda")))
    sources = "".join(path.read_text() for path in (data_folder("kernels") / "cuda").iterdir())
    mapped = {f"map_{name}" for name in re.findall(r"^MAPPED\((\w+)", sources, re.MULTILINE)}
    written = set(re.findall(r"^KERNEL (\w+)", sources, re.MULTILINE))
    assert {launch.kernel for launch in standin.launches} == mapped | written


def test_the_benchmark_gives_each_stages_rate_and_the_one_that_limits(standin, capsys, monkeypatch):
    monkeypatch.setattr(benchmark, "SIZE", (64, 36))
    monkeypatch.setattr(benchmark, "SECONDS", 0.05)
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "-1")
    assert run(["doctor", "--benchmark"]) == 0
    report = capsys.readouterr().out
    assert report.startswith("zoomer: ")
    assert "CUDA 13 driver; CuPy 14.0.0; sm_89" in report
    assert len(re.findall(r"NVENC, \w+ +no: ", report)) == 3
    assert len(re.findall(r"[1-9].* frames a second", report)) == 4
    assert re.search(r"limited by +the (kernels|host|encoder)\n$", report)


@pytest.mark.parametrize(
    ("rates", "limit"),
    [
        ((300, 900, 50), "the encoder"),
        ((300, 900, 400), "the kernels"),
        ((300, 310, 400), "the host"),
    ],
)
def test_the_slowest_stage_is_named(rates, limit):
    assert benchmark.Rates(*rates).limit == limit


def test_no_driver_is_no_failure(standin, capsys):
    standin.driver = None
    assert run(["doctor"]) == 0
    assert "cuda: no NVIDIA driver" in capsys.readouterr().out


@pytest.mark.parametrize(("fault", "words"), [((0, 999), "trial kernel"), ((9, 719), "was lost")])
def test_a_failing_gpu_fails_it_but_the_report_goes_on(standin, capsys, fault, words):
    standin.fault = fault
    assert run(["doctor"]) == 1
    report, errors = capsys.readouterr()
    assert words in report
    assert "cache: " in report
    assert errors.endswith("failed: cuda\n")


def test_one_wrong_pixel_fails_it(standin, capsys, monkeypatch):
    fetch = CudaBackend.fetch

    def flipped(backend, buffer):
        data = fetch(backend, buffer)()
        data[0] ^= buffer.size >= 12 * AREA  # The first count of a patch.
        return lambda: data

    monkeypatch.setattr(CudaBackend, "fetch", flipped)
    assert run(["doctor"]) == 1
    assert capsys.readouterr().out.count("FAILED: 1 of 96") == 4


def test_the_exact_values_are_those_worked_by_hand():
    # c = 1: 1, 2, 5, 26, 677. c = -1 has period 2.
    assert checks._smooth_count(1, 5) == pytest.approx(5 - 3.2331, abs=1e-3)
    assert str(checks._smooth_count(1, 4)) == str(checks._smooth_count(-1, 99)) == "nan"
