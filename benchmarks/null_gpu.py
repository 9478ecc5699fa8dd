"""A script that renders a scene under a CuPy whose kernels and copies do nothing, and prints times.

It uses only the public API and what CuPy offers, so it also runs on the released zoomer.
"""

import json
import sys
import time
from collections import defaultdict
from itertools import count
from types import SimpleNamespace

import numpy as np

import zoomer
from zoomer.backend.cuda import installation

# An RTX 4090.
PROPERTIES = {
    "name": b"Null GPU",
    "major": 8,
    "minor": 9,
    "totalGlobalMem": 24 << 30,
    "multiProcessorCount": 128,
}
RECORD_BYTES = {False: (72, 0, 0, 0), True: (160, 256, 0, 1)}  # By whether the program perturbs.


def nothing(*_, **__):
    pass


class Stream:
    """Also a device, and an event."""

    done = True
    __init__ = __enter__ = __exit__ = wait_event = synchronize = nothing

    def record(self):
        return self


class Array:
    """It reads as zero, which says that no work is left, unless it has an answer."""

    addresses = count(1 << 40, 1 << 33)
    answer = (0, 0, 0, 0)
    set = memset_async = copy_from_device_async = nothing

    def __init__(self, nbytes, _=None):
        self.nbytes, self.ptr = nbytes, next(self.addresses)

    @property
    def data(self):
        return self

    def __getitem__(self, part):
        return self if part.stop - part.start == self.nbytes else Array(part.stop - part.start)

    def get(self, stream=None, out=None, blocking=True):
        out = np.zeros(self.nbytes, np.uint8) if out is None else out
        if self.nbytes in (4, 8, 12, 16):
            out.view(np.int32)[:] = self.answer[: self.nbytes // 4]
        return out


class Pool:
    get_limit = set_limit = free_all_blocks = nothing
    malloc = Array

    def total_bytes(self):
        return 0


class RawKernel:
    compile = nothing

    def __init__(self, code, name, options):
        self.name, self.perturbs = name, "#define PERTURBS 1" in code

    def __call__(self, grid, block, args):
        if self.name in ("echo", "measure_slot", "measure_records"):
            args[0].answer = (args[1],) * 4 if self.name == "echo" else RECORD_BYTES[self.perturbs]


def install():
    pinned, turns = defaultdict(list), count()

    def empty_pinned(size, dtype):
        """As from CuPy's pool: a few blocks, used in turn, whose pages are mapped already."""
        if size < 1 << 20:
            return np.empty(size, dtype)
        if len(pinned[size]) < 4:
            pinned[size].append(np.full(size, 128, dtype))
        return pinned[size][next(turns) % len(pinned[size])]

    error = type("Error", (Exception,), {})
    runtime = SimpleNamespace(
        CUDARuntimeError=error,
        cudaDevAttrSingleToDoublePrecisionPerfRatio=87,
        getDeviceCount=lambda: 1,
        getDeviceProperties=lambda _: PROPERTIES,
        deviceGetAttribute=lambda *_: 64,
        getDevice=lambda: 0,
        setDevice=nothing,
        memGetInfo=lambda: (PROPERTIES["totalGlobalMem"],) * 2,
    )
    Stream.null = Stream()
    cuda = SimpleNamespace(
        Device=Stream,
        Stream=Stream,
        MemoryPool=Pool,
        runtime=runtime,
        driver=SimpleNamespace(CUDADriverError=error, ctxGetCurrent=lambda: 1),
        compiler=SimpleNamespace(CompileException=error),
    )
    sys.modules["cupy"] = SimpleNamespace(
        __version__="14.0.0",
        cuda=cuda,
        RawKernel=RawKernel,
        empty=Array,
        ndarray=lambda *given: given[2],
    )
    sys.modules["cupyx"] = SimpleNamespace(empty_pinned=empty_pinned)
    installation.driver_version = lambda: 13


class Finished(Exception):
    """There is nothing to join, since ffmpeg has discarded the frames."""


class Clock(zoomer.Progress):
    def __init__(self):
        self.began, self.arrivals = time.perf_counter(), []

    def advance(self, task, done, total):
        if task == "frames" and done:
            self.arrivals.append(time.perf_counter())
        if task == "frames" and done == total:
            gaps, before = np.diff(self.arrivals), self.arrivals[0] - self.began
            raise Finished({"fps": 1 / gaps.mean(), "before": before, "pause": gaps.max()})


def main(name, size, output):
    install()
    scene = zoomer.override(zoomer.load_scene(name), size=size)
    options, encoding = zoomer.Options(backend="cuda"), zoomer.Encoding(nvenc=False)
    try:
        zoomer.render_video(scene, output, options=options, encoding=encoding, progress=Clock())
    except Finished as finished:
        print(json.dumps(finished.args[0]))


if __name__ == "__main__":
    main(*sys.argv[1:])
