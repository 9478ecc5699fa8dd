"""The CUDA back end: all work stays on one GPU."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zoomer.backend.abi import AREA, Arguments, Buffer, pack, record_type
from zoomer.backend.base import LAUNCH_CYCLES, Backend, Bytes, Iteration
from zoomer.backend.cuda.device import Device
from zoomer.backend.cuda.installation import Unusable, gist, reinstall_advice
from zoomer.backend.cuda.kernels import THREADS, Kernels
from zoomer.backend.cuda.rounds import Rounds
from zoomer.backend.cuda.streams import Streams, bytes_of
from zoomer.backend.program import Program

_PATCHES_A_PROCESSOR = 8
_MEMORY_A_PATCH = 4 << 20  # A patch's slots take at most an eighth of this.
_SLOW_DOUBLE = 8  # Float64 costs 2 or 3 float32 operations on some GPUs, and 32 or 64 on the rest.

_BLOCK = 32, THREADS // 32
_MOST_ROWS = 65535  # Of a grid.
_TRIAL = Program.of("frame", SINGLE=1, ALPHA=0)  # Every picture needs it anyway.


class CudaBackend(Backend):
    """Queues kernels and copies on one GPU's streams. The host waits only for results."""

    name = "cuda"
    is_asynchronous = True

    def __init__(self, index: int = 0) -> None:
        """Raises Unusable unless the GPU compiles and runs a kernel."""
        try:
            self._device = device = Device(index)
            self._start()
        except Unusable:
            raise
        except MemoryError as error:
            raise Unusable("the GPU's memory is full; to see why, run: nvidia-smi") from error
        except Exception as error:  # CuPy loads its libraries late, and fails in many ways.
            reason = gist(error.__cause__ or error)
            raise Unusable(f"a trial kernel failed ({reason}); {reinstall_advice()}") from error
        self.description = f"CUDA, {device.name}, {device.memory / 2**30:.0f} GB"
        self.memory = device.memory
        self.prefers_single = device.double_cost >= _SLOW_DOUBLE
        busy, fitting = _PATCHES_A_PROCESSOR * device.processors, device.memory // _MEMORY_A_PATCH
        self.batch = max(1, min(busy, fitting))

    @property
    def waited(self) -> float:
        return self._streams.waited

    def prepare(self, programs: Iterable[Program]) -> None:
        for program in programs:
            self._kernels.prepare(program)

    def allocate(self, size: int) -> Buffer:
        with suppress(MemoryError):  # Failing frees what only queued work was holding.
            return self._allocate(size)
        return self._allocate(size)

    def _allocate(self, size: int) -> Buffer:
        with self._use_device():
            array = self._device.cupy.empty(size, np.uint8)
        return Buffer(array, array.data.ptr, size)

    def write(self, buffer: Buffer, array: NDArray[Any]) -> None:
        with self._use_device():
            self._streams.upload(buffer, array.reshape(-1).view(np.uint8))

    def zeros(self, size: int) -> Buffer:
        buffer = self.allocate(size)
        with self._use_device():
            buffer.owner.data.memset_async(0, size)
        return buffer

    def read(self, buffer: Buffer) -> Bytes:
        with self._use_device():
            self._streams.wait(self._device.cupy.cuda.Stream.null.record())
            copy: Bytes = bytes_of(buffer).get()
        return copy

    def fetch(self, buffer: Buffer) -> Callable[[], Bytes]:
        streams = self._streams
        with self._use_device():
            streams.follow(streams.copying)
            transfer = streams.download(buffer, streams.copying)

        def wait() -> Bytes:
            streams.wait(transfer.event)
            return transfer.array

        return wait

    def start(self, program: Program, job: Arguments) -> Iteration:
        batch = min(job.patch_count, self.batch)
        round_ = pack(
            "Round",
            program,
            control=self.zeros(record_type("Control", program).itemsize),
            slots=self.allocate(batch * AREA * self._slot_bytes(program)),
            lists=self.allocate(2 * batch * AREA * 4),
            batch=batch,
            cycles=LAUNCH_CYCLES,
        )
        with self._use_device():
            return Rounds(self._kernels, self._streams, program, job, round_)

    def launch(
        self, program: Program, kernel: str, arguments: Arguments, columns: int, rows: int
    ) -> None:
        if not columns:
            return
        at_once = min(max(self.batch * AREA // columns, _BLOCK[1]), _MOST_ROWS)
        with self._use_device():
            for top in range(0, rows, at_once):
                bottom = min(top + at_once, rows)
                passed, size = (arguments, columns, top, bottom), (columns, bottom - top)
                self._kernels.run(program, f"map_{kernel}", passed, size, _BLOCK)

    def _start(self) -> None:
        self._kernels = Kernels(self._device)
        self._slot_sizes: dict[Program, int] = {}
        with self._device.activate():
            self._streams = Streams(self._device)
        if self._ask(_TRIAL, "echo", 20011) != 20011:
            raise RuntimeError("it gave a wrong answer")

    def _slot_bytes(self, program: Program) -> int:
        if program not in self._slot_sizes:
            self._slot_sizes[program] = self._ask(program, "measure_slot")
        return self._slot_sizes[program]

    def _ask(self, program: Program, kernel: str, *arguments: int) -> int:
        answer = self.allocate(4)
        with self._use_device():
            self._kernels.run(program, kernel, (answer.owner, *arguments))
        return int(self.read(answer).view(np.int32)[0])

    @contextmanager
    def _use_device(self) -> Iterator[None]:
        try:
            with self._device.activate():
                yield
        except MemoryError:
            self._release()
            raise

    def _release(self) -> None:
        with self._device.activate():
            self._streams.drain()
            self._device.cupy.get_default_memory_pool().free_all_blocks()
            self._device.cupy.get_default_pinned_memory_pool().free_all_blocks()
