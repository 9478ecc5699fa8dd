"""Device arrays, streams and events. Only what the back end uses exists."""

import weakref
from dataclasses import dataclass

import numpy as np

from tests.standin.machine import POISON, CUDARuntimeError, OutOfMemoryError, Queue, require


class Event:
    def __init__(self, queue):
        self._queue, self._reached = queue, False
        queue.add(lambda: setattr(self, "_reached", True))

    @property
    def done(self):
        self._queue.machine.check_health()
        return self._reached

    def synchronize(self):
        self._queue.machine.check_health()
        self._queue.machine.timeline.append("wait")
        self._queue.run(until=lambda: self._reached)


class _Streamlike:
    def __enter__(self):
        self._machine.current.streams += (self,)

    def __exit__(self, *_):
        self._machine.current.streams = self._machine.current.streams[:-1]

    def record(self):
        return Event(self._own_queue())

    def wait_event(self, event):
        self._own_queue().add(lambda: event._queue.run(until=lambda: event._reached))

    def synchronize(self):
        self.record().synchronize()


class NullStream(_Streamlike):
    def __init__(self, machine):
        self._machine = machine

    def _own_queue(self):
        return self._machine.null_stream


class Stream(_Streamlike):
    _machine = None

    def __init__(self, *, non_blocking):
        require(non_blocking, "a blocking stream cannot overlap with the null stream")
        self._queue = Queue(self._machine, current_queue(self._machine).device)
        self._machine.streams.append(self._queue)

    def _own_queue(self):
        require(self._queue.device == self._machine.current.device, "another device's stream")
        return self._queue


def current_queue(machine):
    """A caller's thread may have any device and stream current, so both have to be entered."""
    require(machine.current.streams, "this thread has not chosen its stream")
    return machine.current.streams[-1]._own_queue()


class MemoryPointer:
    """Holding one keeps its block allocated. Pending work holds only the block."""

    def __init__(self, machine, block, offset=0, base=None):
        self._machine, self._block, self._offset, self._base = machine, block, offset, base
        self.ptr = block.address + offset

    def memset_async(self, value, size):
        target = self._bytes(size)
        current_queue(self._machine).add(lambda: target().fill(value))

    def copy_from_device_async(self, src, size):
        target, source = self._bytes(size), src._bytes(size)
        current_queue(self._machine).add(lambda: np.copyto(target(), source()))

    def _bytes(self, size):
        """Gives the bytes once the work that needs them runs."""
        block, start = self._block, self._offset
        self._machine.check_health()
        require(block.device == self._machine.current.device, "another device's memory")
        require(start + size <= len(block.bytes), "a copy passes the end of its buffer")

        def reach():
            require(not block.freed, "device memory was freed during a copy")
            return block.bytes[start : start + size]

        return reach


class DeviceArray:
    """Of bytes."""

    def __init__(self, data, nbytes):
        self.data, self.nbytes = data, nbytes

    def __array__(self, *_, **__):
        raise TypeError("Implicit conversion to a NumPy array is not allowed")

    def __getitem__(self, part):
        require(0 <= part.start <= part.stop <= self.nbytes and not part.step, f"bad {part}")
        data = self.data
        within = MemoryPointer(data._machine, data._block, data._offset + part.start, data)
        return DeviceArray(within, part.stop - part.start)

    def set(self, arr):
        self._check_host(arr)
        # The driver copies ordinary memory aside at once, and reads pinned memory in its turn.
        target, staged = self.data._bytes(self.nbytes), arr.copy()
        source = weakref.ref(arr) if isinstance(arr, Pinned) else lambda: staged

        def copy():
            require(source() is not None, "pinned memory was freed during a copy")
            np.copyto(target(), source())

        current_queue(self.data._machine).add(copy)

    def get(self, stream=None, *, out=None, blocking=True):
        queue = stream._own_queue() if stream else current_queue(self.data._machine)
        require(blocking or isinstance(out, Pinned), "only a copy to pinned memory can overlap")
        out = np.empty(self.nbytes, np.uint8) if out is None else out
        self._check_host(out)
        out[:] = POISON
        source, target = self.data._bytes(self.nbytes), weakref.ref(out)

        def copy():
            require(target() is not None, "pinned memory was freed during a copy")
            np.copyto(target(), source())

        queue.add(copy)
        if blocking:
            Event(queue).synchronize()
        return out

    def _check_host(self, array):
        require(isinstance(array, np.ndarray) and array.flags.c_contiguous, "not a plain array")
        require((array.dtype, array.shape) == (np.uint8, (self.nbytes,)), "the arrays differ")


class Pinned(np.ndarray):
    def copy(self):
        return np.array(self)


@dataclass(eq=False)
class _Kept:
    """What the pool has got from the device in one piece."""

    size: int
    used: int = 0


class MemoryPool:
    """As CuPy's, it keeps what is freed, splits it for smaller buffers, and asks the device if
    nothing is large enough. Only when told to does it give back the pieces that are unused."""

    _machine = None

    def __init__(self):
        self._kept, self._limit = [], self._machine.pool_limit

    def malloc(self, size):
        machine = self._machine
        require(current_queue(machine) is machine.null_stream, "CuPy's pool is one for each stream")
        machine.check_health()
        fitting = (kept for kept in self._kept if kept.size - kept.used >= size)
        kept = min(fitting, key=lambda it: it.size - it.used, default=None) or self._grow(size)
        kept.used += size
        pointer = MemoryPointer(machine, block := machine.allocate(size))
        weakref.finalize(pointer, self._take_back, block, kept).atexit = False
        return pointer

    def _grow(self, size):
        if self._limit and self.total_bytes() + size > self._limit:
            raise OutOfMemoryError(f"Out of memory allocating {size:,} bytes, by the limit")
        self._machine.claim(size)
        self._kept.append(_Kept(size))
        return self._kept[-1]

    def _take_back(self, block, kept):
        self._machine.free(block)
        kept.used -= len(block.bytes)

    def free_all_blocks(self):
        self._machine.releases += 1
        self._machine.used -= sum(kept.size for kept in self._kept if not kept.used)
        self._kept = [kept for kept in self._kept if kept.used]

    def __del__(self):
        self._machine.used -= self.total_bytes()

    def set_limit(self, size):
        self._limit = size

    def get_limit(self):
        return self._limit

    def total_bytes(self):
        return sum(kept.size for kept in self._kept)

    def used_bytes(self):
        return sum(kept.used for kept in self._kept)


def array_on(shape, dtype, memptr):
    require(dtype is np.uint8, "only arrays of bytes are modelled")
    return DeviceArray(memptr, shape)


def empty_pinned(machine, shape, dtype):
    if machine.pinned_memory_fails:
        raise CUDARuntimeError(2)
    return np.full(shape, POISON, dtype).view(Pinned)
