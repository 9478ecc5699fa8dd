import pytest

from zoomer import doctor
from zoomer.backend.cuda.backend import CudaBackend
from zoomer.cache import cache_folder
from zoomer.cli import run


def test_reports_every_part(standin, capsys):
    assert run(["doctor"]) == 0
    report = capsys.readouterr().out
    assert report.count(" ok\n") == 10
    for words in "cpu: CPU", "cuda: CUDA, Stand-in 0", "ffmpeg: ", "h264", str(cache_folder()):
        assert words in report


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
    read = CudaBackend.read

    def flipped(backend, buffer):
        data = read(backend, buffer)
        data[0] ^= buffer.size > 4  # The first count of a patch.
        return data

    monkeypatch.setattr(CudaBackend, "read", flipped)
    assert run(["doctor"]) == 1
    assert capsys.readouterr().out.count("FAILED: 1 of 96") == 4


def test_the_exact_values_are_those_worked_by_hand():
    # c = 1: 1, 2, 5, 26, 677. c = -1 has period 2.
    assert doctor._smooth_count(1, 5) == pytest.approx(5 - 3.2331, abs=1e-3)
    assert str(doctor._smooth_count(1, 4)) == str(doctor._smooth_count(-1, 99)) == "nan"
