"""How the CUDA back end cuts work into launches."""

from itertools import count, pairwise

import numpy as np
import pytest

from tests.backend import views
from zoomer import Options, render_image
from zoomer.backend import AREA
from zoomer.backend.choice import open_backend
from zoomer.backend.cuda import rounds
from zoomer.progress import Progress

_LONG = {"direct": views.VIEWS["direct"] | {"maxiter": 5000}, "deep": views.VIEWS["deep"]}


def _rounds(machine):
    return [run.arguments[1][0] for run in machine.launches if run.kernel == "advance_samples"]


def _each_launch_takes(seconds, monkeypatch):
    clock = count(step=seconds)
    monkeypatch.setattr(rounds, "perf_counter", lambda: next(clock))


@pytest.mark.parametrize("precision", ["single", "double"])
@pytest.mark.parametrize("view", _LONG)
def test_no_bit_depends_on_the_budget_or_the_batch(standin, monkeypatch, view, precision):
    scene, backend = views.still(view, (70, 16), keyframes=[_LONG[view]]), open_backend("cuda")
    _each_launch_takes(0.001, monkeypatch)
    quick, few = views.field(scene, backend, precision), len(_rounds(standin))
    _each_launch_takes(0.12, monkeypatch)
    backend.batch = 1
    slow = views.field(scene, backend, precision)
    assert len(_rounds(standin)) > 10 * few
    assert np.array_equal(quick.smooth, slow.smooth, equal_nan=True)


@pytest.mark.parametrize("rate", [300, 1e4, 1e7])
def test_launches_approach_a_tenth_of_a_second_and_never_grow_past_it(rate):
    budgets = [256]
    for _ in range(12):
        budgets.append(rounds.next_budget(budgets[-1], budgets[-1] / rate))
    assert max(budgets[1:]) / rate <= 0.1001
    assert budgets[-1] / rate > 0.09


def test_finished_samples_leave_the_launches(standin, monkeypatch):
    _each_launch_takes(0.1, monkeypatch)
    views.field(views.still("direct", keyframes=[_LONG["direct"]]), open_backend("cuda"))
    counts = [round_["count"] for round_ in _rounds(standin)]
    assert all(later <= earlier for earlier, later in pairwise(counts))
    assert counts[1] < counts[0] / 10


def test_the_batch_bounds_every_launch_and_a_pulse_follows_each_round(standin):
    heard, progress, backend = set(), Progress(), open_backend("cuda")
    progress.pulse = lambda: heard.add(len(_rounds(standin)))
    backend.batch = 4
    list(views.frames(views.dive(), backend, progress))
    assert max(run.threads for run in standin.launches) == 4 * AREA
    assert heard >= set(range(1, len(_rounds(standin)) + 1))


def test_a_frame_is_copied_while_the_next_is_computed(standin):
    frames = views.frames(views.dive(), open_backend("cuda"))
    next(frames)
    assert [run.kernel for run in standin.launches].count("map_develop") == 2


def test_the_library_renders_on_it(standin):
    scene = views.still("direct")
    on_gpu = render_image(scene, options=Options(backend="cuda", precision="double"))
    on_cpu = render_image(scene, options=Options(backend="cpu"))
    assert standin.launches[-1].kernel == "map_develop"
    assert abs(on_gpu.astype(int) - on_cpu).max() <= 1
