"""How deep each stage of a dive must go, for the last to end at the asked depth.

Depths are in decades. Leaving a shape at depth E for a minibrot at 2E + gap shows the shape again,
doubled, halfway between the two. At a power p, the 2 is p / (p - 1), and the half (p - 1) / p.
"""

import math
from itertools import count
from typing import NamedTuple

from gmpy2 import mpq

# Under a smaller gap, the doubled shape runs into its surroundings. A larger one is dull.
LEAST_GAP, _USUAL_GAP, _DULL_GAP = 2.5, 4.5, 7
_SHALLOWEST_HOST, _USUAL_HOST, DEEPEST_HOST = 2.5, 3.6, 5


class Goal(NamedTuple):
    """Where a dive is to end."""

    depth: float
    is_exact: bool
    """Otherwise a dull gap is not worth reaching it."""


def zoom_at(depth: float) -> mpq:
    """A decimal of two digits."""
    return mpq(round(10 ** (1 + -depth % 1)), 10) * mpq(10) ** math.floor(-depth)


def minibrot_depth(shape: float, gap: float, power: int) -> float:
    return shape * power / (power - 1) + gap


def doubled_depth(shape: float, minibrot: float, power: int) -> float:
    return ((power - 1) * minibrot + shape) / power


def _end(shape: float, gap: float, stages: int, power: int) -> float:
    for _ in range(stages - 1):
        shape = doubled_depth(shape, minibrot_depth(shape, gap, power), power)
    return minibrot_depth(shape, gap, power)


def stages_to(goal: Goal, shape: float, power: int) -> tuple[int, float]:
    """How many minibrots to pass, the last included, and the gap before each."""

    def gap(stages: int) -> float:
        least = _end(shape, 0, stages, power)
        return (goal.depth - least) / (_end(shape, 1, stages, power) - least)

    most = next(stages for stages in count(1) if gap(stages + 1) < LEAST_GAP * goal.is_exact)
    best = min(range(1, most + 1), key=lambda stages: abs(gap(stages) - _USUAL_GAP))
    return best, max(gap(best), LEAST_GAP / 2) if goal.is_exact else min(
        max(gap(best), LEAST_GAP + 1), _DULL_GAP
    )


def host_depth(end: float) -> float:
    """Of the first minibrot. If there is no room for a second, that is the end."""
    if end < minibrot_depth(_SHALLOWEST_HOST, LEAST_GAP + 1, 2):
        return end
    steps = round((DEEPEST_HOST - _SHALLOWEST_HOST) * 10)
    depths = (_SHALLOWEST_HOST + step / 10 for step in range(steps + 1))
    return min(
        depths,
        key=lambda d: abs(stages_to(Goal(end, True), d, 2)[1] - _USUAL_GAP) + abs(d - _USUAL_HOST),
    )
