"""Samples in the order in which they compress well: kernels/iterate/packing.h."""

import numpy as np

from zoomer.backend import AREA, SIDE, Backend, Buffer, Program, pack, record_type
from zoomer.backend.base import Bytes
from zoomer.sampler.job import Outputs, Patches

PACKING = Program.of("packing", SINGLE=1, **Outputs().defines)


def pack_samples(backend: Backend, patches: Patches, outputs: Outputs) -> Bytes:
    """The planes may lie in scarce memory."""
    planes = backend.allocate(len(patches) * outputs.block.itemsize)
    _launch(backend, "pack_samples", patches, planes)
    return backend.fetch(planes)()


def unpack_samples(backend: Backend, planes: Bytes, patches: Patches) -> None:
    """Patches whose address is 0 are left out."""
    _launch(backend, "unpack_samples", patches, backend.upload(planes))


def _launch(backend: Backend, kernel: str, patches: Patches, planes: Buffer) -> None:
    table = np.ascontiguousarray(patches.records["samples"]).view(record_type("Address", PACKING))
    job = pack(
        "Packing", PACKING, patches=backend.upload(table), planes=planes, patch_count=len(table)
    )
    job.buffers |= patches.named_buffers
    words = planes.size // (4 * AREA * len(table))
    backend.launch(PACKING, kernel, job, words * SIDE, len(table))
