"""Whether perturbation is cheaper than direct iteration, in a view that either would resolve.

A few samples around the reference are tried on the CPU. Their work is counted, not timed, so the
answer follows from the scene.
"""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from zoomer.backend import Buffer, record_type
from zoomer.backend.cpu import CpuBackend, host_buffer
from zoomer.progress import Progress
from zoomer.reference import Anchor, DynamicalSystem, References, Tables
from zoomer.sampler.job import Grid, Outputs, Patches, pack_job

# In direct steps. A sample takes about this long by perturbation, however much is skipped.
LEAST_STEPS = 1536
_PLAIN_STEP = 4  # One of perturbation, with its share of the idle lanes.

_FIRST_LIMIT, _LAST_LIMIT = 1 << 14, 1 << 22
_RADIUS_BITS = 9  # From the trial's spacing to its radius.
_SIDE = 4  # Of a patch: a packet's samples. There are as many patches.


class Shortcuts:
    """The answers for one scene."""

    def __init__(self, references: References, progress: Progress, extent: float) -> None:
        self._references, self._progress, self._extent = references, progress, extent
        self._answers: dict[tuple[DynamicalSystem, Anchor, int, int], bool] = {}

    def pays(self, system: DynamicalSystem, anchor: Anchor, depth: int, maxiter: int) -> bool:
        """For a view of radius 2^depth."""
        key = system, anchor, depth, min(1 << maxiter.bit_length() // 2 * 2, _LAST_LIMIT)
        if key not in self._answers:
            self._answers[key] = self._try(*key)
        return self._answers[key]

    @cached_property
    def _cpu(self) -> CpuBackend:
        return CpuBackend()

    def _try(self, system: DynamicalSystem, anchor: Anchor, depth: int, maxiter: int) -> bool:
        exponent, limit = depth - _RADIUS_BITS, min(maxiter, _FIRST_LIMIT)
        samples = self._iterate(Grid(system, anchor.place, None, exponent), limit)
        count, proved = (samples[name][:, :_SIDE, :_SIDE] for name in ("count", "excess"))
        if np.where(count | (proved > 0), count, limit).mean() < LEAST_STEPS:
            return False
        grid = Grid(system, anchor.place, anchor, exponent)
        tally = np.zeros((), record_type("Tally", system.program("perturb")))
        self._iterate(grid, maxiter, host_buffer(tally))
        return bool(tally["work"] * _PLAIN_STEP < tally["steps"])

    def _iterate(self, grid: Grid, maxiter: int, tally: Buffer | None = None) -> NDArray[np.void]:
        cpu, outputs, turns = self._cpu, Outputs(), np.arange(_SIDE**2) + 0.5
        # A sunflower's spiral covers the disc evenly.
        places = np.sqrt(turns / len(turns)) * np.exp(1j * math.pi * (3 - math.sqrt(5)) * turns)
        places *= 2 << _RADIUS_BITS
        samples = cpu.allocate(len(turns) * outputs.block.itemsize)
        addresses = samples.address + outputs.block.itemsize * np.arange(len(turns))
        patches = Patches.of(
            [samples], x=places.real, y=places.imag, samples=addresses, width=_SIDE, height=_SIDE
        )
        program = grid.program(outputs, single=False)
        tables = Tables(deferred=grid.system.never_returns(self._extent))
        if grid.anchor:
            cpu.prepare([program])
            reference = self._references.at(grid.system, grid.anchor)
            tables = reference.tables(cpu, program, maxiter, self._progress)
        job = pack_job(
            cpu, program, grid, patches, tables, maxiter=maxiter, seeks_cycles=True, tally=tally
        )
        cpu.start(program, job).wait(self._progress.pulse)
        return cpu.read(samples).view(outputs.block)
