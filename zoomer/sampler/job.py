"""What an iteration kernel is asked to do: patches of a grid, and the outputs that are wanted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from zoomer.backend import SIDE, Arguments, Backend, Buffer, Program, pack, record_type
from zoomer.planner.linear import IDENTITY, LinearMap
from zoomer.reference import Anchor, DynamicalSystem, Tables
from zoomer.reference.anchors import power_of_two
from zoomer.reference.system import to_floats
from zoomer.scene import Point

Vector = tuple[float, float]


@dataclass(frozen=True)
class Outputs:
    """What is computed for each sample beyond its counts. Each costs nothing unless it is asked
    for.
    """

    distance: bool = False
    stripes: int = 0
    """The density of the stripe average, or 0."""
    trap: int = 0
    """The shape of the orbit trap, as in kernels/texture.h, or 0."""
    interior: bool = False
    """The cycles of interior samples. Only with `distance`."""

    @property
    def defines(self) -> dict[str, int]:
        return {name.upper(): value for name, value in vars(self).items()}

    @property
    def block(self) -> np.dtype[np.void]:
        """`SampleBlock` of kernels/samples.h."""
        planes = ["excess", *["offset_x", "offset_y"] * self.distance, *["stripe"][: self.stripes]]
        planes += [*["trap"][: self.trap], *["period", "depth"] * self.interior]
        shape = (SIDE, SIDE)
        return np.dtype([("count", "<i8", shape), *((name, "<f4", shape) for name in planes)])

    def serve(self, wanted: "Outputs") -> bool:
        return all(value in (0, vars(self)[name]) for name, value in vars(wanted).items())


@dataclass(frozen=True)
class Grid:
    """A lattice. Patches lie at offsets from `origin`; all lengths are in units of 2^exponent."""

    system: DynamicalSystem
    origin: Point
    anchor: Anchor | None
    """The reference orbit at `origin`, or None for direct iteration."""
    exponent: int
    right: Vector = (1.0, 0.0)
    down: Vector = (0.0, 1.0)
    shortcut: Anchor | None = None
    """A reference that is not needed at this spacing, but whose skips save time."""
    stretch: LinearMap = IDENTITY
    """That of the picture, in which distances are measured."""
    single: bool = False
    """Whether its samples are iterated in float32. Their blocks are alike either way."""

    def program(self, outputs: Outputs) -> Program:
        method = "perturb" if self.anchor or self.shortcut else "direct"
        return self.system.program(method, SINGLE=self.single, **outputs.defines)


@dataclass(frozen=True)
class Patches:
    """`Patch` records of kernels/job.h, and the buffers in which their samples lie."""

    records: NDArray[np.void]
    buffers: Sequence[Buffer]

    @staticmethod
    def of(buffers: Sequence[Buffer], **members: ArrayLike) -> "Patches":
        records = np.empty(np.shape(members["samples"]), record_type("Patch", Program.of("direct")))
        for name in records.dtype.names or ():
            records[name] = members[name]
        return Patches(records.ravel(), buffers)

    def __len__(self) -> int:
        return len(self.records)

    def block(self, index: int, size: int) -> Buffer:
        """One patch's samples."""
        address = int(self.records["samples"][index])
        whole = next(b for b in self.buffers if b.address <= address < b.address + b.size)
        return whole.part(address - whole.address, size)


def take_shortcut(grid: Grid, patches: Patches) -> tuple[Grid, Patches]:
    """The same samples, counted from the grid's shortcut if it has one."""
    if not (anchor := grid.shortcut):
        return grid, patches
    records, unit = patches.records.copy(), power_of_two(grid.exponent)
    for axis, old, new in zip("xy", grid.origin, anchor.place, strict=True):
        whole, part = divmod((old - new) / unit, 1)
        records[axis] = records[axis] + float(whole) + float(part)
    moved = replace(grid, origin=anchor.place, anchor=anchor, shortcut=None)
    return moved, Patches(records, patches.buffers)


def pack_job(
    backend: Backend,
    program: Program,
    grid: Grid,
    patches: Patches,
    tables: Tables,
    *,
    maxiter: int,
    seeks_cycles: bool,
    tally: Buffer | None = None,
) -> Arguments:
    """The `Job` of kernels/job.h."""
    system = grid.system
    vectors = {"anchor": to_floats(grid.origin), "fixed": to_floats(system.fixed)}
    vectors |= {"right": grid.right, "down": grid.down}
    c = vectors["fixed" if system.is_julia else "anchor"] if grid.anchor else (0.0, 0.0)
    high = vectors["c"] = (float(np.float32(c[0])), float(np.float32(c[1])))
    vectors["c_low"] = c[0] - high[0], c[1] - high[1]
    job = pack(
        "Job",
        program,
        patches=backend.upload(patches.records),
        patch_count=len(patches),
        maxiter=maxiter,
        exponent=grid.exponent,
        radius=system.escape_radius,
        least_excess=math.log(max(math.log2(system.escape_radius), 1e-30)) / system.log_power,
        inverse_log_power=math.log(2) / system.log_power,
        leads=backend.upload(_leads(system)) if program["MIXED_POWERS"] else None,
        stretch=grid.stretch.columns,
        anisotropy=grid.stretch.factor**2,
        handover=system.handover**2,
        **{f"{key}_{axis}": v[i] for key, v in vectors.items() for i, axis in enumerate("xy")},
        seeks_cycles=seeks_cycles and tables.deferred,
        tally=tally,
        **vars(tables),
    )
    job.buffers |= {f"patches.{i}": buffer for i, buffer in enumerate(patches.buffers)}
    return job


def _leads(system: DynamicalSystem) -> NDArray[np.float32]:
    steps = [math.log(rule.power) / system.log_power - 1 for rule in system.rules]
    return np.cumsum([0, *steps[:-1]], dtype=np.float32)
