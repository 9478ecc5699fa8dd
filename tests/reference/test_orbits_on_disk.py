import numpy as np
import pytest

from tests.oracle import Case
from zoomer import ZoomerError, load_scene, override
from zoomer.options import Options
from zoomer.progress import Progress
from zoomer.reference import orbit
from zoomer.render.renderer import Renderer

DEEP = Case(("0", "1"), "1e-1500", 5000, size=(4, 2))


@pytest.fixture
def steps(monkeypatch):
    """How many high-precision steps each stretch took."""
    taken, original = [], orbit.iterate

    def counted(*arguments):
        trail = original(*arguments)
        taken.append(len(trail[0]))
        return trail

    monkeypatch.setattr(orbit, "iterate", counted)
    return taken


def test_a_second_render_takes_the_orbit_from_the_cache(own_cache, cpu, steps):
    first = DEEP.field(cpu)
    assert steps
    steps.clear()
    assert np.array_equal(DEEP.field(cpu).smooth, first.smooth)
    assert not steps


def test_a_damaged_orbit_is_computed_again(own_cache, cpu):
    first = DEEP.field(cpu)
    (path,) = (own_cache / "orbits").iterdir()
    whole = path.read_bytes()
    path.write_bytes(whole[:5000] + bytes(40) + whole[5040:])
    assert np.array_equal(DEEP.field(cpu).smooth, first.smooth)
    assert path.read_bytes() == whole


def test_a_short_stored_orbit_is_extended(own_cache, cpu):
    assert not Case(DEEP.center, DEEP.zoom, 1500).field(cpu).count.any()
    assert list((own_cache / "orbits").iterdir())
    assert DEEP.wrong_pixels(DEEP.field(cpu).smooth, 0.002, 1e-4) == ([], 0)


def test_a_dive_to_a_minibrot_computes_one_period_once_and_reports_it(own_cache, cpu, steps):
    reports = []

    class Listener(Progress):
        def advance(self, task, done, total):
            reports.append((task, done, total))

    scene = override(load_scene("deep-145"), size="32x18")
    renderer = Renderer(scene, Options(), Listener(), backend=cpu)
    for time in (40, 100, 160):
        renderer.field(renderer.plan.at(time))
    assert sum(steps) < 3 * 4717
    assert len(list((own_cache / "orbits").iterdir())) == 1
    assert ("reference orbit", 4718, 4718) in reports


def test_an_orbit_too_long_to_hold_is_refused(cpu, monkeypatch):
    monkeypatch.setattr("zoomer.reference.reference.LONGEST", 1000)
    with pytest.raises(ZoomerError, match="lower maxiter"):
        Case(("0.25", "0"), "1e-40", 10**9).field(cpu)
