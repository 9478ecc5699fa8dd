"""The CUDA back end: all work stays on one GPU."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zoomer.backend.abi import Buffer
from zoomer.backend.base import Bytes, Unusable, gist
from zoomer.backend.cuda.device import Device
from zoomer.backend.cuda.installation import reinstall_advice
from zoomer.backend.cuda.kernels import Kernels
from zoomer.backend.cuda.pool import DevicePool
from zoomer.backend.cuda.streams import Streams, bytes_of
from zoomer.backend.program import Program
from zoomer.backend.simt import THREADS, Arrival, Launch, SimtBackend

_PATCHES_A_PROCESSOR = 8
_SLOW_DOUBLE = 8  # Float64 costs 2 or 3 float32 operations on some GPUs, and 32 or 64 on the rest.

# Four warps for each of a multiprocessor's schedulers. More would hide little further latency, and
# would each get fewer samples, so that more of their time went on waiting for the last one.
_BLOCKS_A_PROCESSOR = 4


class CudaBackend(SimtBackend):
    """Queues kernels and copies on one GPU's streams. Rounds have a stream of their own."""

    name = "cuda"
    is_gpu = True

    def __init__(self, index: int = 0) -> None:
        """Raises Unusable unless the GPU compiles and runs a kernel."""
        try:
            self._device = device = Device(index)
            super().__init__(
                memory=device.memory,
                busy_patches=_PATCHES_A_PROCESSOR * device.processors,
                resident=_BLOCKS_A_PROCESSOR * device.processors * THREADS,
                block=THREADS,
            )
            self._kernels = Kernels(device)
            with device.activate():
                self._streams, self._pool = Streams(device), DevicePool(device.cupy)
            self._try_kernel()
        except Unusable:
            raise
        except MemoryError as error:
            raise Unusable("the GPU's memory is full; to see why, run: nvidia-smi") from error
        except Exception as error:  # CuPy loads its libraries late, and fails in many ways.
            reason = gist(error.__cause__ or error)
            raise Unusable(f"a trial kernel failed ({reason}); {reinstall_advice()}") from error
        self.description = f"CUDA, {device.name}, {device.memory / 2**30:.0f} GB"
        self.identity = f"{self.description}, {device.processors} multiprocessors"
        self.prefers_single = device.double_cost >= _SLOW_DOUBLE
        self.nvenc_device = index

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
            array = self._pool.allocate(size)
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
            return streams.download(buffer, streams.copying).wait

    def _submit(self, launch: Launch) -> None:
        with self._use_device():
            self._kernels.run(launch)

    def _begin_rounds(self) -> None:
        with self._use_device():
            self._streams.follow(self._streams.iteration)

    def _submit_round(self, launches: list[Launch], counter: Buffer) -> Arrival:
        stream = self._streams.iteration
        with self._use_device(stream):
            try:
                for launch in launches:
                    self._kernels.run(launch)
                return self._streams.download(counter, stream)
            finally:
                self._streams.hold(stream, launches)

    @contextmanager
    def _use_device(self, stream: Any = None) -> Iterator[None]:
        try:
            with self._device.activate(stream):
                yield
        except MemoryError:
            self._release()
            raise

    def _release(self) -> None:
        with self._device.activate():
            self._streams.drain()
            self._pool.release()
            self._device.cupy.get_default_pinned_memory_pool().free_all_blocks()
