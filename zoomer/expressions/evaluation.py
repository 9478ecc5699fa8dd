"""An expression's value, in MPFR: every machine gets the same bits, at any precision."""

import operator
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import gmpy2
from gmpy2 import mpc, mpfr

from zoomer.expressions.graph import SIGNATURES, Expression, ExpressionError, Node, NodeType

Value = Any
"""An mpfr, an mpc or a bool."""

# In bits. The sine of anything larger, or beyond the precision smaller, could take hours.
_RANGE = 1024


def _widened(z: Value) -> Value:
    """For the functions that would give a negative real number no complex value."""
    return mpc(z) if z.real < 0 else z


def _clamp(x: mpfr, low: mpfr, high: mpfr) -> mpfr:
    return min(max(x, low), high)


def _smoothstep(low: mpfr, high: mpfr, x: mpfr) -> mpfr:
    t = _clamp((x - low) / (high - low), mpfr(0), mpfr(1))
    return t * t * (3 - 2 * t)


_OPERATIONS: dict[str, Callable[..., Value]] = {
    **{name: getattr(gmpy2, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name: getattr(gmpy2, name) for name in ("exp", "sqrt")},
    "log": lambda z: gmpy2.log(_widened(z)),
    "floor": gmpy2.rint_floor,
    "ceil": gmpy2.rint_ceil,
    "pi": gmpy2.const_pi,
    "i": lambda: mpc(0, 1),
    "conj": lambda z: z.conjugate(),
    "re": lambda z: z.real,
    "im": lambda z: z.imag,
    "abs": abs,
    "arg": lambda z: gmpy2.atan2(z.imag, z.real),
    "round": lambda x: gmpy2.rint_floor(x + 0.5),
    "frac": lambda x: x - gmpy2.rint_floor(x),
    "min": min,
    "max": max,
    "mod": lambda x, y: x - y * gmpy2.rint_floor(x / y),
    "clamp": _clamp,
    "smoothstep": _smoothstep,
    "mix": lambda a, b, share: a + (b - a) * share,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": lambda base, power: _widened(base) ** power,
    "negate": operator.neg,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "not": operator.not_,
}


class _Undefined(Exception):
    """Its arguments are the problem and the column."""


def evaluate(
    expression: Expression, variables: Mapping[str, float], result: NodeType, bits: int = 53
) -> Value:
    """On the principal branches. Raises ExpressionError at a part that has no finite value, or no
    real one where that is needed, as for the root of -1."""
    try:
        with _context(bits).copy():
            return _value(expression.root, result, variables)
    except _Undefined as error:
        raise ExpressionError(error.args[0], expression.text, error.args[1]) from None


@lru_cache(maxsize=8)
def _context(bits: int) -> Any:
    return gmpy2.context(precision=bits, allow_complex=True, emax=_RANGE, emin=-_RANGE - bits)


def _value(node: Node, wanted: NodeType, variables: Mapping[str, float]) -> Value:
    def argument(index: int, kind: NodeType = NodeType.TRUTH) -> Value:
        return _value(node.arguments[index], kind, variables)

    match node.operation:
        case "number":
            value = mpfr(node.value)
        case "variable":
            value = mpfr(variables[str(node.value)])
        case "if":  # It may guard a part that has no value.
            return argument(1 if argument(0) else 2, wanted)
        case "and":
            return argument(0) and argument(1)
        case "or":
            return argument(0) or argument(1)
        case name:
            kinds = enumerate(SIGNATURES[name].arguments)
            value = _OPERATIONS[name](*[argument(index, kind) for index, kind in kinds])
    if wanted is NodeType.TRUTH:
        return value
    if not gmpy2.is_finite(value):
        raise _Undefined("this has no finite value", node.column)
    if isinstance(value, mpc) and not value.imag:
        return value.real  # Nor does the sign of a zero then choose a branch.
    if isinstance(value, mpc) and wanted is NodeType.REAL:
        raise _Undefined("this is not a real number", node.column)
    return value
