"""The stand-in catches the mistakes that it is there to catch."""

import sys

import numpy as np
import pytest

from tests.backend import variants
from tests.standin import Machine, Violation, installed
from tests.standin.kernels import check_layout
from tests.standin.library import compiled
from zoomer.backend import AREA, SIDE, Buffer, pack, record_type
from zoomer.backend.choice import open_backend
from zoomer.backend.cuda.kernels import THREADS, cuda_source
from zoomer.color.canvas import FRAME_PROGRAM

_ITERATING = [
    variants.variant("perturb", formula, 2, "critical", SINGLE=single)
    for formula, single in [("mandelbrot", 0), ("mandelbrot", 1), ("burning-ship", 1)]
]


@pytest.fixture
def cupy():
    with installed(Machine()):
        module = sys.modules["cupy"]
        with module.cuda.Stream.null:
            yield module


def _echo(cupy):
    return cupy.RawKernel(cuda_source(FRAME_PROGRAM), "echo")


def _develop(backend, light, pixels, width=SIDE):
    members = dict.fromkeys(record_type("Develop", FRAME_PROGRAM).names, 0)
    members |= {"light": light, "pixels": pixels, "stride": SIDE, "width": width}
    backend.launch(FRAME_PROGRAM, "develop", pack("Develop", FRAME_PROGRAM, **members), width, 1)


@pytest.mark.parametrize(
    "program",
    [*_ITERATING, variants.heaviest("color"), *variants.fixed_programs()],
    ids=variants.label,
)
def test_every_struct_that_a_kernel_can_reach_is_laid_out_as_compiled(program):
    module = compiled(cuda_source(program))
    assert module.structs
    assert module.most_threads == THREADS
    for name in module.structs:
        check_layout(module, name, record_type(name, program))


def test_a_struct_of_the_other_precision_is_refused():
    with pytest.raises(Violation, match="Job"):
        check_layout(compiled(cuda_source(_ITERATING[0])), "Job", record_type("Job", _ITERATING[1]))


@pytest.mark.parametrize("rest", [(), (1,), (np.int64(1),), (np.float32(1),), (np.int32(1),) * 2])
def test_wrong_arguments_are_refused(cupy, rest):
    with pytest.raises(Violation, match="echo takes"):
        _echo(cupy)((1, 1), (1, 1), (cupy.empty(4, np.uint8), *rest))


@pytest.mark.parametrize(
    ("grid", "block"),
    [((0, 1), (1, 1)), ([1, 1], (1, 1)), ((1, 65536), (1, 1)), ((1, 1), (32, 32))],
)
def test_wrong_shapes_are_refused(cupy, grid, block):
    with pytest.raises(Violation):
        _echo(cupy)(grid, block, (cupy.empty(4, np.uint8), np.int32(1)))


def test_host_and_device_arrays_do_not_mix(cupy):
    with pytest.raises(Violation, match="takes a int"):
        _echo(cupy)((1, 1), (1, 1), (np.zeros(1, np.int32), np.int32(1)))
    with pytest.raises(TypeError):
        np.asarray(cupy.empty(4, np.uint8))


def test_fresh_and_in_flight_memory_is_poison(cupy):
    array, pinned = cupy.empty(4, np.uint8), sys.modules["cupyx"].empty_pinned(4, np.uint8)
    assert array.get().tolist() == [255] * 4
    array.set(np.zeros(4, np.uint8))
    stream = cupy.cuda.Stream(non_blocking=True)
    array.get(stream=stream, out=pinned, blocking=False)
    stream.synchronize()
    assert pinned.tolist() == [255] * 4  # It did not wait for the null stream.
    array.get(out=pinned, blocking=False)
    assert pinned.tolist() == [255] * 4
    cupy.cuda.Stream.null.synchronize()
    assert pinned.tolist() == [0] * 4


def test_a_pointer_to_freed_memory_is_caught(cupy):
    backend = open_backend("cuda")
    pixels = backend.allocate(3 * SIDE)
    freed = Buffer(None, backend.allocate(12 * SIDE).address, 12 * SIDE)
    _develop(backend, freed, pixels)
    with pytest.raises(Violation, match=r"map_develop\.light points outside"):
        backend.read(pixels)


def test_a_host_pointer_in_a_table_is_caught(cupy):
    backend, program, host = open_backend("cuda"), _ITERATING[1], np.zeros(12 * AREA, np.uint8)
    patches = np.zeros(1, record_type("Patch", program))
    patches["samples"] = host.ctypes.data
    job = record_type("Job", program)
    members = {name: None if job[name] == np.uint64 else 0 for name in job.names}
    members |= {"patches": backend.upload(patches), "patch_count": 1}
    with pytest.raises(Violation, match=r"patches\.samples points outside"):
        backend.iterate(program, pack("Job", program, **members), lambda: None)


def test_a_write_past_the_end_is_caught():
    with installed(Machine()) as machine:
        backend = open_backend("cuda")
    _develop(
        backend, backend.upload(np.zeros(3 * SIDE, np.float32)), backend.allocate(3 * SIDE - 1)
    )
    with pytest.raises(Violation, match="wrote outside"):
        machine.finish()
