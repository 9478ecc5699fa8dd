"""Shares out a device's memory from a few large buffers, the slabs. Every kernel gets them all.

The slabs are few because a kernel has to look through them to resolve an address. So each is about
as large as all before it, and they can still take the whole device.
"""

import weakref
from bisect import bisect_left
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from zoomer.backend.abi import Buffer

# As in kernels/opencl/runtime.cl.
SLABS = 8
_FIRST_TAG, _TAG_SHIFT, _FIRST_OFFSET = 0x5A5A50, 40, 1 << 39

_ALIGNMENT = 256
_FIRST_SHARE = 64  # A buffer may be limited to a quarter of the memory: 1+1+2+4+8+16+16+16 = 64.


@dataclass(eq=False)
class Slab:
    memory: Any
    address: int
    size: int
    gaps: list[tuple[int, int]]
    """Where each free stretch starts and stops, in order. No two touch."""

    @property
    def is_empty(self) -> bool:
        return self.gaps == [(0, self.size)]

    def take(self, gap: int, size: int) -> int:
        start, stop = self.gaps[gap]
        self.gaps[gap : gap + 1] = [(start + size, stop)] * (start + size < stop)
        return start

    def give_back(self, start: int, stop: int) -> None:
        first = last = bisect_left(self.gaps, (start, stop))
        if first and self.gaps[first - 1][1] == start:
            first, start = first - 1, self.gaps[first - 1][0]
        if last < len(self.gaps) and self.gaps[last][0] == stop:
            last, stop = last + 1, self.gaps[last][1]
        self.gaps[first:last] = [(start, stop)]


@dataclass(eq=False)
class Lease:
    """A Buffer's owner. When it goes, its bytes may be given out again at once: the device does
    its work in order, so whatever was queued for them comes first."""

    slab: Slab


class Heap:
    """Best fit, with neighbouring gaps joined."""

    def __init__(self, create: Callable[[int], Any], *, limit: int, largest: int) -> None:
        """`create` makes a slab's memory, or raises MemoryError. All together stay within `limit`
        bytes, and each within `largest`."""
        self._create, self._limit, self._largest = create, limit, largest
        self.slabs: list[Slab | None] = [None] * SLABS
        self._returned: deque[tuple[Slab, int, int]] = deque()  # Any thread may add to it.

    @property
    def held(self) -> int:
        return sum(slab.size for slab in self.slabs if slab)

    def allocate(self, size: int) -> Buffer:
        while self._returned:
            slab, start, stop = self._returned.popleft()
            slab.give_back(start, stop)
        room = max(_ALIGNMENT, size + -size % _ALIGNMENT)
        slab, gap = self._best_fit(room) or (self._add_slab(room), 0)
        start, lease = slab.take(gap, room), Lease(slab)
        weakref.finalize(lease, self._returned.append, (slab, start, start + room)).atexit = False
        return Buffer(lease, slab.address + start, size)

    def _best_fit(self, room: int) -> tuple[Slab, int] | None:
        fits = (
            (stop - start, slab, gap)
            for slab in filter(None, self.slabs)
            for gap, (start, stop) in enumerate(slab.gaps)
            if stop - start >= room
        )
        best = min(fits, key=lambda fit: fit[0], default=None)
        return best and best[1:]

    def _add_slab(self, room: int) -> Slab:
        self.slabs = [None if slab and slab.is_empty else slab for slab in self.slabs]
        most = min(self._largest, self._limit - self.held)
        if room > most or None not in self.slabs:
            raise MemoryError(f"no room for {room:,} bytes beside {self.held:,}")
        size = min(max(room, self.held, self._limit // _FIRST_SHARE), most)
        while True:
            size -= size % _ALIGNMENT
            try:
                memory = self._create(size)
                break
            except MemoryError:  # Other programs have more of it than was left for them.
                if size == room:
                    raise
                size = max(room, size // 2)
        number = self.slabs.index(None)
        address = (_FIRST_TAG + number) << _TAG_SHIFT | _FIRST_OFFSET
        self.slabs[number] = slab = Slab(memory, address, size, [(0, size)])
        return slab


def locate(buffer: Buffer) -> tuple[Any, int]:
    """Its slab's memory, and its offset there."""
    slab: Slab = buffer.owner.slab
    return slab.memory, buffer.address - slab.address
