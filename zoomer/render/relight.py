"""Lights the part of a mosaic that a frame reads, where the lighting is deferred."""

import math

import numpy as np

from zoomer.backend import SIDE, Arguments, Backend, Buffer, Program, pack
from zoomer.sampler.coverage import Integers
from zoomer.sampler.lattice import Footprint

_NO_WRAP = 2**31 - 1


class Relighter:
    """Holds the lit texels. They lie as in the mosaic's ring, but do not wrap."""

    def __init__(self, backend: Backend, program: Program) -> None:
        self._backend, self._program = backend, program
        self._texels: Buffer | None = None

    def light(
        self, ring: Arguments, center: int, footprint: Footprint, lighting: Arguments
    ) -> tuple[Arguments, int]:
        """`center` is the address of the footprint's whole point. Returns a ring of lit texels,
        and by how much its addresses are lower."""
        shift = int(footprint.is_quincunx)
        rows, lefts, rights = _rows_read(footprint)
        starts = center + rows * ring.pitch
        firsts = np.maximum(starts + lefts, 0) >> shift
        lengths = (starts + rights >> shift) - firsts + 1
        # A window's first and last taps may have no weight, and lie beyond the spans.
        margin = (footprint.window + 2) * (ring.pitch + 1) + SIDE
        first = int(firsts.min()) - margin
        texels = self._reserve(8 * (int((firsts + lengths).max()) + margin - first))
        job = pack(
            "Relight",
            self._program,
            lighting=lighting,
            surfaces=ring.buffers["texels"],
            lengths=ring.buffers["lengths"],
            spans=self._backend.upload(np.column_stack([firsts, lengths]).astype(np.int32)),
            texels=texels,
            first=first,
            size=ring.size >> shift,
        )
        self._backend.launch(self._program, "relight", job, int(lengths.max()), len(rows))
        members = {"texels": texels, "lengths": None, "pitch": ring.pitch, "apron": 0}
        return pack("Ring", self._program, size=_NO_WRAP, **members), first << shift

    def _reserve(self, size: int) -> Buffer:
        if self._texels is None or self._texels.size < size:
            self._texels = None  # The old memory goes first.
            self._texels = self._backend.allocate(size + size // 4)
        return self._texels


def _rows_read(footprint: Footprint) -> tuple[Integers, Integers, Integers]:
    """In half spacings from the whole point: each row, and its first and last column."""
    (width, height), (right, down) = footprint.size, footprint.axes
    center, reach = 2 * footprint.middle, 2 * footprint.reach + 1
    corners = center + np.array([(1, 1), (1, -1), (-1, -1), (-1, 1)]) @ [
        right * width,
        down * height,
    ]
    corners = np.roll(corners, -int(corners.imag.argmin()))
    rows = np.arange(math.floor(corners[0].imag - reach), math.ceil(corners[2].imag + reach) + 1)
    # Each row serves the pixels within reach of it. Their outermost lies on a side of the frame, as
    # near to that side's corner as they get.
    sides = [
        np.interp(
            np.clip(side[1].imag, rows - reach, rows + reach),
            side.imag + np.array([-1e-6, 0, 1e-6]),  # Rising, also where it is level.
            side.real,
        )
        for side in (corners[[0, 1, 2]], corners[[0, 3, 2]])
    ]
    lefts, rights = np.minimum(*sides) - reach, np.maximum(*sides) + reach
    return rows, np.floor(lefts).astype(np.int64), np.ceil(rights).astype(np.int64)
