"""A script that runs the doctor's checks with a slab of its own for each buffer. Oclgrind sees only
slabs, so in a shared one a kernel could overrun its buffer unnoticed."""

import re
import sys

from zoomer.backend import Program, pack
from zoomer.backend.choice import open_backend
from zoomer.backend.opencl import heap, programs
from zoomer.doctor.checks import checks

SLABS = 48


def separate_buffers():
    heap.SLABS, heap._ALIGNMENT = SLABS, 1
    source_of = programs.opencl_source

    def add_exact_slab(self, room):
        self._limit, self._largest = 1 << 40, room
        return add_slab(self, room)

    add_slab, heap.Heap._add_slab = heap.Heap._add_slab, add_exact_slab
    heap.Heap._best_fit = lambda *_: None

    def with_more_slabs(program):
        every = " ".join(f"apply({number})" for number in range(SLABS))
        source, count = re.subn(r"apply\(0\) .* apply\(7\)", every, source_of(program))
        assert count == 1
        return source

    programs.opencl_source = with_more_slabs


def overrun(backend):
    """Shows that Oclgrind is listening."""
    program, short = Program.of("frame", SINGLE=1, ALPHA=0), backend.zeros(4)
    members = {"from": short, "to": backend.zeros(1024), "length": 2, "stride": 64, "bit_depth": 8}
    backend.launch(program, "subsample_down", pack("Subsample", program, **members), 1, 1)
    backend.read(short)


if __name__ == "__main__":
    separate_buffers()
    backend = open_backend("opencl")
    print(backend.description)
    if sys.argv[1:] == ["overrun"]:
        overrun(backend)
    else:
        print(*checks(backend), sep="\n")
