"""What an iteration kernel is asked to do: patches of a grid, and the outputs that are wanted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from zoomer.backend import SIDE, Arguments, Backend, Buffer, Program, constant, pack, record_type
from zoomer.planner.linear import IDENTITY, LinearMap
from zoomer.reference import Anchor, DynamicalSystem, Tables
from zoomer.reference.anchors import power_of_two
from zoomer.reference.system import to_floats
from zoomer.scene import Point

Vector = tuple[float, float]

_FINEST_PROOF = -40  # log2 of the spacing down to which kernels/iterate/cycles.h resolves a sample.
_FINEST_PAIRED = -30  # And down to which kernels/perturb/tail.h does in pairs alone.
_SQUARE_SIDE: int = constant("SQUARE_SIDE")
SQUARES: int = constant("SQUARES")
"""Of a patch."""

# A patch on the host, whatever the precision. `_patch_table` makes the kernels' `Patch` of it.
_PATCH = np.dtype([("x", "f8"), ("y", "f8"), ("samples", "u8"), ("width", "i4"), ("height", "i4")])


@dataclass(frozen=True)
class Outputs:
    """What is computed for each sample beyond its counts. Each costs nothing unless it is asked
    for.
    """

    distance: bool = False
    stripes: int = 0
    """The density of the stripe average, or 0."""
    trap: int = 0
    """The orbit trap's `TrapShape` in the kernels, or 0."""
    interior: bool = False
    """The cycles of interior samples. Only with `distance`."""

    @property
    def defines(self) -> dict[str, int]:
        return {name.upper(): value for name, value in vars(self).items()}

    @property
    def block(self) -> np.dtype[np.void]:
        """The kernels' `SampleBlock`."""
        return _block_type(self)

    def serve(self, wanted: "Outputs") -> bool:
        return all(value in (0, vars(self)[name]) for name, value in vars(wanted).items())


@cache
def _block_type(outputs: Outputs) -> np.dtype[np.void]:
    planes = ["excess", *["offset_x", "offset_y"] * outputs.distance]
    planes += [*["stripe"][: outputs.stripes], *["trap"][: outputs.trap]]
    planes += ["period", "depth"] * outputs.interior
    planes.sort(key=lambda name: constant(f"{name.upper()}_PLANE", **outputs.defines))
    shape = (SIDE, SIDE)
    return np.dtype([("count", "<i8", shape), *((name, "<f4", shape) for name in planes)])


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
    is_resampled: bool = False
    """Whether its samples are only seen through a filter, as a lattice's are. Float32 may then move
    them by about as much as that filter's own rounding does."""

    @property
    def is_rounded(self) -> bool:
        return self.single and self.is_resampled

    def program(self, outputs: Outputs) -> Program:
        method = "perturb" if self.anchor or self.shortcut else "direct"
        is_changed = method == "perturb" or outputs != Outputs()  # Or one program serves both.
        precision = {"SINGLE": self.single, "RESAMPLED": self.is_rounded and is_changed}
        return self.system.program(method, **precision, **outputs.defines)


@dataclass(frozen=True)
class Patches:
    """Records of patches, and the buffers in which their samples lie."""

    records: NDArray[np.void]
    buffers: Sequence[Buffer]

    @staticmethod
    def of(buffers: Sequence[Buffer], **members: ArrayLike) -> "Patches":
        records = np.empty(np.shape(members["samples"]), _PATCH)
        for name in records.dtype.names or ():
            records[name] = members[name]
        return Patches(records.ravel(), buffers)

    def __len__(self) -> int:
        return len(self.records)

    @property
    def named_buffers(self) -> dict[str, Buffer]:
        """For the `buffers` of a struct whose table `patches` points into them."""
        return {f"patches.{i}": buffer for i, buffer in enumerate(self.buffers)}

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
    coarseness: float = 1,
    tally: Buffer | None = None,
    proofs: Buffer | None = None,
) -> Arguments:
    """The `Job` of kernels/iterate/job.h. Errors are measured against the shortest step between
    samples, divided by `coarseness`. `proofs` has a byte for each square of each patch."""
    system, right, down = grid.system, complex(*grid.right), complex(*grid.down)
    start, c = (grid.origin, system.fixed) if system.is_julia else (system.fixed, grid.origin)
    fineness = grid.stretch.factor * coarseness
    is_normal = grid.exponent >= np.finfo(np.float32 if program["SINGLE"] else np.float64).minexp
    job = pack(
        "Job",
        program,
        patches=backend.upload(_patch_table(patches, program, proofs)),
        patch_count=len(patches),
        maxiter=maxiter,
        exponent=grid.exponent,
        unit=math.ldexp(1, grid.exponent) if is_normal else 0,
        radius=system.escape_radius,
        least_excess=math.log(max(math.log2(system.escape_radius), 1e-30)) / system.log_power,
        inverse_log_power=math.log(2) / system.log_power,
        leads=backend.upload(_leads(system)) if program["MIXED_POWERS"] else None,
        stretch=grid.stretch.columns,
        strictness=fineness**2,
        square_radius=(_SQUARE_SIDE - 1) / 2 * max(abs(right + down), abs(right - down)),
        handover=system.handover**2,
        start=pack("Split", program, **_split(*to_floats(start), program)),
        c=pack("Split", program, **_split(*to_floats(c), program)),
        right_x=right.real,
        right_y=right.imag,
        down_x=down.real,
        down_y=down.imag,
        seeks_cycles=seeks_cycles and has_cycle_proofs(grid, tables),
        is_wide=grid.exponent >= _FINEST_PAIRED + math.log2(fineness),
        tally=tally,
        **vars(tables),
    )
    job.buffers |= patches.named_buffers
    job.buffers |= {"patches.proofs": proofs} if proofs else {}
    return job


def has_cycle_proofs(grid: Grid, tables: Tables) -> bool:
    """Whether an attracting cycle proves a sample interior, and can be found."""
    has_one_orbit = grid.system.is_analytic and grid.system.is_critical
    return has_one_orbit and tables.deferred and grid.exponent >= _FINEST_PROOF


def _split(x: ArrayLike, y: ArrayLike, program: Program) -> dict[str, NDArray[np.float64]]:
    """The members of a `Split`."""
    whole = np.array([x, y], np.float64)
    high = whole.astype(np.float32).astype(np.float64) if program["SINGLE"] else whole
    return dict(zip(("x", "y", "low_x", "low_y"), (*high, *(whole - high)), strict=True))


def _patch_table(patches: Patches, program: Program, proofs: Buffer | None) -> NDArray[np.void]:
    records, table = patches.records, np.empty(len(patches), record_type("Patch", program))
    for name, part in _split(records["x"], records["y"], program).items():
        table["corner"][name] = part
    for name in "samples", "width", "height":
        table[name] = records[name]
    table["proofs"] = proofs.address + SQUARES * np.arange(len(table)) if proofs else 0
    return table


def _leads(system: DynamicalSystem) -> NDArray[np.float32]:
    steps = [math.log(rule.power) / system.log_power - 1 for rule in system.rules]
    return np.cumsum([0, *steps[:-1]], dtype=np.float32)
