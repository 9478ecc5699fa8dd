"""The language of tracks, against Python's own arithmetic."""

import cmath
import math
from fractions import Fraction

import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

from zoomer.expressions import ExpressionError, NodeType, parse_expression
from zoomer.expressions.evaluation import evaluate
from zoomer.expressions.graph import FUNCTIONS

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=300)


def value(text, kind=NodeType.COMPLEX, bits=53, t=2):
    return evaluate(parse_expression(text, {"t": NodeType.REAL}, kind), {"t": t}, kind, bits)


@pytest.mark.parametrize(
    ("text", "wanted"),
    {
        "1 + 2 * 3 - 4 / 8": 6.5,
        "8 - 4 - 2": 2,
        "8 / 4 / 2": 1,
        "-t^2": -4,
        "2^3^2": 512,
        "2 ** -t * 8": 2,
        "(-t)^3": -8,
        "(-8)^(1/3)": cmath.rect(2, math.pi / 3),
        "sqrt(-t)": cmath.sqrt(-2),
        "sqrt(conj(-1 + 0i))": 1j,
        "log(-1)": math.pi * 1j,
        "1.5i * i + .5e1": 3.5,
        "re(3 + 4i) + im(3 + 4i) * abs(3 + 4i) + arg(-1)": 23 + math.pi,
        "conj(exp(i * t))": cmath.exp(-2j),
        "sin(t) + 2*cos(t) + 3*tan(t)": math.sin(2) + 2 * math.cos(2) + 3 * math.tan(2),
        "sinh(t) + 2*cosh(t) + 3*tanh(t)": math.sinh(2) + 2 * math.cosh(2) + 3 * math.tanh(2),
        "floor(-0.5) + 10*ceil(0.2) + 100*round(2.5) + frac(-0.25)": 309.75,
        "mod(-1, 4) + 10*min(t, 1) + 100*max(t, 1)": 213,
        "clamp(t, 0, 1) + mix(10, 20, 0.25) + smoothstep(0, 8, t)": 13.5 + 5 / 32,
        "if(t > 1 and not t >= 3 or t == 7, 5, 1 / 0)": 5,
        "if(t != 2 or t <= 1 and t < 9, 5, 6)": 6,
        "\u2212T \u00d7 \u03c0": -2 * math.pi,
    }.items(),
)
def test_values(text, wanted):
    assert complex(value(text)) == pytest.approx(wanted, 1e-14)


def test_numbers_keep_every_digit():
    assert abs(mpq(value("0.1 + 1e-60 * t", bits=300)) - mpq(1, 10) - mpq(2, 10**60)) < 1e-85


@pytest.mark.parametrize(
    ("text", "column", "advice"),
    [
        ("0.2 + 0.5 * bas", 13, "unknown"),
        ("smoothstap(0, 1, t)", 1, "did you mean smoothstep?"),
        ("2 t", 3, "write * to multiply"),
        ("1 + (t * 2", 5, "not closed"),
        ("1 + t)", 6, "expected an operator"),
        ("t +", 4, "not the end"),
        ("t % 2", 3, "mod(a, b)"),
        ("1 + sin", 5, "is a function"),
        ("min(t)", 1, "takes 2 arguments, not 1"),
        ("1 + (t > 1)", 8, "if(test, 1, 0)"),
        ("if(t, 1, 2)", 4, "needs a comparison"),
        ("floor(t * i)", 9, "re, im or abs"),
        ("t + i", 3, "must be a real number"),
        ("__import__('os')", 1, "unknown"),
        ("t.real", 2, "expected an operator"),
        ("1e999999", 1, "exponent"),
        ("(" * 40 + "1" + ")" * 40, 34, "nested"),
        ("1+" * 200 + "1", 256, "terms"),
        (" " * 3000, 2001, "characters"),
        ("1 + 1 / (t - 2)", 7, "no finite value"),
        ("sin(10^10^10)", 7, "no finite value"),
        ("floor(sqrt(-t))", 7, "not a real number"),
    ],
)
def test_an_error_points_at_its_column(text, column, advice):
    with pytest.raises(ExpressionError) as caught:
        value(text, NodeType.REAL)
    problem, shown, caret = str(caught.value).splitlines()
    assert problem.startswith(f"column {column}: ") and advice in problem
    assert shown[caret.index("^") :][:1] == text[column - 1 : column]


def _joined(parts):
    """Brackets only where the grammar needs them."""

    def join(sign, a, b):
        level = 1 if sign in "+-" else 2
        left, right = a[0] if a[2] >= level else f"({a[0]})", b[0] if b[2] > level else f"({b[0]})"
        exact = {"+": a[1] + b[1], "-": a[1] - b[1], "*": a[1] * b[1], "/": a[1] / (b[1] or 1)}
        return (f"{left} {sign} {right}", exact[sign], level) if b[1] or sign != "/" else a

    return st.builds(join, st.sampled_from("+-*/"), parts, parts)


_LEAVES = st.integers(-9, 9).map(lambda n: (str(n), Fraction(n), 3)) | st.just(("t", 2, 3))


@seeded
@given(st.recursive(_LEAVES.map(lambda it: (it[0], Fraction(it[1]), 3)), _joined, max_leaves=12))
def test_arithmetic_agrees_with_exact_fractions(case):
    assert abs(mpq(value(case[0], bits=200)) - mpq(case[1])) < 1e-40


_WORDS = [*FUNCTIONS, *"()((,,+-*/^<ti", "pi", "0", "1e300", "1e-300", "2.5", "and", "not", "=="]


@seeded
@given(st.lists(st.sampled_from(_WORDS), max_size=12).map(" ".join) | st.text(max_size=12))
def test_any_text_gives_a_number_or_an_error_within_it(text):
    try:
        assert cmath.isfinite(complex(value(text)))
    except ExpressionError as error:
        assert 1 <= error.column <= len(text) + 1
