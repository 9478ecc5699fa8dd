"""The CPU back end: SIMD kernels called through ctypes, from one thread for each usable core."""

import ctypes
import math
import os
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zoomer.backend.abi import Arguments, Buffer, pack
from zoomer.backend.base import Backend, Bytes
from zoomer.backend.compiler import cpu_source, load_library
from zoomer.backend.program import Program

_ALIGNMENT = 128
_PULSE_SECONDS = 0.005


def usable_cores() -> int:
    """The cores that this process may run on, within a container's CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return min(cores or 1, math.ceil(int(quota) / int(period)))
    return cores or 1


@cache
def _helpers() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(4, thread_name_prefix="zoomer-host")


@cache
def compiled(program: Program) -> Future[ctypes.CDLL]:
    return _helpers().submit(lambda: load_library(cpu_source(program), program.name))


def in_background(work: Callable[[], object], pulse: Callable[[], None]) -> None:
    """Native code hears no Ctrl-C, so the caller's thread only waits. `work` holds its buffers."""
    call = _helpers().submit(work)
    while wait([call], _PULSE_SECONDS).not_done:
        pulse()
    call.result()


def host_buffer(array: NDArray[Any]) -> Buffer:
    return Buffer(array, array.ctypes.data, array.nbytes)


class CpuBackend(Backend):
    name = "cpu"
    prefers_single = False

    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads or usable_cores()
        self.description = f"CPU, {self.threads} thread{'s' * (self.threads > 1)}"
        self.batch = max(128, 32 * self.threads)
        self._pool = ThreadPoolExecutor(self.threads, thread_name_prefix="zoomer-kernel")
        self._workspaces: dict[Program, list[Buffer]] = {}

    def prepare(self, programs: Iterable[Program]) -> None:
        for program in programs:
            compiled(program)

    def allocate(self, size: int) -> Buffer:
        padded = host_buffer(np.empty(size + _ALIGNMENT, np.uint8))
        return padded.part(-padded.address % _ALIGNMENT, size)

    def upload(self, array: NDArray[Any]) -> Buffer:
        return host_buffer(np.ascontiguousarray(array))

    def write(self, buffer: Buffer, array: NDArray[Any]) -> None:
        _bytes_of(buffer)[:] = array.reshape(-1).view(np.uint8)

    def fetch(self, buffer: Buffer) -> Callable[[], Bytes]:
        copy = _bytes_of(buffer).copy()
        return lambda: copy

    def iterate(self, program: Program, job: Arguments, pulse: Callable[[], None]) -> None:
        library = compiled(program).result()
        if program not in self._workspaces:
            size = library.workspace_bytes()
            self._workspaces[program] = [self.allocate(size) for _ in range(self.threads)]
        spaces = [(ctypes.c_void_p(space.address),) for space in self._workspaces[program]]
        self._share(program, library.iterate, job, spaces, pulse)

    def launch(
        self, program: Program, kernel: str, arguments: Arguments, columns: int, rows: int
    ) -> None:
        function = getattr(compiled(program).result(), f"map_{kernel}")
        self._share(program, function, arguments, [(columns, rows)] * self.threads, lambda: None)

    def _share(
        self,
        program: Program,
        function: Callable[..., object],
        arguments: Arguments,
        per_thread: list[tuple[Any, ...]],
        pulse: Callable[[], None],
    ) -> None:
        work = pack("Work", program, next=0, cancelled=0)
        shared = ctypes.byref(arguments), ctypes.byref(work)
        calls: list[Future[object]] = []
        try:
            calls.extend(self._pool.submit(function, *shared, *own) for own in per_thread)
            while wait(calls, _PULSE_SECONDS).not_done:
                pulse()
        finally:
            work.cancelled = 1
            wait(calls)  # The buffers must outlive the kernel, also on Ctrl-C.
        for call in calls:
            call.result()


def _bytes_of(buffer: Buffer) -> Bytes:
    whole: Bytes = buffer.owner.reshape(-1).view(np.uint8)
    start = buffer.address - whole.ctypes.data
    return whole[start : start + buffer.size]
