"""A lattice's samples take short cuts. Each still holds the value of a point very near its own."""

import math
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest

from tests.oracle import Case
from tests.sampler.cases import PERIOD_161, SEAHORSE, SHIP
from zoomer.backend.cpu import CpuBackend
from zoomer.planner import Camera
from zoomer.reference import References
from zoomer.sampler import engine as engines
from zoomer.sampler import pixel_grid
from zoomer.sampler.job import Outputs
from zoomer.sampler.screen import Screen
from zoomer.support.progress import Progress

SIZE = 128, 64
SLIP = 1 / 8  # Of a spacing.
NECK = Case(("-0.7493", "0.03"), "0.0005", 40_000, size=SIZE)
CASES = {
    "spirals": Case(SEAHORSE, "2e-10", 3000, size=SIZE),
    "wide spirals": Case(SEAHORSE, "1e-4", 2000, size=SIZE),
    "a minibrot of period 39": Case(("-0.74364341", "0.13182584"), "2.4e-6", 8000, size=SIZE),
    "a deep minibrot": Case(PERIOD_161, "2e-119", 5000, size=SIZE),
    "the neck": NECK,
}
OTHER_FORMULAS = {
    "ship": Case(("-2", "0"), "1e-40", 300, SHIP, size=SIZE, stretch=2),
    "julia": Case(("0", "0"), "1e-30", 1500, {"julia": ("0", "1")}, size=SIZE),
    "cubic": Case(("0.3849", "0"), "0.002", 9000, {"power": 3}, size=SIZE),
}


def resampled(case, backend, *, single=True, distance=True):
    """Its field, and which squares were proved interior beforehand."""
    scene, grid_of = case.scene(), pixel_grid.grid_of
    engine = engines.Engine(
        scene,
        backend,
        single=single,
        outputs=Outputs(distance=distance),
        progress=Progress(),
        references=References(),
    )
    with (
        patch.object(pixel_grid, "grid_of", lambda *a: replace(grid_of(*a), is_resampled=True)),
        patch.object(engines, "pack_job", wraps=engines.pack_job) as pack_job,
    ):
        screen = Screen(Camera(scene).frame(0), scene.size, False)
        field = pixel_grid.sample_field(engine, screen, case.maxiter)
    if not (proofs := pack_job.call_args.kwargs["proofs"]):
        return field, None
    return field, np.hstack(backend.read(proofs).reshape(-1, 8, 8)).astype(bool)


def check_against_exact(case, backend, cpu, distance=True):
    """float64 shows which samples have moved furthest, and the oracle judges those."""
    exact, (field, _) = case.field(cpu, distance=True), resampled(case, backend, distance=distance)
    is_clear = exact.distance > 0.5  # Nearer to the set, counts are chaotic.
    change = np.nan_to_num(abs(field.smooth - exact.smooth), nan=1e9)
    moved = change * exact.distance * math.log(2) * is_clear
    assert is_clear.mean() > 0.005 and moved.max() < SLIP
    worst = np.transpose(np.unravel_index(np.argsort(moved, axis=None)[-4:], moved.shape))
    assert case.wrong_pixels(field.smooth, 0.02, SLIP, worst.tolist())[0] == []
    assert np.mean((field.count == 0) != (exact.count == 0)) < 0.01
    if distance:
        assert np.median(abs(field.distance[is_clear] / exact.distance[is_clear] - 1)) < 0.01


@pytest.mark.parametrize("name", CASES)
def test_no_sample_moves_by_an_eighth_of_its_spacing(name, backend, cpu):
    check_against_exact(CASES[name], backend, cpu)


@pytest.mark.many_variants
@pytest.mark.parametrize("name", CASES)
def test_nor_without_distances(name, backend, cpu):
    check_against_exact(CASES[name], backend, cpu, distance=False)


@pytest.mark.many_variants
@pytest.mark.parametrize("name", OTHER_FORMULAS)
def test_nor_under_other_formulas(name, backend, cpu):
    check_against_exact(OTHER_FORMULAS[name], backend, cpu)


SPIRAL = Case(("0", "1"), "1e-30", 300, size=SIZE, rotation=20)
FAR = {
    "a spiral": SPIRAL,
    "a straight filament": Case(("-1.9999", "3e-31"), "1e-30", 300, size=SIZE, rotation=8),
    "stretched": replace(SPIRAL, stretch=1.3, stretch_angle=35),
    "a large escape radius": replace(SPIRAL, fractal={"escape_radius": 1e30}),
    "a small one": replace(SPIRAL, fractal={"escape_radius": 3}),
    "maxiter among the counts": replace(SPIRAL, maxiter=84),
}


def check_far_samples(case, backend, cpu):
    """Most of these lie in squares that take their outputs from the potential's series."""
    exact, (field, _) = case.field(cpu, distance=True), resampled(case, backend)
    is_far = exact.distance > 8
    assert is_far.mean() > 0.1
    assert np.mean(field.count != exact.count) < 0.01
    is_far &= field.count == exact.count
    assert (abs(field.smooth - exact.smooth) * exact.distance)[is_far].max() < SLIP / 2
    assert abs(field.distance[is_far] / exact.distance[is_far] - 1).max() < 0.03
    some = np.argwhere(is_far)[::97].tolist()
    assert case.wrong_pixels(field.smooth, 0.008, 0, some)[0] == []


@pytest.mark.parametrize("name", FAR)
def test_samples_far_from_the_set_keep_their_counts_and_distances(name, backend, cpu):
    check_far_samples(FAR[name], backend, cpu)


@pytest.mark.many_variants
def test_so_they_do_at_a_higher_power(backend, cpu):
    tip = Case(("0.340625019317", "1.271229878419"), "1e-9", 300, {"power": 3}, size=SIZE)
    check_far_samples(tip, backend, cpu)


def check_proofs(case, backend, cpu, single):
    _, proved = resampled(case, backend, single=single)
    inside = (case.field(cpu).count == 0).reshape(8, 8, 16, 8).all(axis=(1, 3))
    assert not (proved & ~inside).any()
    assert proved.sum() > inside.sum() / 4 > 0
    for row, column in np.argwhere(proved)[[0, -1]].tolist():
        assert case.exact(8 * column, 8 * row)[0] == case.exact(8 * column + 7, 8 * row + 7)[0] == 0


@pytest.mark.parametrize("single", [False, True])
def test_only_squares_that_are_wholly_inside_are_proved_so(single, backend, cpu):
    case = Case(("-0.74364341", "0.13182584"), "6e-7", 12_000, size=SIZE)
    check_proofs(case, backend, cpu, single)


@pytest.mark.many_variants
def test_also_at_a_higher_power(backend, cpu):
    case = Case(("0.3849", "0"), "0.2", 9000, {"power": 3}, size=SIZE)
    check_proofs(case, backend, cpu, single=True)


def test_stragglers_have_the_same_counts_whichever_others_they_meet():
    case = replace(NECK, size=(192, 128))
    alone, shared = (resampled(case, CpuBackend(threads))[0] for threads in (1, 3))
    assert (alone.count > 10_000).sum() > 20
    assert np.array_equal(alone.smooth, shared.smooth, equal_nan=True)
    assert np.array_equal(alone.distance, shared.distance)
