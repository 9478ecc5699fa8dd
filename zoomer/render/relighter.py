"""Lights the part of a mosaic that a frame reads, where the lighting is deferred."""

import math
from typing import NamedTuple

import numpy as np

from zoomer.backend import SIDE, Arguments, Backend, Buffer, pack
from zoomer.color.coloring import Coloring, DeferredState
from zoomer.render.interlace import passes_of
from zoomer.render.mosaic import Mosaic
from zoomer.sampler.coverage import Integers
from zoomer.sampler.lattice import Footprint, log2_finest_pixel

_NO_WRAP = 2**31 - 1


class _Spans(NamedTuple):
    """Of consecutive rows, in texels."""

    top: int
    """The first row, in half spacings of the level."""
    firsts: Integers
    ends: Integers


class Relighter:
    """The lit texels lie as in the mosaic's ring, but do not wrap. Those whose light and surface
    have not changed since the last exposure are left as they are."""

    def __init__(self, backend: Backend, coloring: Coloring, density: float) -> None:
        self._backend, self._coloring = backend, coloring
        self._log2_finest = log2_finest_pixel(density)
        self._texels: Buffer | None = None
        self._first = self._last_edit = 0
        self._layout: object = None
        self._spans: _Spans | None = None
        self._lights: list[DeferredState] = []

    def light(
        self, mosaic: Mosaic, footprint: Footprint, lights: list[DeferredState]
    ) -> tuple[Arguments, int]:
        """With a light for each pass of rows. Returns a ring of lit texels, and the address in it
        of the footprint's whole point."""
        ring, center = mosaic.ring, mosaic.address(footprint.whole)
        program, shift = self._coloring.programs.relight, int(footprint.is_quincunx)
        assert ring and program
        rows, lefts, rights = _rows_read(footprint)
        starts = center + rows * ring.pitch
        spans = _Spans(
            2 * footprint.whole[1] + int(rows[0]),
            np.maximum(starts + lefts, 0) >> shift,
            (starts + rights >> shift) + 1,
        )
        # A window's first and last taps may have no weight, and lie beyond the spans.
        self._make_room(spans, margin=(footprint.window + 2) * (ring.pitch + 1) + SIDE)
        layout = mosaic.edition, program, len(lights)
        lit = self._lit_columns(spans) if layout == self._layout else 0
        passes = passes_of(spans.top, len(rows), len(lights), quincunx=footprint.is_quincunx)
        table = np.zeros((len(rows), 4), np.int32)
        table[:, 0], table[:, 1], table[:, 2:] = spans.firsts, spans.ends - spans.firsts, lit
        for number, light in enumerate(lights):
            own = table[passes == number]
            if self._lights[number : number + 1] != [light]:
                own[:, 2:] = 0
            is_lit = (own[:, 2] <= 0) & (own[:, 3] >= own[:, 1]) & (mosaic.edit == self._last_edit)
            if not len(own := own[~is_lit]):
                continue
            job = pack(
                "Relight",
                program,
                surfaces=ring.buffers["texels"],
                bearings=ring.buffers["bearings"],
                edits=ring.buffers["edits"],
                spans=self._backend.upload(own),
                texels=self._texels,
                first=self._first,
                size=ring.size >> shift,
                last_edit=self._last_edit,
                log2_finest=self._log2_finest,
                **self._coloring.relighting(light),
            )
            self._backend.launch(program, "relight", job, int(own[:, 1].max()), len(own))
        self._spans, self._lights, self._layout = spans, lights, layout
        self._last_edit = mosaic.edit
        unlit = {"bearings": None, "edits": None, "apron": 0}
        ring = pack("Ring", program, texels=self._texels, pitch=ring.pitch, size=_NO_WRAP, **unlit)
        return ring, center - (self._first << shift)

    def _make_room(self, spans: _Spans, margin: int) -> None:
        first, end = int(spans.firsts.min()) - margin, int(spans.ends.max()) + margin
        room = self._texels.size // 8 if self._texels else 0
        if self._first <= first and end <= self._first + room:
            return
        if room < end - first:
            self._texels = None  # The old memory goes first.
            self._texels = self._backend.allocate(8 * (room := (end - first) * 5 // 4))
        self._first, self._spans = (first + end - room) // 2, None

    def _lit_columns(self, spans: _Spans) -> Integers | int:
        """For each span, where the last exposure's span in its row begins and ends."""
        if not (last := self._spans) or abs(below := spans.top - last.top) > _NO_WRAP:
            return 0
        rows = np.arange(len(spans.firsts)) + below
        bounds = np.column_stack([last.firsts, last.ends]).take(rows, axis=0, mode="clip")
        was_lit = (rows >= 0) & (rows < len(last.firsts))
        return np.asarray((bounds - spans.firsts[:, None]) * was_lit[:, None])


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
