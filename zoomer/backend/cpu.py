"""The CPU back end: SIMD kernels called through ctypes, from one thread for each usable core."""

import ctypes
import weakref
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache, partial
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zoomer.backend.abi import Arguments, Buffer, struct_type
from zoomer.backend.base import Backend, Bytes, Iteration
from zoomer.backend.compiler import cpu_source, load_library
from zoomer.backend.program import Program
from zoomer.support.machine import usable_cores

_ALIGNMENT = 128

# The explorer abandons pictures all the time. A job of more than a batch is part of a video, and
# waking so often would cost it 2% of its time.
_PULSE_SECONDS, _VIDEO_PULSE_SECONDS = 0.005, 0.1

# By program: the points of a launch that are worth waking another thread for.
_POINTS_A_THREAD = {
    "paint": 1 << 14,
    "tint": 1 << 16,
    "relight": 1 << 16,
    "resample": 1 << 15,
    "develop": 1 << 18,
    "bloom": 1 << 16,
    "packing": 1 << 14,
}

# Blocks in this range are used again: the system would map them afresh, and clear their pages.
_RECYCLED_BYTES = range(1 << 17, 1 << 26)
_RECYCLED_BLOCKS = 2

_Report = Callable[[float], None]


@cache
def host_threads() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(4, thread_name_prefix="zoomer-host")


@cache
def compile_async(program: Program) -> Future[ctypes.CDLL]:
    return host_threads().submit(lambda: load_library(cpu_source(program), program.name))


def host_buffer(array: NDArray[Any]) -> Buffer:
    return Buffer(array, array.ctypes.data, array.nbytes)


def aligned_buffer(array: NDArray[Any]) -> Buffer:
    """A copy that begins a cache line."""
    buffer = _aligned_part(np.empty(array.nbytes + _ALIGNMENT, np.uint8), array.nbytes)
    _bytes_of(buffer)[:] = array.reshape(-1).view(np.uint8)
    return buffer


class _Deferred(Iteration):
    """Starting early would only take the cores from other kernels."""

    def __init__(self, work: Callable[[_Report], None]) -> None:
        self._work: Callable[[_Report], None] | None = work

    def poll(self) -> bool:
        return self._work is None

    def wait(self, pulse: Callable[[], None]) -> None:
        def report(share: float) -> None:
            self.share = share
            pulse()

        if self._work:
            self._work(report)
            self._work = None


class CpuBackend(Backend):
    """Runs kernels on the calling thread and a pool of others. Its buffers are NumPy arrays."""

    name = "cpu"
    is_gpu = False
    lanes_are_threads = False
    prefers_single = False
    is_asynchronous = False
    waited = 0.0

    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads or usable_cores()
        self.description = f"CPU, {self.threads} thread{'s' * (self.threads > 1)}"
        self.identity = self.description
        self.batch = max(128, 32 * self.threads)
        self._pool = ThreadPoolExecutor(self.threads, thread_name_prefix="zoomer-kernel")
        self._workspaces: dict[Program, list[Buffer]] = {}
        self._unused: deque[Bytes] = deque(maxlen=_RECYCLED_BLOCKS)

    def prepare(self, programs: Iterable[Program]) -> None:
        for program in programs:
            compile_async(program)

    def allocate(self, size: int) -> Buffer:
        return _aligned_part(self._block(size + _ALIGNMENT), size)

    def upload(self, array: NDArray[Any]) -> Buffer:
        return host_buffer(np.ascontiguousarray(array))

    def write(self, buffer: Buffer, array: NDArray[Any]) -> None:
        _bytes_of(buffer)[:] = array.reshape(-1).view(np.uint8)

    def read(self, buffer: Buffer) -> Bytes:
        return _bytes_of(buffer).copy()

    def fetch(self, buffer: Buffer) -> Callable[[], Bytes]:
        return partial(_bytes_of, buffer)

    def start(self, program: Program, job: Arguments) -> Iteration:
        return _Deferred(partial(self._iterate, program, job))

    def _block(self, size: int) -> Bytes:
        if size not in _RECYCLED_BYTES:
            return np.empty(size, np.uint8)
        block = self._take_unused(size)
        # Through a memoryview, or NumPy would let a slice outlive `lent` by pointing at the block.
        lent = np.frombuffer(block.data, np.uint8)
        weakref.finalize(lent, self._unused.append, block).atexit = False
        return lent

    def _take_unused(self, size: int) -> Bytes:
        """Other threads may add blocks meanwhile."""
        for _ in range(len(self._unused)):
            if len(block := self._unused.popleft()) == size:
                return block
            self._unused.append(block)
        return np.empty(size, np.uint8)

    def _iterate(self, program: Program, job: Arguments, report: _Report) -> None:
        library = compile_async(program).result()
        if program not in self._workspaces:
            size = library.workspace_bytes()
            self._workspaces[program] = [self.allocate(size) for _ in range(self.threads)]
        spaces = [(ctypes.c_void_p(space.address),) for space in self._workspaces[program]]
        work = struct_type("Work", program)(threads=self.threads)
        interval = _VIDEO_PULSE_SECONDS if job.patch_count > self.batch else _PULSE_SECONDS
        run = partial(library.iterate, ctypes.byref(job), ctypes.byref(work))
        with self._share_work(run, spaces, cancel=partial(setattr, work, "cancelled", 1)) as calls:
            while wait(calls, interval).not_done:
                # Each thread has taken one piece more than it has finished.
                report(max(0, work.next - self.threads) / (work.pieces or 1))

    def launch(
        self, program: Program, kernel: str, arguments: Arguments, columns: int, rows: int
    ) -> None:
        """Each is short, so this thread takes part rather than listen for Ctrl-C."""
        function = getattr(compile_async(program).result(), f"map_{kernel}")
        work = struct_type("Work", program)()
        run = partial(function, ctypes.byref(arguments), ctypes.byref(work), columns, rows)
        helpers = min(self.threads - 1, columns * rows // _POINTS_A_THREAD.get(program.name, 1))
        with self._share_work(run, [()] * helpers):
            run()

    @contextmanager
    def _share_work(
        self,
        function: Callable[..., object],
        per_thread: list[tuple[Any, ...]],
        cancel: Callable[[], None] = lambda: None,
    ) -> Iterator[list[Future[object]]]:
        """Calls in other threads. Those that have not begun when the block ends are not needed.

        `cancel` ends the others early. Ctrl-C may come even before they have all been started.
        """
        calls: list[Future[object]] = []
        began = perf_counter()
        try:
            calls.extend(self._pool.submit(function, *own) for own in per_thread)
            yield calls
        finally:
            cancel()
            for call in calls:  # The buffers must outlive the kernel, also on Ctrl-C.
                if not call.cancel():
                    call.result()
            self.waited += perf_counter() - began


def _aligned_part(block: Bytes, size: int) -> Buffer:
    padded = host_buffer(block)
    return padded.part(-padded.address % _ALIGNMENT, size)


def _bytes_of(buffer: Buffer) -> Bytes:
    whole: Bytes = buffer.owner.reshape(-1).view(np.uint8)
    start = buffer.address - whole.ctypes.data
    return whole[start : start + buffer.size]
