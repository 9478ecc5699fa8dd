"""Patches that one back end computes for another."""

from dataclasses import dataclass

import numpy as np

from zoomer.backend import Backend
from zoomer.sampler.job import Patches


@dataclass(frozen=True)
class Relay:
    """`stand_ins` are the same patches as `wanted`, side by side in the memory of `source`."""

    source: Backend
    target: Backend
    wanted: Patches
    stand_ins: Patches
    block_bytes: int

    @staticmethod
    def of(source: Backend, target: Backend, wanted: Patches, block_bytes: int) -> "Relay":
        samples, records = source.allocate(len(wanted) * block_bytes), wanted.records.copy()
        records["samples"] = samples.address + block_bytes * np.arange(len(wanted))
        return Relay(source, target, wanted, Patches(records, [samples]), block_bytes)

    def deliver(self) -> None:
        """Once they are computed. Blocks that follow each other in a buffer go in one copy."""
        blocks = self.source.fetch(self.stand_ins.buffers[0])().reshape(-1, self.block_bytes)
        addresses = self.wanted.records["samples"].astype(np.int64)
        begins_buffer = np.isin(addresses[1:], [buffer.address for buffer in self.wanted.buffers])
        breaks = np.flatnonzero((np.diff(addresses) != self.block_bytes) | begins_buffer) + 1
        for first, run in zip([0, *breaks], np.split(blocks, breaks), strict=True):
            self.target.write(self.wanted.block(first, run.nbytes), run)
