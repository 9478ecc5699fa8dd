"""`auto` and OpenCL GPUs. The device at hand plays one, here and in the child processes."""

import os
import sys
import time

import pytest

from tests.backend import views
from tests.backend.test_cuda_faults import Notes
from zoomer import Options, ZoomerError, render_image
from zoomer.backend import choice
from zoomer.backend.choice import open_backend
from zoomer.backend.opencl import approval, device, installation
from zoomer.backend.opencl.backend import OpenClBackend
from zoomer.cli import run
from zoomer.doctor import trial

_AS_GPUS = """
from dataclasses import replace
from zoomer.backend.opencl import device
[real, *_] = device.list_devices()
devices = [replace(real, name=n, driver=driver, is_gpu=True, lanes=64) for n, driver in {gpus}]
"""
# Each stands in for a module that `approval` runs.
_LISTER = """
import json
open({log!r}, "a").write("list\\n")
{fault}
print("a driver's chatter")
print(json.dumps([(i, it.name, it.identity, it.is_gpu) for i, it in enumerate(devices)]))
"""
_TRIAL = """
import os, sys, time
from zoomer.doctor import trial
open({log!r}, "a").write("trial\\n")
device.list_devices = lambda: devices
name = devices[int(sys.argv[1])].name
trial._speed = lambda _: {{"Slow": 0.5}}.get(name, 12.3)
trial.checks = trial.count_checks = lambda *_: [trial.Check("direct", name == "Wrong")]
if name == "Crashing":
    os.abort()
if name == "Stopped":
    raise KeyboardInterrupt
if name == "Hanging":
    time.sleep(60)
trial.main(*sys.argv[1:])
"""


@pytest.fixture
def gpus(opencl_device, own_cache, tmp_path, monkeypatch):
    """Installs GPUs by name. Gives a function for the children run since its last call."""
    log = tmp_path / "log"
    monkeypatch.setattr(choice.cuda, "driver_version", lambda: None)
    monkeypatch.setattr(approval, "cache_folder", lambda: tmp_path / "verdicts")
    monkeypatch.setattr(approval, "_LISTER", "lister")
    monkeypatch.setattr(approval, "_TRIAL", "tried")
    monkeypatch.setattr(approval, "_TRIAL_SECONDS", 60)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    list_devices = device.list_devices

    def children():
        ran = log.read_text().split() if log.exists() else []
        log.unlink(missing_ok=True)
        return ran

    def install(*names, driver="1.0", fault=""):
        common, made = _AS_GPUS.format(gpus=[(name, driver) for name in names]), {}
        (tmp_path / "lister.py").write_text(common + _LISTER.format(log=str(log), fault=fault))
        (tmp_path / "tried.py").write_text(common + _TRIAL.format(log=str(log)))
        monkeypatch.setattr(device, "list_devices", list_devices)
        exec(common, made)
        monkeypatch.setattr(device, "list_devices", lambda: made["devices"])
        return children

    return install


def test_a_gpu_is_taken_after_one_trial_and_tried_again_for_a_new_driver(gpus):
    children = gpus("Quick")
    for ran in ["list", "trial"], []:
        backend = open_backend("auto")
        assert children() == ran
    assert backend.description.startswith("OpenCL, Quick, ")
    assert backend.description.endswith("(exact in its trial, and 12.3 times as fast as the CPU)")
    assert backend.is_gpu and backend.prefers_single
    gpus("Quick", driver="2.0")
    assert open_backend("auto").is_gpu
    assert children() == ["list", "trial"]


@pytest.mark.parametrize(
    ("name", "why"),
    [
        ("Slow", "Slow is slower than the CPU"),
        ("Wrong", "Wrong drew wrong pixels in the check `direct`"),
        ("Crashing", "Crashing was tried, and that crashed"),
        ("Hanging", "Hanging was tried, and that did not end within 2 seconds"),
    ],
)
def test_one_that_fails_is_left_alone_from_then_on(gpus, monkeypatch, name, why):
    if name == "Hanging":
        monkeypatch.setattr(approval, "_TRIAL_SECONDS", 2)
    children = gpus(name)
    monkeypatch.setattr(device, "list_devices", None)  # This process never loads the driver.
    first = open_backend("auto")
    assert not first.is_gpu and f"(no OpenCL: {why}" in first.description
    assert "\n" not in first.description
    children()
    assert (open_backend("auto").description, children()) == (first.description, [])


def test_a_trial_that_was_interrupted_is_no_verdict(gpus):
    children = gpus("Stopped")
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            open_backend("auto")
    assert children().count("trial") == 2


def test_a_device_that_is_asked_for_needs_no_speed_but_has_to_count_right(gpus):
    children = gpus("Slow", "Wrong")
    for ran in ["trial"], []:
        assert ("Slow" in open_backend("opencl").description, children()) == (True, ran)
    for _ in range(2):
        with pytest.raises(
            ZoomerError, match="OpenCL cannot be used: the device drew wrong pixels"
        ):
            open_backend("opencl", 1)
        assert children() == ["trial"]


def test_the_next_gpu_is_taken_if_the_best_fails(gpus):
    gpus("Slow", "Quick")
    assert "Quick" in open_backend("auto").description
    assert choice.device_numbers("auto") == ([1], [1])
    assert choice.device_numbers("opencl") == ([0, 1], [0, 1])
    assert not open_backend("auto", 0).is_gpu


def test_a_driver_that_crashes_when_it_is_loaded_does_no_harm(gpus, capsys):
    gpus("Quick", fault="import os; os.abort()")
    assert "(no OpenCL: listing its devices crashed" in open_backend("auto").description
    assert run(["doctor"]) == 1
    assert "opencl: FAILED: listing its devices crashed" in capsys.readouterr().out


def test_with_no_cache_to_keep_a_verdict_only_the_doctor_holds_a_trial(gpus, tmp_path):
    children = gpus("Quick")
    (tmp_path / "verdicts").touch()
    assert "(no OpenCL: a trial could not be kept in" in open_backend("auto").description
    assert children() == []
    assert choice.retry_approval([*choice.candidates()][-1].on_trial).startswith("may take it")


def test_a_gpu_that_is_added_is_seen_the_next_day(gpus, monkeypatch):
    gpus()
    assert "(" not in open_backend("auto").description
    gpus("Quick")
    assert not open_backend("auto").is_gpu
    tomorrow = time.time() + 25 * 3600
    monkeypatch.setattr(approval.time, "time", lambda: tomorrow)
    assert open_backend("auto").is_gpu


def test_the_doctor_holds_the_trial_again(gpus, capsys, monkeypatch):
    children = gpus("Slow")
    open_backend("auto"), children()
    monkeypatch.setattr("zoomer.doctor.checks.checks", lambda _: [])
    assert run(["doctor"]) == 0
    report = capsys.readouterr().out
    assert "opencl 0: OpenCL, Slow" in report and "leaves it: is slower than the CPU" in report
    assert children() == ["list", "trial"]


def test_an_nvidia_gpu_without_cupy_is_tried_under_opencl(gpus, monkeypatch):
    gpus("Quick")
    monkeypatch.setattr(choice.cuda, "driver_version", lambda: 13)
    monkeypatch.setitem(sys.modules, "cupy", None)
    description = open_backend("auto").description
    assert description.startswith("OpenCL, Quick") and "no CUDA: CuPy is not inst" in description


def test_float64_goes_to_the_cpu_if_the_gpu_has_none(gpus, monkeypatch):
    monkeypatch.setenv("ZOOMER_OPENCL_FLOAT64", "0")
    gpus("Quick")
    render_image(
        views.still("direct"), options=Options(precision="double"), progress=(notes := Notes())
    )
    assert (
        notes.lines[0].startswith("CPU") and "(the GPU has no float64); float64" in notes.lines[0]
    )


def test_a_driver_for_the_cpu_is_never_taken(opencl_device):
    if opencl_device.is_gpu or choice.cuda_device_count():
        pytest.skip("there is a GPU")
    assert approval.listed_devices()[0].identity == opencl_device.identity
    assert open_backend("auto").description == open_backend("cpu").description


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the loader has other ways")
def test_drivers_are_found_where_the_loader_looks(tmp_path, monkeypatch):
    monkeypatch.setenv("OCL_ICD_VENDORS", str(tmp_path))
    monkeypatch.setenv("OCL_ICD_FILENAMES", f"a.so{os.pathsep}b.so")
    (tmp_path / "c.icd").touch()
    assert [path.name for path in installation.driver_files()][:3] == ["a.so", "b.so", "c.icd"]


@pytest.mark.parametrize(
    ("seconds_a_fetch", "flips", "reason"),
    [
        (0.25, False, "exact in its trial, and 4.0 times as fast"),
        (1.5, False, "is slower than the CPU"),
        (100, False, "is slower than the CPU"),
        (0.25, True, "drew wrong pixels in the check `direct, double`"),
    ],
)
def test_the_trial_needs_speed_and_exact_pixels(
    opencl_device, monkeypatch, seconds_a_fetch, flips, reason
):
    """Time passes only when a frame is fetched: a second for each of the CPU's."""
    now, backend = [0.0], OpenClBackend(opencl_device)

    def charge(kind, seconds, flips=False):
        fetch = kind.fetch

        def charged(self, buffer):
            now[0] += seconds
            data = fetch(self, buffer)()
            data[0] ^= flips
            return lambda: data

        monkeypatch.setattr(kind, "fetch", charged)

    charge(trial.CpuBackend, 1), charge(OpenClBackend, seconds_a_fetch, flips)
    monkeypatch.setattr(trial, "perf_counter", lambda: now[0])
    monkeypatch.setattr(trial, "SIZE", (32, 18))
    monkeypatch.setattr(trial, "FRAMES", range(8))
    verdict = trial.judge(backend)
    assert verdict.reason.startswith(reason) and verdict.is_approved == ("exact" in reason)
