"""Curves from time to progress, both running from 0 to 1."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

RAMP_SECONDS = 1.0
LONGEST_RAMP = 0.2
"""As a share of the segment, so that most of even a short one is steady."""


@dataclass(frozen=True)
class Fixed:
    """An ease that takes no notice of its neighbours."""

    at: Callable[[float], float]
    first_rate: float
    last_rate: float


def _linear(t: float) -> float:
    return t


def _ease_in(t: float) -> float:
    return t * t


def _ease_out(t: float) -> float:
    return t * (2 - t)


def _ease_in_out(t: float) -> float:
    return t * t * (3 - 2 * t)


FIXED = {
    "linear": Fixed(_linear, 1, 1),
    "in": Fixed(_ease_in, 0, 2),
    "out": Fixed(_ease_out, 2, 0),
    "in-out": Fixed(_ease_in_out, 0, 0),
}


@dataclass(frozen=True)
class Ramped:
    """A steady rate, reached from `first_rate` and left for `last_rate` along smoothsteps."""

    first_rate: float
    last_rate: float
    longest_ramp: float

    @cached_property
    def ramps(self) -> tuple[float, float]:
        # A fast end gets a short ramp: it may use up a quarter of the way, so the rest is forward.
        first, last = (0.5 / max(rate, 1) for rate in (self.first_rate, self.last_rate))
        return min(first, self.longest_ramp), min(last, self.longest_ramp)

    @cached_property
    def steady_rate(self) -> float:
        first, last = self.ramps
        return (2 - first * self.first_rate - last * self.last_rate) / (2 - first - last)

    def at(self, t: float) -> float:
        if t <= 0.5:
            return self._from_end(t, self.first_rate, self.ramps[0])
        return 1 - self._from_end(1 - t, self.last_rate, self.ramps[1])

    def _from_end(self, t: float, rate: float, ramp: float) -> float:
        if t >= ramp:
            return ramp * (rate + self.steady_rate) / 2 + (t - ramp) * self.steady_rate
        x = t / ramp
        return rate * t + (self.steady_rate - rate) * ramp * x**3 * (1 - x / 2)


Easing = Fixed | Ramped


def longest_ramp(seconds: float) -> float:
    return min(LONGEST_RAMP, RAMP_SECONDS / seconds)
