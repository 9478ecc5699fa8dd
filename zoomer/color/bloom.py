"""A soft halo: a small, blurred copy of the picture lightens the picture itself."""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from zoomer.backend import Backend, Buffer, Program, pack
from zoomer.color.film import Film, pad
from zoomer.palettes.spaces import Floats
from zoomer.scene import Color
from zoomer.support.pixels import Size, rgb_format

_SIDE = 90  # The copy's shorter side, in pixels, unless its longer one would then be over:
_LONGEST_SIDE = 1024

# Two Gaussians: each one's weight, and its width as a share of the shorter side.
_BLURS = (0.55, 0.012), (0.45, 0.05)


@cache
def bloom_program(*, alpha: bool = False, keeps_highlights: bool = False) -> Program:
    return Program.of("bloom", SINGLE=1, ALPHA=alpha, KEEPS_HIGHLIGHTS=keeps_highlights)


@dataclass(frozen=True)
class _Taps:
    """A filter along one axis, on the back end."""

    firsts: Buffer
    weights: Buffer
    length: int
    taps: int


class Bloom:
    """`gather` makes the halo from a whole picture of any size. `add` lays it over some rows."""

    def __init__(self, backend: Backend, size: Size, *, alpha: bool) -> None:
        self._backend, self._size, self._format = backend, size, rgb_format(8, alpha=alpha)
        scale = min(1, _SIDE / min(size), _LONGEST_SIDE / max(size))
        self.small = max(1, round(size[0] * scale)), max(1, round(size[1] * scale))
        self._shrinking: dict[Size, list[_Taps]] = {}

    def gather(self, film: Film, size: Size, color: Color) -> None:
        keeps = color.highlights == "keep"
        self._program = bloom_program(alpha=self._format.has_alpha, keeps_highlights=keeps)
        if size not in self._shrinking:
            pairs = zip(size, self.small, strict=True)
            self._shrinking[size] = [self._upload(*_tent(old, new)) for old, new in pairs]
        (width, height), (wide, first, second) = self.small, self._films
        self._filter("down", self._shrinking[size][1], film, wide, size[0], height)
        self._filter("across", self._shrinking[size][0], wide, first, width, height)
        self._filter("down", self._blurring[1], first, second, width, height, gain=color.bloom)
        self._filter("across", self._blurring[0], second, first, width, height)
        self._filter("across", self._enlarging[0], first, wide, self._size[0], height)

    def add(self, film: Film, rows: range, to: Film) -> None:
        """The result goes `to` the same film, or to another of its width."""
        taps, wide = self._enlarging[1], self._films[0]
        self._filter("over", taps, wide, to, self._size[0], len(rows), under=film, top=rows.start)

    @cached_property
    def _films(self) -> list[Film]:
        widths = max(self._size[0], 2 * self.small[0]), self.small[0], self.small[0]
        return [Film(self._backend, width, self.small[1], self._format) for width in widths]

    @cached_property
    def _blurring(self) -> list[_Taps]:
        return [self._upload(*_blur(length, min(self.small))) for length in self.small]

    @cached_property
    def _enlarging(self) -> list[_Taps]:
        pairs = zip(self.small, self._size, strict=True)
        return [self._upload(*_tent(old, new)) for old, new in pairs]

    def _upload(self, firsts: Floats, weights: Floats) -> _Taps:
        spare = pad(len(firsts)) - len(firsts)
        table = np.pad(weights.T, [(0, 0), (0, spare)]).astype(np.float32)
        upload, starts = self._backend.upload, np.pad(firsts, (0, spare)).astype(np.int32)
        return _Taps(upload(starts), upload(table), table.shape[1], len(table))

    def _filter(
        self,
        way: str,
        taps: _Taps,
        source: Film,
        target: Film,
        *size: int,
        under: Film | None = None,
        top: int = 0,
        gain: float = 1,
    ) -> None:
        """`over` lightens the film `under`, which holds the picture's rows from `top` on."""
        films = {"from": source.light, "from_stride": source.stride}
        films |= {"to": target.light, "to_stride": target.stride, "under": under and under.light}
        job = pack("Bloom", self._program, top=top, gain=gain, **vars(taps), **films)
        self._backend.launch(self._program, f"bloom_{way}", job, *size)


def _windows(old: int, new: int, reach: float) -> tuple[Floats, Floats]:
    """For each new pixel: the first old one within reach, and how far off each of its taps is."""
    centers, taps = (np.arange(new) + 0.5) * old / new - 0.5, min(math.ceil(2 * reach), old)
    firsts = np.clip(np.floor(centers - reach) + 1, 0, old - taps)
    return firsts, abs(firsts[:, None] + np.arange(taps) - centers[:, None])


def _tent(old: int, new: int) -> tuple[Floats, Floats]:
    reach = max(1, old / new)
    firsts, distances = _windows(old, new, reach)
    weights = np.maximum(reach - distances, 0)
    return firsts, weights / weights.sum(axis=1, keepdims=True)


def _blur(length: int, side: int) -> tuple[Floats, Floats]:
    firsts, distances = _windows(length, length, max(1, 3 * _BLURS[-1][1] * side))
    weights = np.sum(
        [
            share / width * np.exp(-((distances / (width * side)) ** 2) / 2)
            for share, width in _BLURS
        ],
        axis=0,
    )
    return firsts, weights / weights.sum(axis=1, keepdims=True)
