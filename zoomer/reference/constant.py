"""How much a Julia set depends on the last digits of its constant."""

from functools import lru_cache

from zoomer.reference.stepper import Seed, Stepper, Stop
from zoomer.reference.system import DynamicalSystem, magnitude

_ESCAPE = 4
_LONGEST_ORBIT = 1 << 16


@lru_cache(maxsize=256)
def is_clear_around_constant(system: DynamicalSystem, radius: int) -> bool:
    """Whether all constants within 2^radius share the fate of their critical orbit: it escapes or
    is caught before their image covers 0. The Julia set then keeps about as far from the constant.
    """
    if magnitude(system.fixed) > _ESCAPE:
        return True
    seed = Seed(system.fixed, system.fixed, radius, radius, is_critical=True)
    stepper = Stepper(system, seed, cover=0, bound=_ESCAPE)
    while not stepper.stop and stepper.trace.n < _LONGEST_ORBIT:
        stepper.advance()
    return stepper.stop > Stop.COVERED
