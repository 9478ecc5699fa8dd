from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from zoomer.backend.opencl.heap import ARENAS, Heap, locate

MB = 1 << 20


def heap_of(limit, largest=None, create=lambda size: object()):
    return Heap(create, limit=limit, largest=largest or limit // 4)


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 3 * MB), st.integers(0, 30)), max_size=60))
def test_buffers_never_overlap_and_all_comes_back(steps):
    heap, live = heap_of(1024 * MB), []
    for size, victim in steps:
        live.append(heap.allocate(size))
        del live[victim : victim + 1]
        spans = sorted((it.address, it.address + max(it.size, 1)) for it in live)
        assert all(end <= start for (_, end), (start, _) in pairwise(spans))
        assert all(it.address % 256 == 0 for it in live)
        assert all(0 <= locate(it)[1] <= it.owner.arena.size - it.size for it in live)
    live.clear()
    whole = [heap.allocate(256 * MB) for _ in range(4)]
    assert heap.held == sum(it.size for it in whole)


def test_it_starts_small_and_can_still_take_the_whole_device():
    heap = heap_of(1024 * MB)
    buffers = [heap.allocate(MB)]
    assert heap.held == 16 * MB
    buffers += [heap.allocate(MB) for _ in range(1023)]
    assert len({locate(it)[0] for it in buffers}) == ARENAS
    with pytest.raises(MemoryError):
        heap.allocate(1)


def test_freed_neighbours_serve_one_larger_buffer():
    heap = heap_of(1024 * MB)
    first, second, third, _last = (heap.allocate(4 * MB) for _ in range(4))
    address = first.address
    del third, first, second
    assert (heap.allocate(12 * MB).address, heap.held) == (address, 16 * MB)


def test_a_part_keeps_its_buffer():
    heap = heap_of(1024 * MB)
    part = heap.allocate(MB).part(10, 10)
    assert heap.allocate(MB).address >= part.address + MB - 10


def test_a_buffer_beyond_the_devices_largest_is_a_memory_error():
    with pytest.raises(MemoryError):
        heap_of(1024 * MB).allocate(257 * MB)


def test_it_asks_for_less_when_the_driver_refuses():
    def create(size):
        if size > 3 * MB:
            raise MemoryError

    heap = heap_of(1024 * MB, create=create)
    assert heap.allocate(3 * MB).size == heap.held == 3 * MB
    with pytest.raises(MemoryError):
        heap.allocate(4 * MB)
