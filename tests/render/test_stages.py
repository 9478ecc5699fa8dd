"""Analysis makes a plan, compiling makes the programs, and execution only draws."""

import pickle
from dataclasses import FrozenInstanceError, replace
from fractions import Fraction
from threading import current_thread, main_thread

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from tests.backend import views
from tests.jobs.renders import Stop, Watcher, wait_until
from zoomer import Options, Progress, render_image, render_video
from zoomer.analysis import Analyzer
from zoomer.analysis.probe import Prober
from zoomer.backend import Arguments, Program
from zoomer.backend.abi import Pointer
from zoomer.backend.choice import open_backend
from zoomer.backend.cpu import CpuBackend
from zoomer.jobs import cuts
from zoomer.reference import References
from zoomer.reference.reference import Reference
from zoomer.render import schedule
from zoomer.render.compiling import choose_target, compile_programs, picture_format
from zoomer.render.pipeline import open_renderer
from zoomer.render.renderer import Renderer
from zoomer.render.schedule import Schedule
from zoomer.sampler.job import Outputs
from zoomer.sampler.tiles import Tiles
from zoomer.scene import scene_from_data
from zoomer.support.options import for_video

CPU = Options(backend="cpu")
DIVE = [{"center": [0, 1], "zoom": 1e-9}, {"time": 2, "zoom": 1e-14}]
SHIP = [{"center": [-1.762, -0.028], "zoom": 0.1, "stretch": "auto"}, {"time": 2, "zoom": 1e-3}]


def scene_of(keyframes=DIVE, **more):
    keys = {"version": 2, "size": "128x72", "fps": 60, "pace": "auto", "keyframes": keyframes}
    return scene_from_data(keys | more)


def calls_of(monkeypatch, owner, name):
    calls, original = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *a, **k: (calls.append(a[1:]), original(*a, **k))[1])
    return calls


@pytest.mark.parametrize("wanted", [range(120), range(100, 104), [Fraction(7, 4)]], ids=str)
@pytest.mark.parametrize("maxiter", ["auto", 500])
def test_execution_probes_nothing_and_runs_only_what_was_compiled(wanted, maxiter, monkeypatch):
    scene = scene_of([DIVE[0] | {"maxiter": maxiter}, DIVE[1]], color={"bloom": 0.2})
    target, references = choose_target(CPU, picture_format(scene)), References()
    compiled = compile_programs(plan := Analyzer(scene).plan(wanted), target, references)
    renderer = Renderer(plan, compiled, references, Progress())
    probes, orbits = (
        calls_of(monkeypatch, Prober, "__init__"),
        calls_of(monkeypatch, Reference, "_build"),
    )
    launches = [calls_of(monkeypatch, CpuBackend, name) for name in ("start", "launch")]
    is_video = isinstance(wanted, range)
    drawn = renderer.frames(wanted) if is_video else renderer.strips(plan.at(*wanted))
    assert all(pixels.std() > 5 for pixels in drawn) and not probes and not orbits
    assert {call[0] for calls in launches for call in calls} == compiled.programs


@pytest.mark.parametrize("more", [{}, {"keyframes": SHIP, "fractal": {"formula": "burning-ship"}}])
def test_a_plan_is_a_value_that_travels(more):
    plan = Analyzer(scene_of(**more)).plan(range(120))
    sent = pickle.loads(pickle.dumps(plan))
    assert list(sent) == list(plan) and sent.digest() == plan.digest()
    assert plan.camera.interests and bool(plan.camera.shears.along) == bool(more)
    assert b"Prober" not in pickle.dumps(plan)
    with pytest.raises(FrozenInstanceError):
        plan.fit = None


def test_a_still_probes_only_the_knots_around_it(monkeypatch):
    probed = calls_of(monkeypatch, Prober, "enough_maxiter")
    whole = Analyzer(scene := scene_of()).plan(range(120), colors=False)
    assert len(probed) > 12
    probed.clear()
    still = Analyzer(scene).plan([Fraction(1, 3)], colors=False)
    assert len(probed) <= 4 and still.at(Fraction(1, 3)) == whole[20]
    with pytest.raises(LookupError):
        still.at(2)


def test_a_keyframe_with_its_own_maxiter_needs_no_probe(monkeypatch):
    probes = calls_of(monkeypatch, Prober, "probe")
    scene = scene_of([{"center": [0, 1], "maxiter": 99}, {"time": 1, "zoom": 0.01}], version=1)
    assert render_image(scene, options=CPU).any() and not probes


@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(st.lists(st.tuples(st.floats(-1, 1), st.floats(-9, 0)), min_size=2, max_size=12), st.data())
def test_a_plan_for_some_frames_has_all_that_their_tiles_need(places, data):
    keyframes = [{"time": 2 * i, "center": [x, 0], "zoom": 2**z} for i, (x, z) in enumerate(places)]
    analyzer = Analyzer(scene := scene_of(keyframes, pace="steady", size="720p", version=1))
    analyzer.prober.enough_maxiter = lambda view: 1000 + hash(view.time) % 1000
    first = data.draw(st.integers(0, len(analyzer) - 3))
    part, whole = (analyzer.plan(each) for each in (range(first, first + 3), range(len(analyzer))))
    engine = type("Engine", (), {"outputs": Outputs(), "scene": scene})
    for frame in Schedule(part, part.wanted, reuse=True):
        assert frame.maxiter == whole[frame.number].maxiter
        for tiles in (each for _, coverage in frame.exposures for each in coverage.tile_sets):
            limits = {Tiles(engine, plan, 0)._level_maxiter(tiles.level) for plan in (part, whole)}
            assert len(limits) == 1


@pytest.mark.parametrize("change", ["none", "maxiter", "fit"])
def test_resuming_is_keyed_on_the_plan(change, tmp_path, monkeypatch):
    """Another machine's analysis may differ, and its frames would then not match the others."""
    monkeypatch.setattr(cuts, "_SECONDS", {False: (0, 60)})
    scene, path, plan = scene_of(fps=4), tmp_path / "%d.png", Analyzer.plan
    with pytest.raises(Stop):
        render_video(scene, path, options=CPU, progress=Watcher(at=2))

    def other_plan(*arguments, **keys):
        found = plan(*arguments, **keys)
        changes = {"maxiter": {"maxiters": dict.fromkeys(found.maxiters, 999)}, "none": {}}
        return replace(found, **changes.get(change, {"fit": replace(found.fit, lead=1)}))

    monkeypatch.setattr(Analyzer, "plan", other_plan)
    render_video(scene, path, options=CPU, progress=(watcher := Watcher()))
    assert any(note.startswith("Resuming") for note in watcher.notes) == (change == "none")


@pytest.mark.parametrize("fails", [False, True])
def test_analysis_goes_on_while_the_device_opens(fails, tmp_path, monkeypatch):
    """Its answers are kept, nobody hears from its thread, and its errors do not count."""
    scene, knots, threads, probe = scene_of(fps=1), [], set(), Prober.enough_maxiter
    expected = np.array(list(open_renderer(scene, for_video(CPU)).frames(range(2))))

    def enough_maxiter(prober, view):
        is_ahead = current_thread() is not main_thread()
        knots.append((view.time, is_ahead))
        if is_ahead and fails and len(knots) == 3:
            raise MemoryError
        return probe(prober, view)

    def open_slowly(*arguments):
        wait_until(lambda: len(knots) >= 3)
        return open_backend(*arguments)

    monkeypatch.setattr(Prober, "enough_maxiter", enough_maxiter)
    monkeypatch.setattr("zoomer.jobs.executor.open_backend", open_slowly)
    (listener := Progress()).pulse = lambda: threads.add(current_thread())
    render_video(scene, tmp_path / "%d.png", options=CPU, progress=listener)
    assert np.array_equal([np.array(Image.open(tmp_path / f"{n}.png")) for n in (0, 1)], expected)
    assert threads == {main_thread()} and knots[0][1] and (knots[0][0], False) not in knots


class Fill(Arguments):
    _fields_ = (("to", Pointer),)


def test_a_program_takes_generated_source(backend):
    """Two that differ in nothing else, so no cache may take them for one."""
    entry = '#include "%s/runtime.h"\n#include "math/elementary.h"\n'
    entry += '#include "generated.h"\nstruct Fill { float* to; };\n'
    entry += (
        "INLINE void fill(const Fill& job, int x, int) { store(job.to + x, Single(answer())); }\n"
    )
    program = Program.of("fill", SINGLE=1)
    program = program.with_header(
        "cpu/fill.cpp", entry % "cpu" + "MAPPED_IN_BLOCKS(fill, Fill, 64, 1)"
    )
    program = program.with_header("cuda/fill.cu", entry % "cuda" + "MAPPED(fill, Fill)")
    for number in 6, 7:
        own = program.with_header("generated.h", f"INLINE float answer() {{ return {number}; }}")
        job = Fill((filled := backend.zeros(4 * 64)).address)
        job.buffers = {"to": filled}
        backend.launch(own, "fill", job, 64, 1)
        assert (backend.read(filled).view(np.float32) == number).all()


def test_a_schedule_that_looks_only_a_little_ahead_gives_the_same_frames(cpu, monkeypatch):
    start = {"center": [-0.76, 0.3], "zoom": 0.02, "maxiter": 100}
    scene = views.dive(
        (384, 256),
        fps=48,
        keyframes=[start, {"time": 1, "center": [-0.75, 0.33], "ease": "linear"}],
    )
    expected = list(map(np.array, views.frames(scene, cpu, precision="double")))
    monkeypatch.setattr(schedule, "_LOOKAHEAD", 1)
    frames = list(map(np.array, views.frames(scene, cpu, precision="double")))
    assert np.array_equal(frames, expected)
