"""What every back end promises."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event

import numpy as np
import pytest

from tests.backend import views
from tests.jobs.renders import wait_until
from zoomer.backend.cpu import CpuBackend
from zoomer.doctor.checks import checks
from zoomer.support.progress import Progress

pytestmark = pytest.mark.stream_order


def test_agrees_with_exact_values(backend):
    assert [check.wrong for check in checks(backend)] == [0] * 11


def test_writes_and_reads_parts_of_a_buffer(backend):
    buffer = backend.allocate(400)
    backend.write(buffer, np.zeros(100, np.int32))
    backend.write(buffer.part(40, 24), np.arange(6, dtype=np.int32).reshape(2, 3))
    assert backend.read(buffer.part(36, 32)).view(np.int32).tolist() == [0, 0, 1, 2, 3, 4, 5, 0]


def test_fetched_bytes_stay_while_memory_is_used_again(backend):
    arriving, size = [], 300_000
    for value in range(5):
        buffer = backend.allocate(size)
        backend.write(buffer, np.full(size, value, np.uint8))
        arriving.append(backend.fetch(buffer))
    backend.fetch(buffer)  # No one waits for this one.
    del buffer
    backend.read(backend.upload(np.zeros(1000, np.uint8)))
    arrived = [wait() for wait in reversed(arriving)]
    del arriving
    backend.read(backend.zeros(size))
    assert [set(array.tolist()) for array in arrived] == [{4}, {3}, {2}, {1}, {0}]


def test_the_cpu_uses_a_frames_memory_again(cpu):
    """The system too would give the same address again, so another array gets the first turn."""
    first = cpu.allocate(3_000_000)
    cpu.write(first, pattern := np.arange(750_000, dtype=np.int32))
    del first
    other = np.full(3_000_000, 7, np.uint8)
    second, third = cpu.allocate(3_000_000), cpu.allocate(3_000_000)
    assert np.array_equal(cpu.read(second).view(np.int32), pattern)
    assert third.address != second.address and (other == 7).all()


@pytest.mark.parametrize("view", ["direct", "spiral"])
def test_partial_patches_agree_with_the_cpu(backend, view):
    scene = views.still(view)
    backend.batch = 2  # Fewer than a row of them.
    expected = views.field(scene, CpuBackend(), "double")
    views.assert_alike(views.field(scene, backend, "double"), expected, 0.01)


@pytest.mark.parametrize("reuse", [True, False])
def test_frames_agree_with_the_cpu(backend, reuse):
    """The CPU itself is compared with one that divides the work otherwise."""
    other = CpuBackend(threads=getattr(backend, "threads", 0) + 1)
    other.batch = 1
    ours, theirs = (
        np.array(list(views.frames(views.dive(), on, precision="double", reuse=reuse)), int)
        for on in (backend, other)
    )
    assert ours.std() > 20
    assert abs(ours - theirs).max() <= 1


def test_works_from_another_thread(backend):
    scene = views.still("direct")
    with ThreadPoolExecutor(1) as other:
        there = other.submit(views.picture, scene, backend).result()
    assert np.array_equal(there, views.picture(scene, backend))


class Impatient(Progress):
    pulses = 0

    def pulse(self):
        self.pulses += 1
        if self.pulses == 3:
            raise KeyboardInterrupt


def test_a_pulse_abandons_endless_work_and_the_back_end_lives_on(backend):
    # Where the period-2 bulb meets the next, orbits take for ever to escape or to settle.
    neck = {"center": [-1.25, 0], "zoom": "1e-9", "maxiter": 10**12}
    endless = views.still("direct", (8, 8), keyframes=[neck])
    before = views.field(views.still("direct"), backend)
    with pytest.raises(KeyboardInterrupt):
        views.field(endless, backend, "double", Impatient())
    assert np.array_equal(views.field(views.still("direct"), backend).count, before.count)


def test_ctrl_c_while_the_threads_start_ends_those_that_have(monkeypatch):
    """Or it would wait for their kernels, however long those take."""
    backend, cancelled = CpuBackend(threads=2), Event()
    submit, started = backend._pool.submit, []

    def interrupted(*arguments):
        if started:
            wait_until(started[0].running)
            raise KeyboardInterrupt
        started.append(submit(*arguments))
        return started[0]

    monkeypatch.setattr(backend._pool, "submit", interrupted)
    sharing = backend._share_work(cancelled.wait, [(10,), (10,)], cancelled.set)
    with pytest.raises(KeyboardInterrupt), sharing:
        pass
    assert started[0].result() is True
