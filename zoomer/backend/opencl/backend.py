"""The OpenCL back end: the CUDA kernels, translated, on any one device."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zoomer.backend.abi import Buffer
from zoomer.backend.base import Bytes, Unusable, gist
from zoomer.backend.opencl.clock import InstructionClock
from zoomer.backend.opencl.device import OpenClDevice
from zoomer.backend.opencl.heap import Heap
from zoomer.backend.opencl.programs import programs_on
from zoomer.backend.opencl.queues import Queues
from zoomer.backend.opencl.translator import WORD
from zoomer.backend.program import Program
from zoomer.backend.simt import THREADS, Arrival, KernelArgument, Launch, SimtBackend, allowance

# As under CUDA: enough threads to hide their latency, and 64 samples for each of them.
_THREADS_A_GPU_LANE, _GPU_LANES_A_PATCH = 8, 8

# A core runs a block's threads one after another, so there a block has one.
_THREADS_A_CORE, _PATCHES_A_CORE = 4, 16


class OpenClBackend(SimtBackend):
    """Kernels and uploads take turns in one queue. Frames are fetched beside it."""

    name = "opencl"

    def __init__(self, device: OpenClDevice) -> None:
        """Raises Unusable unless the device compiles and runs a kernel."""
        lanes, self._device = device.lanes, device
        super().__init__(
            memory=device.memory,
            busy_patches=lanes // _GPU_LANES_A_PATCH if device.is_gpu else lanes * _PATCHES_A_CORE,
            resident=lanes * (_THREADS_A_GPU_LANE if device.is_gpu else _THREADS_A_CORE),
            block=THREADS if device.is_gpu else 1,
        )
        self.is_gpu, self.has_double = device.is_gpu, device.has_double
        self.prefers_single = device.is_gpu or not device.has_double
        self.description = f"OpenCL, {device.name}, {device.memory / 2**30:.0f} GB"
        self.identity = device.identity
        self._kernels: dict[tuple[Program, str], tuple[Any, int]] = {}
        self._clocks = defaultdict[object, InstructionClock](lambda: InstructionClock(lanes))
        try:
            self._open()
        except MemoryError as error:
            raise Unusable(f"the memory of {device.name} is full") from error
        except Exception as error:  # Drivers fail in many ways.
            reason = gist(error.__cause__ or error)
            raise Unusable(
                f"a trial kernel failed on {device.name} ({reason}); update its driver"
            ) from error

    def _open(self) -> None:
        device = self._device
        with device.explain_errors():
            self._programs = programs_on(device)
            self._queues = Queues(device, self._programs.context)
            self._no_arena = self._queues.create_memory(WORD)
        limit, largest = allowance(device.memory), device.largest_buffer
        self._heap = Heap(self._queues.create_memory, limit=limit, largest=largest)
        self._try_kernel()

    @property
    def waited(self) -> float:
        return self._queues.waited

    def prepare(self, programs: Iterable[Program]) -> None:
        for program in programs:
            self._programs.prepare(program)

    def allocate(self, size: int) -> Buffer:
        with self._device.explain_errors():
            return self._heap.allocate(size)

    def write(self, buffer: Buffer, array: NDArray[Any]) -> None:
        self._fill(buffer, array.copy())

    def upload(self, array: NDArray[Any]) -> Buffer:
        self._fill(buffer := self.allocate(array.nbytes), np.ascontiguousarray(array))
        return buffer

    def _fill(self, buffer: Buffer, array: NDArray[Any]) -> None:
        if buffer.size:
            with self._device.explain_errors():
                self._queues.upload(buffer, array.reshape(-1).view(np.uint8))

    def read(self, buffer: Buffer) -> Bytes:
        if not buffer.size:
            return np.empty(0, np.uint8)
        with self._device.explain_errors():
            return self._queues.download(buffer).wait()

    def fetch(self, buffer: Buffer) -> Callable[[], Bytes]:
        with self._device.explain_errors():
            return self._queues.download_aside(buffer).wait

    def _begin_rounds(self) -> None:
        """They are in the same queue."""

    def _submit_round(self, launches: list[Launch], counter: Buffer) -> Arrival:
        for launch in launches:
            self._submit(launch)
        with self._device.explain_errors():
            return self._queues.download(counter)

    def _submit(self, launch: Launch) -> None:
        program, name, arguments, (columns, rows), (width, height) = launch
        size = columns + -columns % width, rows + -rows % height
        clock = self._clocks[program, name]
        arenas = (arena.memory if arena else self._no_arena for arena in self._heap.arenas)
        passed = *arenas, b"".join(map(_words, arguments)), np.uint32(clock.rate(columns * rows))
        with self._device.explain_errors():
            kernel, most = self._kernel(program, name)
            while width * height > most:  # A kernel with many registers gets smaller blocks.
                width, height = (width, height // 2) if height > 1 else (width // 2, 1)
            for number, value in enumerate(passed):
                kernel.set_arg(number, value)
            cl, queue, slowdown = self._device.cl, self._queues.work, clock.slowdown
            event = cl.enqueue_nd_range_kernel(queue, kernel, size, (width, height))
            self._queues.watch(event, lambda: clock.learn(slowdown, _seconds(event)))

    def _kernel(self, program: Program, name: str) -> tuple[Any, int]:
        """With the most threads that a block of it may have. It holds its arguments, so back ends
        cannot share it."""
        if (program, name) not in self._kernels:
            cl, handle = self._device.cl, self._device.handle
            kernel = cl.Kernel(self._programs.prepare(program).result(), name)
            most = kernel.get_work_group_info(cl.kernel_work_group_info.WORK_GROUP_SIZE, handle)
            self._kernels[program, name] = kernel, most
        return self._kernels[program, name]


def _words(argument: KernelArgument) -> bytes:
    if isinstance(argument, Buffer | int):
        value = argument.address if isinstance(argument, Buffer) else argument
        return value.to_bytes(WORD, "little", signed=True)
    return bytes(argument) + bytes(-len(bytes(argument)) % WORD)


def _seconds(event: Any) -> float:
    return float(event.profile.end - event.profile.start) * 1e-9
