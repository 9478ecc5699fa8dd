"""A device's two queues: one does all the work on the arenas, and one brings frames to the host.

OpenCL leaves it undefined what happens when two queues use one buffer at a time. So a frame is
first copied to a staging buffer of its own, and crosses the bus from there while kernels run.
"""

from collections import deque
from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np

from zoomer.backend.abi import Buffer
from zoomer.backend.base import Bytes, device_lost
from zoomer.backend.opencl.device import OpenClDevice
from zoomer.backend.opencl.heap import locate
from zoomer.backend.simt import Arrival

_SPARE_STAGING = 3  # Buffers.


class Queues:
    """Errors are pyopencl's, except those of an Arrival."""

    def __init__(self, device: OpenClDevice, context: Any) -> None:
        self._device, self._cl, self._context = device, device.cl, context
        timed = self._cl.command_queue_properties.PROFILING_ENABLE
        self.work = self._cl.CommandQueue(context, properties=timed)
        self._copying = self._cl.CommandQueue(context)
        self._pending: deque[tuple[Any, Callable[[], object] | None]] = deque()
        self._staging: deque[Any] = deque(maxlen=_SPARE_STAGING)
        self.waited = 0.0

    def create_memory(self, size: int) -> Any:
        """A driver finds the memory only at its first use, and that must not be a kernel's."""
        cl = self._cl
        try:
            memory = cl.Buffer(self._context, cl.mem_flags.READ_WRITE, size)
            cl.enqueue_copy(self.work, memory, np.zeros(1, np.uint8), dst_offset=size - 1)
        except cl.Error as error:  # Drivers do not agree on the status that means this.
            self._staging.clear()
            self.work.finish()  # This fails too, if the device is lost.
            raise MemoryError(f"{self._device.name} has no room for {size:,} bytes") from error
        return memory

    def watch(self, event: Any, afterwards: Callable[[], object] | None = None) -> None:
        """Keeps the event until it is done: letting go of a copy's would wait for the copy. A
        command that has failed is noticed here, whether or not anyone waits for it."""
        self._pending.append((event, afterwards))
        self._retire()

    def upload(self, buffer: Buffer, data: Bytes) -> None:
        """`data` has to stay as it is."""
        memory, offset = locate(buffer)
        copy = self._cl.enqueue_copy
        self.watch(copy(self.work, memory, data, dst_offset=offset, is_blocking=False))

    def download(self, buffer: Buffer) -> Arrival:
        """In turn with the kernels."""
        return self._download(self.work, *locate(buffer), buffer.size)

    def download_aside(self, buffer: Buffer) -> Arrival:
        (memory, offset), size = locate(buffer), buffer.size
        staging = self._take_staging(size)
        staged = self._cl.enqueue_copy(
            self.work, staging, memory, src_offset=offset, byte_count=size
        )
        self.watch(staged)
        self.work.flush()  # Or the other queue might wait for ever.
        afterwards = partial(self._staging.append, staging)
        return self._download(self._copying, staging, 0, size, [staged], afterwards)

    def _take_staging(self, size: int) -> Any:
        self._retire()
        for _ in range(len(self._staging)):
            if size <= (staging := self._staging.popleft()).size <= 2 * size:
                return staging
            self._staging.append(staging)
        return self._cl.Buffer(self._context, self._cl.mem_flags.READ_WRITE, size)

    def _download(
        self,
        queue: Any,
        memory: Any,
        offset: int,
        size: int,
        after: list[Any] | None = None,
        afterwards: Callable[[], object] | None = None,
    ) -> Arrival:
        array = np.empty(size, np.uint8)
        event = self._cl.enqueue_copy(
            queue, array, memory, src_offset=offset, wait_for=after, is_blocking=False
        )
        queue.flush()
        self.watch(event, afterwards)

        def is_done() -> bool:
            with self._device.explain_errors():
                return self._is_done(event)

        def wait() -> Bytes:
            began = perf_counter()
            with self._device.explain_errors():
                event.wait()
                self._retire()
            self.waited += perf_counter() - began
            return array

        return Arrival(is_done, wait)

    def _retire(self) -> None:
        while self._pending and self._is_done(self._pending[0][0]):
            if afterwards := self._pending.popleft()[1]:
                afterwards()

    def _is_done(self, event: Any) -> bool:
        status: int = event.command_execution_status
        if status < 0:
            raise device_lost(self._device.name, RuntimeError(f"a command ended with {status}"))
        return bool(status == self._cl.command_execution_status.COMPLETE)
