"""Lights the part of a mosaic that a frame reads, where the lighting is deferred."""

import math
from typing import NamedTuple

import numpy as np

from zoomer.backend import SIDE, Arguments, Backend, Buffer, pack
from zoomer.backend.abi import constant
from zoomer.color.coloring import Coloring, DeferredState
from zoomer.render.interlace import first_row_of
from zoomer.render.mosaic import Mosaic
from zoomer.sampler.coverage import Integers
from zoomer.sampler.lattice import Footprint, log2_finest_pixel

_NO_WRAP = 2**31 - 1
_EDITED_RUN = 1 << constant("EDIT_BITS")
_CORNERS = (1, 1), (1, -1), (-1, -1), (-1, 1)


class _Exposure(NamedTuple):
    """What was lit for a view."""

    edition: object
    edit: int
    lights: list[DeferredState]
    top: int
    """The first row, in half spacings of the level."""
    firsts: Integers
    ends: Integers
    spans: Buffer

    def holds(self, other: "_Exposure") -> bool:
        """Whether it has all of the other's texels."""
        rows = slice(below := other.top - self.top, below + len(other.firsts))
        if below < 0 or rows.stop > len(self.firsts):
            return False
        return bool(
            (self.firsts[rows] <= other.firsts).all() & (self.ends[rows] >= other.ends).all()
        )


class Relighter:
    """The lit texels lie as in the mosaic's ring, but do not wrap. Those whose light and surface
    have not changed since the last exposure are left as they are."""

    def __init__(self, backend: Backend, coloring: Coloring, density: float) -> None:
        self._backend, self._coloring = backend, coloring
        self._log2_finest = log2_finest_pixel(density)
        self._texels: Buffer | None = None
        self._first = 0
        self._last: _Exposure | None = None

    def light(
        self, mosaic: Mosaic, footprint: Footprint, lights: list[DeferredState]
    ) -> tuple[Arguments, int]:
        """With a light for each pass of rows. Returns a ring of lit texels, and the address in it
        of the footprint's whole point."""
        ring, center = mosaic.ring, mosaic.address(footprint.whole)
        program, shift = self._coloring.programs.relight, int(footprint.is_quincunx)
        assert ring and program
        rows, lefts, rights = _rows_read(footprint)
        starts, top = center + rows * ring.pitch, 2 * footprint.whole[1] + int(rows[0])
        firsts, ends = np.maximum(starts + lefts, 0) >> shift, (starts + rights >> shift) + 1
        # A window's first and last taps may have no weight, and lie beyond the spans.
        margin = (footprint.window + 2) * (ring.pitch + 1) + SIDE
        self._make_room(int(firsts.min()) - margin, int(ends.max()) + margin)
        spans = self._backend.upload(np.column_stack([firsts, ends]).astype(np.int32))
        now = _Exposure(
            (mosaic.edition, len(lights)), mosaic.edit, lights, top, firsts, ends, spans
        )
        last = self._last if self._last and self._last.edition == now.edition else None
        is_held = last and last.holds(now)
        width, height = int((ends - firsts).max()), len(rows) // len(lights) + 2 + shift
        for number, light in enumerate(lights):
            lit = last if last and last.lights[number] == light else None
            if lit and is_held and lit.edit == now.edit:
                continue
            run = _EDITED_RUN if lit and is_held and self._backend.lanes_are_threads else 1
            job = pack(
                "Relight",
                program,
                surfaces=ring.buffers["texels"],
                bearings=ring.buffers["bearings"],
                edits=ring.buffers["edits"],
                spans=spans,
                rows=len(rows),
                lit_spans=lit.spans if lit else None,
                lit_rows=len(lit.firsts) if lit else 0,
                lit_top=lit.top - top if lit else 0,
                last_edit=lit.edit if lit else 0,
                run=run,
                first_row=first_row_of(number, len(lights), top, quincunx=footprint.is_quincunx),
                passes=len(lights),
                is_quincunx=shift,
                texels=self._texels,
                first=self._first,
                size=ring.size >> shift,
                log2_finest=self._log2_finest,
                **self._coloring.relighting(light),
            )
            self._backend.launch(program, "relight", job, math.ceil(width / run), height)
        self._last, unlit = now, {"bearings": None, "edits": None, "apron": 0}
        ring = pack("Ring", program, texels=self._texels, pitch=ring.pitch, size=_NO_WRAP, **unlit)
        return ring, center - (self._first << shift)

    def _make_room(self, first: int, end: int) -> None:
        room = self._texels.size // 8 if self._texels else 0
        if self._first <= first and end <= self._first + room:
            return
        if room < end - first:
            self._texels = None  # The old memory goes first.
            self._texels = self._backend.allocate(8 * (room := (end - first) * 5 // 4))
        self._first, self._last = (first + end - room) // 2, None


def _rows_read(footprint: Footprint) -> tuple[Integers, Integers, Integers]:
    """In half spacings from the whole point: each row, and its first and last column."""
    (width, height), (right, down) = footprint.size, footprint.axes
    center, reach = 2 * footprint.middle, 2 * footprint.reach + 1
    corners = [center + right * width * x + down * height * y for x, y in _CORNERS]
    first = min(range(4), key=lambda i: corners[i].imag)
    top, one_side, bottom, other_side = corners[first:] + corners[:first]
    rows = np.arange(math.floor(top.imag - reach), math.ceil(bottom.imag + reach) + 1)
    # Each row serves the pixels within reach of it. Their outermost lies on a side of the frame, as
    # near to that side's corner as they get. The heights have to rise, also where a side is level.
    above, below = top.imag - reach - 1e-6, bottom.imag + reach + 1e-6
    sides = [
        np.interp(
            rows,
            [above, corner.imag - reach, corner.imag + reach, below],
            [top.real, corner.real, corner.real, bottom.real],
        )
        for corner in (one_side, other_side)
    ]
    lefts, rights = np.minimum(*sides) - reach, np.maximum(*sides) + reach
    return rows, np.floor(lefts).astype(np.int64), np.ceil(rights).astype(np.int64)
