"""One dynamical system, in the terms that the kernels are specialised on."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from zoomer.backend import Program, constant
from zoomer.formulas.table import Fold, Rule, is_analytic
from zoomer.scene import Fractal, Point

_LARGEST_HANDOVER: float = constant("FAR", SINGLE=1)  # Float32 holds the 8th power of this radius.
_OFF_BY_DEFAULT = "SINGLE", "RESAMPLED", "DISTANCE", "STRIPES", "TRAP", "INTERIOR"

_RULE_BITS: int = constant("RULE_BITS")


@dataclass(frozen=True)
class DynamicalSystem:
    """A formula's steps and plane: all that decides the orbit of a given point."""

    rules: tuple[Rule, ...]
    """One for each phase."""
    escape_radius: float
    is_julia: bool
    fixed: Point
    """The Julia constant, or else the start value."""

    @staticmethod
    def of(fractal: Fractal, julia: Point | None) -> "DynamicalSystem":
        fixed = julia or fractal.start
        return DynamicalSystem(fractal.rules, fractal.escape_radius, bool(julia), fixed)

    @property
    def power(self) -> int:
        """The highest."""
        return max(rule.power for rule in self.rules)

    @property
    def log_power(self) -> float:
        """The mean of the powers' natural logarithms."""
        return math.fsum(math.log(rule.power) for rule in self.rules) / len(self.rules)

    @property
    def is_analytic(self) -> bool:
        return is_analytic(self.rules)

    @property
    def has_one_critical_orbit(self) -> bool:
        """Whether an orbit that passes 0 goes on as every orbit began."""
        return self.is_critical and len(self.rules) == 1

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
        lowest = min(rule.power for rule in self.rules)
        return self.handover**lowest - self.handover > 1.001 * largest_c

    def program(self, name: str, **defines: int) -> Program:
        def by_phase(values: Iterable[int]) -> int:
            return sum(value << _RULE_BITS * phase for phase, value in enumerate(values))

        return Program.of(
            name,
            RULES=len(self.rules),
            BEFORE=by_phase(_fold_bits(rule.formula.before) for rule in self.rules),
            AFTER=by_phase(_fold_bits(rule.formula.after) for rule in self.rules),
            POWERS=by_phase(rule.power for rule in self.rules),
            POWER=self.power,
            MIXED_POWERS=len({rule.power for rule in self.rules}) > 1,
            ANALYTIC=self.is_analytic,
            JULIA=self.is_julia,
            CRITICAL=self.is_critical,
            **dict.fromkeys(_OFF_BY_DEFAULT, 0) | defines,
        )

    def identity(self) -> str:
        fixed = " ".join(part.digits(16) for part in self.fixed)
        steps = " ".join(f"{rule.formula.name} {rule.power}" for rule in self.rules)
        return f"{steps} {self.escape_radius!r} {self.is_julia} {fixed}"


@cache
def _fold_bits(fold: Fold) -> int:
    return sum(constant(part.name) for part in fold)


def to_floats(point: Point) -> tuple[float, float]:
    """The nearest floats. Anything beyond their range escapes at once, wherever exactly it lies."""
    x, y = (float(max(-(10**100), min(part, 10**100))) for part in point)
    return x, y


def magnitude(point: Point) -> float:
    return math.hypot(*to_floats(point))
