"""What the camera sees at one instant."""

from dataclasses import dataclass
from fractions import Fraction

from gmpy2 import mpq

Point = tuple[mpq, mpq]


@dataclass(frozen=True)
class View:
    """One instant of a scene. Coordinates are exact rationals, whatever the depth."""

    time: Fraction
    center: Point
    zoom: mpq
    rotation: float
    maxiter: int | None
    """None where the scene says `auto`."""
    julia: Point | None
    offset: float
    cycle: float | None
    """None where the colouring's own default holds."""
    light: float
