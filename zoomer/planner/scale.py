"""Between exact rationals of any size and their logarithms, which fit a float.

Only integer arithmetic is asked of gmpy2, so its context plays no part.
"""

import math

from gmpy2 import mpq

from zoomer.scene.numbers import power_of_ten

_LN2, _LN10 = math.log(2), math.log(10)


def log2(value: mpq) -> float:
    """Of a positive rational, at any exponent."""
    top, bottom = value.numerator, value.denominator
    top_excess, bottom_excess = max(0, top.bit_length() - 64), max(0, bottom.bit_length() - 64)
    mantissa, exponent = math.frexp(int(top >> top_excess) / int(bottom >> bottom_excess))
    return float(math.log2(2 * mantissa) + (exponent - 1 + top_excess - bottom_excess))


def log(value: mpq) -> float:
    return log2(value) * _LN2


def exp(power: float) -> mpq:
    """To 16 digits. It is a decimal, so that what it scales can still be written exactly."""
    if power == -math.inf:
        return mpq(0)
    exponent, rest = divmod(power / _LN10, 1)
    return round(10**rest * 1e15) * power_of_ten(int(exponent) - 15)


def log_cosh(x: float) -> float:
    return abs(x) + math.log1p(math.exp(-2 * abs(x))) - _LN2


def log_sinh(x: float) -> float:
    """For x >= 0."""
    return x + math.log(-math.expm1(-2 * x)) - _LN2 if x > 0 else -math.inf


def asinh_exp(x: float) -> float:
    """asinh(e^x), for x above about -300."""
    return x + math.log1p(math.sqrt(1 + math.exp(-2 * x)))


def decades(zoom: mpq) -> float:
    """A view's depth: 3 for a zoom of 1e-3."""
    return -log2(zoom) * math.log10(2)
