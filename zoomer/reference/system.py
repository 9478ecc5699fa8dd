"""One dynamical system, in the terms that the kernels are specialised on."""

import math
from dataclasses import dataclass

from zoomer.backend import Program
from zoomer.scene import Fractal, Point

_FORMULAS = {"mandelbrot": 0, "burning-ship": 1, "tricorn": 2}

# Float32 holds the 8th power of this radius. From there on `finish` works in float64.
_LARGEST_HANDOVER = 4096.0


@dataclass(frozen=True)
class System:
    formula: str
    power: int
    escape_radius: float
    is_julia: bool
    fixed: Point
    """The Julia constant, or else the start value."""

    @staticmethod
    def of(fractal: Fractal, julia: Point | None) -> "System":
        fixed = julia or fractal.start
        return System(fractal.formula, fractal.power, fractal.escape_radius, bool(julia), fixed)

    @property
    def is_critical(self) -> bool:
        """Whether every orbit starts at the critical point."""
        return not self.is_julia and not any(self.fixed)

    @property
    def handover(self) -> float:
        return min(self.escape_radius, _LARGEST_HANDOVER)

    def never_returns(self, extent: float) -> bool:
        """Whether an orbit beyond the handover radius stays there, for places within `extent`."""
        if self.is_critical:
            return self.handover >= 2
        largest_c = magnitude(self.fixed) if self.is_julia else extent
        return self.handover**self.power - self.handover > 1.001 * largest_c

    def program(self, name: str, **defines: int) -> Program:
        return Program.of(
            name,
            FORMULA=_FORMULAS[self.formula],
            SERIES_ENTRIES=10 if self.formula == "mandelbrot" else 4,
            POWER=self.power,
            JULIA=self.is_julia,
            CRITICAL=self.is_critical,
            **{"SINGLE": 0, "DISTANCE": 0, "STRIPES": 0} | defines,
        )

    def identity(self) -> str:
        fixed = " ".join(part.digits(16) for part in self.fixed)
        return f"{self.formula} {self.power} {self.escape_radius!r} {self.is_julia} {fixed}"


def rounded(point: Point) -> tuple[float, float]:
    """The nearest floats. Anything beyond their range escapes at once, wherever exactly it lies."""
    x, y = (float(max(-(10**100), min(part, 10**100))) for part in point)
    return x, y


def magnitude(point: Point) -> float:
    return math.hypot(*rounded(point))
