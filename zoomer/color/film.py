"""The film, and the output transform that makes pixels of it."""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zoomer.backend import SIDE, Arguments, Backend, Buffer, Program, pack, record_type
from zoomer.backend.abi import constant
from zoomer.color.modes import is_classic
from zoomer.scene import Color
from zoomer.support.pixels import PixelFormat, Pixels

_DITHER = 0.9
_KNEE = constant("KNEE")


@cache
def develop_program(*, alpha: bool = False, keeps_highlights: bool = False) -> Program:
    return Program.of("develop", SINGLE=1, ALPHA=alpha, KEEPS_HIGHLIGHTS=keeps_highlights)


class Film:
    """Linear light for some rows of a picture, padded to whole patches: kernels/film/film.h."""

    def __init__(self, backend: Backend, width: int, height: int, format: PixelFormat) -> None:
        self._backend, self.width, self.height = backend, width, height
        self.stride, self.planes = pad(width), 3 + format.has_alpha
        self.light = backend.allocate(self.planes * 4 * self.stride * pad(height))

    def read(self, height: int) -> NDArray[np.float32]:
        """Its first rows, by row, column and channel. White is 1, and alpha is multiplied in."""
        rows = self._backend.read(self.light.part(0, self.planes * 4 * self.stride * height))
        planes = rows.view(np.float32).reshape(height, self.planes, self.stride)
        return planes[:, :, : self.width].transpose(0, 2, 1)


class Take(NamedTuple):
    """An exposed film, and its part in a picture."""

    film: Film
    color: Color
    share: float = 1.0
    brightness: float = 1.0
    """What a fade leaves of it."""


@lru_cache(maxsize=4)
def _grade(program: Program, exposure: float, rolls_off: bool, brightness: float) -> Arguments:
    """White stays white."""
    gain = 2**exposure
    bend = 1 / (1 - _KNEE) - 1 / (gain - _KNEE) if rolls_off and gain > 1 else 0
    return pack("Grade", program, gain=gain, bend=bend, brightness=brightness)


def _grade_of(take: Take, program: Program) -> Arguments:
    color = take.color
    return _grade(program, color.exposure, color.highlights == "roll-off", take.brightness)


class OutputTransform:
    """Grades and mixes takes, and encodes their light in a pixel format: kernels/film/develop.h."""

    def __init__(self, backend: Backend, format: PixelFormat) -> None:
        self._backend, self._format = backend, format
        self._chroma: list[Buffer] = []
        """For Y'CbCr: every pixel's, and then any with half the rows."""
        self._mixed: Film | None = None

    def develop(
        self, takes: list[Take], rows: range, labels: Buffer | None = None
    ) -> Callable[[], Pixels]:
        """Start making the pixels of these rows of the picture, which each take's film holds.

        `labels` is a table of `Label`s, which the same pass composites. Y'CbCr is made of whole
        pictures only, all of one size.
        """
        take = self._mix(takes, len(rows))
        film, color = take.film, take.color
        format, size = self._format, (film.width, len(rows))
        program = develop_program(
            alpha=format.has_alpha, keeps_highlights=color.highlights == "keep"
        )
        if not (format.is_rgb or self._chroma):
            shares = range(1, format.rows_a_chroma_row + 1)
            self._chroma = [
                self._backend.allocate(4 * film.stride * len(rows) // n) for n in shares
            ]
        pixels = self._backend.allocate(format.frame_bytes(size))
        job = pack(
            "Develop",
            program,
            light=film.light,
            labels=labels,
            label_count=labels.size // record_type("Label", program).itemsize if labels else 0,
            pixels=pixels,
            chroma=self._chroma[0] if self._chroma else None,
            stride=film.stride,
            width=film.width,
            top=rows.start,
            bit_depth=format.bit_depth,
            dither=0 if is_classic(color) or format.bit_depth == 16 else _DITHER,
            grade=_grade_of(take, program),
        )
        kernel = "develop_rgb" if format.is_rgb else "develop_luma"
        self._backend.launch(program, kernel, job, *size)
        if self._chroma:
            luma = math.prod(size) * np.dtype(format.dtype).itemsize
            self._subsample(program, film, pixels.part(luma, pixels.size - luma), len(rows))
        arrived = self._backend.fetch(pixels)
        return lambda: arrived().view(format.dtype).reshape(format.shape(size))

    def _mix(self, takes: list[Take], height: int) -> Take:
        """In linear light."""
        if len(takes) == 1:
            self._mixed = None
            return takes[0]
        main = max(takes, key=lambda take: take.share)
        program, width = develop_program(alpha=self._format.has_alpha), main.film.width
        if not self._mixed or self._mixed.height < height:
            self._mixed = Film(self._backend, width, height, self._format)
        for index, take in enumerate(takes):
            films = {"from": take.film.light, "to": self._mixed.light, "stride": take.film.stride}
            grade = _grade_of(take, program)
            job = pack("Dissolve", program, grade=grade, share=take.share, adds=index > 0, **films)
            self._backend.launch(program, "dissolve", job, width, height)
        return Take(self._mixed, main.color.model_copy(update={"exposure": 0.0}))

    def _subsample(self, program: Program, film: Film, plane: Buffer, height: int) -> None:
        chroma, *halved = self._chroma

        def halve(kernel: str, to: Buffer, length: int, columns: int, rows: int) -> None:
            members = {"from": chroma, "to": to, "length": length, "stride": film.stride}
            job = pack("Subsample", program, bit_depth=self._format.bit_depth, **members)
            self._backend.launch(program, kernel, job, columns, rows)

        if halved:
            halve("subsample_down", halved[0], height, film.width, height // 2)
            chroma, height = halved[0], height // 2
        halve("subsample_across", plane, film.width, film.width // 2, height)


def pad(length: int) -> int:
    return SIDE * math.ceil(length / SIDE)
