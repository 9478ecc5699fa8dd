"""Computes patches of samples, by the cheapest method that is exact at their spacing."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

from gmpy2 import mpq

from zoomer.backend import Backend, Iteration
from zoomer.planner import stretch_of
from zoomer.planner.linear import LinearMap
from zoomer.reference import Anchors, DynamicalSystem, References, Tables
from zoomer.reference.constant import is_clear_around_constant
from zoomer.reference.reference import start_compiling
from zoomer.reference.system import magnitude, to_floats
from zoomer.sampler.job import (
    SQUARES,
    Grid,
    Outputs,
    Patches,
    has_cycle_proofs,
    pack_job,
    take_shortcut,
)
from zoomer.sampler.precision import most_stretch_in_single
from zoomer.sampler.relay import Relay
from zoomer.sampler.shortcuts import LEAST_STEPS, Shortcuts
from zoomer.sampler.slowness import SlownessHint
from zoomer.scene import Point, Scene
from zoomer.support.progress import Progress

# log2 of the finest spacing for direct iteration. Rounding then moves a sample by about 1e-4 of
# its spacing in float64, and 5e-4 in float32.
_FINEST_DIRECT = {False: -39, True: -12}

# Float32 rounds a Julia set's constant by 2^-25. Where constants within 2^-16 of it fare alike,
# that changes a count by about 2^-9.
_CLEARANCE_IN_SINGLE = -16

# Beyond this every orbit escapes within a few steps, and there is no structure to resolve.
_FAR = 1024

# Float32 may move a sample by a share of its pixel. A smaller picture than this is still held to
# the pixels of this one, which costs it little.
_LEAST_SIDE = 128

_PROOFS_PAY_FROM = 4096  # The maxiter from which squares are proved interior before their samples.

_WIDEST_SHORTCUT = -8  # log2 of a view's radius. In a wider one, c is too large for any skip.


@dataclass(frozen=True)
class Computation:
    """Patches that are being computed."""

    iteration: Iteration | None
    pulse: Callable[[float], None]
    """Takes the share that is done."""
    afterwards: Sequence[Callable[[], None]] = ()

    def poll(self) -> bool:
        return self.iteration is None or self.iteration.poll()

    def wait(self, report: Callable[[float], None] | None = None) -> None:
        """`report` hears what share is done, which stays below 1."""
        if iteration := self.iteration:

            def pulse() -> None:
                self.pulse(iteration.share)
                if report and iteration.share < 1:
                    report(iteration.share)

            iteration.wait(pulse)
        for step in self.afterwards:
            step()


class SampleStore(Protocol):
    """Where samples are kept between runs."""

    @property
    def has_released(self) -> bool:
        """Whether any are in the format of an earlier release."""

    def holds_released(self, grid: Grid) -> bool:
        """Whether some of this grid's are."""

    def restore(self, grid: Grid, maxiter: int, patches: Patches) -> Patches:
        """Fill the patches that are stored with enough iterations and outputs; return the rest."""

    def keep(self, grid: Grid, maxiter: int, patches: Patches) -> None:
        """Store patches that have been computed."""


class Engine:
    """Starts iteration jobs on a back end, for one scene and set of outputs.

    It chooses each grid's method and precision, and provides the reference's tables. With `single`
    a grid takes float32 wherever that is exact.
    """

    def __init__(
        self,
        scene: Scene,
        backend: Backend,
        *,
        single: bool,
        outputs: Outputs,
        progress: Progress,
        references: References,
        kept: SampleStore | None = None,
        seeks_cycles: bool = True,
    ) -> None:
        self.scene, self.backend, self.single, self.outputs = scene, backend, single, outputs
        self.progress = progress
        self.samples_iterated = 0
        self._slowness = SlownessHint(progress)
        self.kept, self._seeks_cycles = kept, seeks_cycles
        self._anchors = Anchors(scene)
        self._references = references
        self._most_stretch = most_stretch_in_single(scene)
        self._corner = corner = max(scene.size) / min(scene.size) + 1
        self._extent = 4 * max(
            magnitude(key.center) + corner * float(key.zoom) * stretch_of(key).factor
            for key in scene.keyframes
        )
        self._shortcuts = Shortcuts(references, progress, self._extent, single=single)

    def grid(
        self,
        system: DynamicalSystem,
        place: Point,
        *,
        depth: int,
        exponent: int,
        spacing: int,
        stretch: LinearMap,
        maxiter: int,
        slack: mpq | int = 0,
        double: bool = False,
    ) -> Grid:
        """For samples 2^spacing apart before the stretch. They lie within `slack` of `place`, in
        a view of radius 2^depth."""
        is_near = max(map(magnitude, (place, system.fixed))) <= _FAR
        anchor = partial(self._references.anchor, system, self._anchors, place, depth, slack)
        spacing -= math.floor(2 * math.log2(stretch.factor) + 0.5)
        x, y = to_floats(place)
        # Further out, a first step could overflow float32.
        single = self.single and not double and is_near and depth <= math.log2(_FAR / self._corner)
        grid = Grid(system, (mpq(x), mpq(y)), None, exponent, stretch=stretch, single=single)
        if single and stretch.factor > self._most_stretch:
            if _resolves(grid, spacing):
                return grid  # With no shortcut, which would be perturbation.
            grid = replace(grid, single=False)
        if not _resolves(grid, spacing):
            found = anchor() if is_near else None
            return replace(grid, origin=found.place if found else place, anchor=found)
        may_pay = is_near and maxiter > LEAST_STEPS and depth <= _WIDEST_SHORTCUT
        if may_pay and self._shortcuts.pays(system, found := anchor(), depth, maxiter):
            return replace(grid, shortcut=found)
        return grid

    def prepare(self, grid: Grid) -> None:
        """Start compiling while the caller does other things."""
        program = grid.program(self.outputs)
        self._backend_for(grid).prepare([program])
        if grid.anchor:
            start_compiling(grid.system, program)

    def start(self, grid: Grid, maxiter: int, patches: Patches) -> Computation:
        """Samples may hold counts above `maxiter`, if they were kept from a run with more."""
        if self.kept:
            patches = self.kept.restore(grid, maxiter, patches)
        if not patches:
            return Computation(None, lambda _: None)
        afterwards: list[Callable[[], None]] = []
        if self.kept:
            afterwards.append(partial(self.kept.keep, grid, maxiter, patches))
        if (backend := self._backend_for(grid)) is not self.backend:
            relay = Relay.of(backend, self.backend, patches, self.outputs.block.itemsize)
            patches, afterwards = relay.stand_ins, [relay.deliver, *afterwards]
        samples = int((patches.records["width"] * patches.records["height"]).sum())
        self.samples_iterated += samples
        pulse = self._slowness.watch(samples, maxiter)
        return Computation(self._iterate(grid, maxiter, patches), pulse, afterwards)

    def _backend_for(self, grid: Grid) -> Backend:
        return (not grid.single and self.backend.for_double) or self.backend

    def _iterate(self, grid: Grid, maxiter: int, patches: Patches) -> Iteration:
        grid, patches = take_shortcut(grid, patches)
        self.prepare(grid)
        backend, program = self._backend_for(grid), grid.program(self.outputs)
        tables, proofs = self.tables(grid, maxiter), None
        if grid.is_resampled and maxiter >= _PROOFS_PAY_FROM and has_cycle_proofs(grid, tables):
            proofs = backend.allocate(SQUARES * len(patches))
        job = pack_job(
            backend,
            program,
            grid,
            patches,
            tables,
            maxiter=maxiter,
            seeks_cycles=self._seeks_cycles,
            coarseness=max(1, _LEAST_SIDE / min(self.scene.size)) if grid.single else 1,
            proofs=proofs,
        )
        if proofs:
            proving = grid.system.program("components", SINGLE=grid.single)
            backend.launch(proving, "prove_squares", job, SQUARES, len(patches))
        return backend.start(program, job)

    def tables(self, grid: Grid, maxiter: int) -> Tables:
        if grid.anchor is None:
            return Tables(deferred=grid.system.never_returns(self._extent))
        reference = self._references.at(grid.system, grid.anchor)
        program = grid.program(self.outputs)
        return reference.tables(self._backend_for(grid), program, maxiter, self.progress)


def _resolves(grid: Grid, spacing: int) -> bool:
    """Whether direct iteration is exact for samples 2^spacing apart."""
    system, finest = grid.system, _FINEST_DIRECT[grid.single]
    if not system.is_julia:
        return spacing >= finest
    # Near the critical point, a Julia set's first step squeezes its samples together.
    power, clearances = system.power, [_CLEARANCE_IN_SINGLE] * (grid.single and spacing < 0)
    if spacing + min(0, spacing + 6) * (power - 1) < finest:
        return False
    if spacing * power < finest:
        # Those that land this near the constant are not resolved, so the set must not be there.
        clearances.append(math.ceil((finest - spacing) * power / (power - 1)))
    return not clearances or is_clear_around_constant(system, max(clearances))
