"""The Windows kernels under Wine, and the arm64 ones under qemu-user, against the native ones.

Run by `make test-emulated`. Debian's packages are wine, wine64, qemu-user and libc6-arm64-cross.
"""

from concurrent.futures import Future
from contextlib import contextmanager
from functools import cache

import numpy as np
import pytest

import zoomer
from tests.backend import views
from tests.emulated.foreign import PLATFORMS, Runner
from tests.sampler.test_formulas import VIEWS
from zoomer.backend import Buffer, cpu
from zoomer.reference import reference, stepper, tables

FIELDS = {name: views.still(name) for name in ("direct", "spiral")}
FIELDS["hybrid"] = VIEWS["mixed powers"].scene(size=[40, 24])


@pytest.fixture(scope="module", params=PLATFORMS)
def emulating(request, tmp_path_factory):
    runner = Runner(PLATFORMS[request.param], tmp_path_factory.mktemp(request.param))

    @cache
    def compile_async(program):
        (built := Future()).set_result(runner.build(program))
        return built

    def note_size(buffer, *arguments, made=Buffer.__init__):
        made(buffer, *arguments)
        runner.sizes[buffer.address] = buffer.size

    @contextmanager
    def emulate():
        calls = runner.calls
        with pytest.MonkeyPatch.context() as patch:
            for module in cpu, reference, stepper, tables:
                patch.setattr(module, "compile_async", compile_async)
            patch.setattr(cpu, "usable_cores", lambda: 1)
            patch.setattr(Buffer, "__init__", note_size)
            patch.setenv("ZOOMER_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
            yield cpu.CpuBackend()
        assert runner.calls > calls

    with runner.process:
        yield emulate


@pytest.mark.parametrize("name", FIELDS)
def test_counts(emulating, name):
    native = views.field(FIELDS[name], cpu.CpuBackend(), "double")
    with emulating() as backend:
        foreign = views.field(FIELDS[name], backend, "double")
    agree = np.isclose(foreign.smooth, native.smooth, rtol=0, atol=0.01, equal_nan=True)
    assert agree.mean() >= (0.99 if name == "hybrid" else 1)  # Its minibrot has chaotic parts.
    assert np.unique(native.count).size > 10


def test_a_lit_video_with_a_bloom(emulating):
    scene = views.dive(color={"relief": 1, "material": "metal", "bloom": 0.5}, rotation=9)
    native = np.array(list(views.frames(scene, cpu.CpuBackend(), precision="double")), int)
    with emulating() as backend:
        foreign = np.array(list(views.frames(scene, backend, precision="double")), int)
    assert native.std() > 20 and np.mean(abs(foreign - native) > 1) < 0.001


def test_an_ifs(emulating):
    scene = zoomer.override(zoomer.load_scene("sierpinski"), size="96x64")
    native = views.picture(scene, cpu.CpuBackend()).astype(int)
    with emulating() as backend:
        assert native.any() and abs(views.picture(scene, backend) - native).max() <= 1
