"""A scene's colouring, ready on a back end."""

import math
from dataclasses import dataclass

import numpy as np

from zoomer.backend import Arguments, Backend, Program, pack
from zoomer.color.modes import (
    TRANSFERS,
    Lookup,
    Survey,
    interior_of,
    outputs_for,
    scheme_for,
    transfer_of,
)
from zoomer.color.spaces import linear_light
from zoomer.sampler.screen import Screen
from zoomer.scene import Color


@dataclass(frozen=True)
class Look:
    """All that varies from frame to frame, but maxiter. Equal looks give equal colours."""

    frequency: float
    offset: float
    light: complex
    outline: float
    ramp_end: int


class Coloring:
    def __init__(self, color: Color, backend: Backend, survey: Survey, *, deep: bool) -> None:
        self._color = color
        self._scheme = scheme = scheme_for(color, survey, deep=deep)
        self.program = Program.of(
            "color",
            SINGLE=1,
            MODE=scheme.lookup,
            TRANSFER=TRANSFERS.index(transfer_of(color)),
            **outputs_for(color).defines,
        )
        backend.prepare([self.program])
        self._fixed = {
            "palette": backend.upload(scheme.palette.T.astype(np.float32)),
            "entries": len(scheme.palette),
            "knots": backend.upload(scheme.knots),
            "knot_count": len(scheme.knots),
            "interior": linear_light(interior_of(color)),
            "ripple": scheme.ripple if color.ripple is None else color.ripple,
            "relief": color.relief,
        }

    def look(self, screen: Screen, maxiter: int, exponent: int) -> Look:
        """For samples whose unit of length is 2^exponent."""
        view, scheme = screen.view, self._scheme
        right, down = screen.axes(exponent)
        angle = math.radians(view.light)
        light = (right * math.cos(angle) - down * math.sin(angle)) / abs(right)
        return Look(
            frequency=1 / (scheme.unit * (view.cycle or scheme.cycle or maxiter)),
            offset=view.offset + scheme.offset,
            # Rounded, or a dive's changing scale would make it differ in the last place.
            light=complex(np.complex64(light)) if self._color.relief else 0,
            outline=self._color.outline * abs(right),
            ramp_end=maxiter if scheme.lookup == Lookup.RAMP else 0,
        )

    def shading(self, look: Look, maxiter: int) -> Arguments:
        return pack(
            "Shading",
            self.program,
            maxiter=maxiter,
            frequency=look.frequency,
            offset=look.offset,
            light_x=look.light.real,
            light_y=look.light.imag,
            outline=look.outline,
            **self._fixed,
        )
