"""Neighbouring samples start from one expansion, and end by direct steps."""

from dataclasses import replace

import numpy as np
import pytest

from tests.oracle import Case
from tests.sampler.cases import (
    ACCURACY,
    DEEP,
    OTHER_VARIANTS,
    PERIOD_161,
    SEAHORSE,
    check,
    in_plane,
)
from zoomer.backend.cpu import host_buffer
from zoomer.sampler import engine

SIZE = 640, 360
CASES = {
    "spirals": Case(SEAHORSE, "2e-11", 3000),
    "round a Misiurewicz point": Case(("0", "1"), "1e-90", 500),
    "doubled shapes": Case(PERIOD_161, "1e-112", 2000),
    "a minibrot": Case(PERIOD_161, "6e-121", 4000),
    "julia": DEEP["julia"],
    "julia's critical point": DEEP["julia's critical point"],
    "cubic": OTHER_VARIANTS["deep cubic"],
    "start value": OTHER_VARIANTS["deep start value"],
    "needle at radius 2": DEEP["needle at radius 2"],
    "ship": DEEP["ship"],
    "tricorn": OTHER_VARIANTS["deep tricorn"],
}
# A device compiles its kernels anew for each formula and plane.
_ON_DEVICES = "spirals", "doubled shapes", "a minibrot", "julia's critical point", "ship"


def some_pixels():
    """Scattered ones, corners of the squares that share an expansion, and those at the centre."""
    scattered = np.random.default_rng(0).integers(SIZE[::-1], size=(80, 2)).tolist()
    corners = [(y, x) for y in (0, 15, 175, 176, 191, 359) for x in (0, 63, 304, 319, 320, 335)]
    return [*scattered, *corners, *((y, x) for y in range(178, 182) for x in range(318, 322))]


def check_large(name, backend, precision):
    case, pixels = replace(CASES[name], size=SIZE), some_pixels()
    smooth = case.field(backend, precision).smooth
    wrong, excused = case.wrong_pixels(smooth, *ACCURACY[precision], pixels)
    assert not wrong and excused <= len(pixels) // 8


@pytest.mark.parametrize("name", CASES)
def test_a_large_picture_is_exact(name, cpu):
    check_large(name, cpu, "double")


@pytest.mark.parametrize("name", _ON_DEVICES)
def test_it_is_in_float32_on_every_back_end(name, backend):
    check_large(name, backend, "single")


@pytest.mark.parametrize(
    ("name", "precision"),
    [
        *((name, "double") for name in ("round a Misiurewicz point", "doubled shapes", "julia")),
        *((name, "single") for name in ("doubled shapes", "ship")),
    ],
)
def test_so_are_its_distances(name, precision, cpu):
    case = replace(CASES[name], size=SIZE)
    distance = case.field(cpu, precision, distance=True).distance
    least = 1e-3 if precision == "double" else 0.1  # Rounding must not move it by 1% of that.
    clear = [(y, x) for y, x in some_pixels()[::3] if distance[y, x] > least]
    assert len(clear) > 20
    for y, x in clear:
        here = case.exact(x, y)[1]
        slope = (
            np.hypot(case.exact(x + 1e-7, y)[1] - here, case.exact(x, y + 1e-7)[1] - here) / 1e-7
        )
        assert distance[y, x] == pytest.approx(1 / (slope * np.log(2)), rel=0.01)


def test_the_closer_the_samples_the_less_work_each_takes(cpu, monkeypatch):
    work, pack_job = np.zeros(2, np.int64), engine.pack_job
    monkeypatch.setattr(
        engine, "pack_job", lambda *a, **k: pack_job(*a, **k, tally=host_buffer(work))
    )

    def work_a_sample(side):
        work[0] = 0
        replace(CASES["doubled shapes"], size=(side, side)).field(cpu)
        return work[0] / side**2

    assert work_a_sample(1024) < 0.6 * work_a_sample(64)


@pytest.mark.parametrize(
    "case",
    [
        Case(("0.26000005", "0"), "0.00999995", 12_000, size=(2, 1)),
        Case(("-0.75", "0.0102"), "0.01", 20_000, size=(2, 1), rotation=90),
        in_plane(("-1.7548776662", "0"), 3, -0.4, 1.1, 300, size=(12, 8)),
    ],
    ids=["slow escape", "contraction", "interior"],
)
def test_samples_that_direct_steps_cannot_finish_go_back(case, backend, monkeypatch):
    monkeypatch.setattr(engine, "_FINEST_DIRECT", {False: 9, True: 9})
    counts = check(case, backend, "double").count
    assert counts.max() > 8192 or 0 < np.count_nonzero(counts) < counts.size


@pytest.mark.parametrize("precision", ACCURACY)
@pytest.mark.parametrize("zoom", [0.33, 2])
def test_a_square_is_not_interior_because_its_middle_is_a_nucleus(zoom, precision, backend):
    counts = check(in_plane(PERIOD_161, 161, 0, zoom, 40, size=(8, 8)), backend, precision).count
    assert 0 < np.count_nonzero(counts) < counts.size


@pytest.mark.parametrize("precision", ACCURACY)
def test_the_slowest_samples_are_exact_after_meeting_in_new_packets(precision, cpu, monkeypatch):
    """Beside a bulb, a few samples of each packet follow the reference long after the rest."""
    case = Case(("-0.799095452223812901", "0.181049400996488467"), "2.5e-6", 5000, size=(192, 128))
    direct = case.field(cpu, "double", distance=True)
    counts = np.where(direct.distance > 0.02, direct.count, 0)  # Any nearer ones are chaotic.
    slowest = np.argsort(counts, axis=None)[-600::10]
    pixels = np.transpose(np.unravel_index(slowest, counts.shape)).tolist()
    monkeypatch.setattr(engine, "_FINEST_DIRECT", {False: 9, True: 9})
    smooth = case.field(cpu, precision).smooth
    wrong, excused = case.wrong_pixels(smooth, *ACCURACY[precision], pixels)
    assert counts.flat[slowest].min() > 500
    assert not wrong and excused <= len(pixels) // 8
