"""Floating point, native and emulated, against NumPy and MPFR."""

import itertools
import operator

import gmpy2
import numpy as np
import pytest

from tests.opencl.running import run_each

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

_COMPARISONS = {
    **{name: getattr(operator, name) for name in ("eq", "lt", "le", "gt", "ge")},
    "ne": lambda a, b: (a < b) | (a > b),
}


def numbers(kind, count=20_000):
    """Triples: special values, then all sizes, then some whose sums and products cancel or tie."""
    info, chance = np.finfo(kind), np.random.default_rng(2)
    sizes = [0, 1, 1.5, 3, 1 + info.eps, info.max, info.tiny, 2**31, 2**63, np.inf, np.nan]
    special = list(itertools.product([*sizes, *(-kind(size) for size in sizes)], repeat=3))
    wide = np.ldexp(
        chance.uniform(-2, 2, (count, 3)), chance.integers(-info.maxexp, info.maxexp, (count, 3))
    )
    near = np.ldexp(chance.uniform(-2, 2, (3, count, 3)), chance.integers(-40, 40, (3, count, 3)))
    near = near.astype(kind)
    near[1, :, 2] = -near[1, :, 0] * near[1, :, 1]
    near[2, :, 1] = near[2, :, 0] * (info.eps * chance.integers(-4, 4, count) - 1).astype(kind)
    half = info.nmant // 2 + 2
    short = np.ldexp(
        chance.integers(-(2**half), 2**half, (count, 3)) * 1.0, chance.integers(0, half, (count, 3))
    )
    return flushed(np.vstack([special, wide, *near, short]).astype(kind))


def flushed(values):
    return np.where(abs(values) < np.finfo(values.dtype).tiny, values * 0, values)


def bits_of(values):
    return values.view(f"u{values.itemsize}").astype(np.uint64)


def fused(rows):
    with gmpy2.context(gmpy2.ieee(8 * rows.itemsize)):
        return np.array(
            [float(gmpy2.fma(*map(gmpy2.mpfr, row))) for row in rows.tolist()], rows.dtype
        )


def saturated(values, kind):
    info = np.iinfo(kind)
    whole = [0 if v != v else int(max(info.min, min(v, info.max))) for v in values.tolist()]
    return np.array(whole, kind)


def expectations(rows):
    """By instruction."""
    (a, b, _), width = rows.T, 8 * rows.itemsize
    t, r = f"f{width}", "%d" if width == 64 else "%r"
    other, s = (("f32", np.float32), "%r") if width == 64 else (("f64", np.float64), "%d")
    is_nan = np.isnan(a) | np.isnan(b)
    expected = {
        **{
            f"{name}.rn.{t} {r}3, {r}0, {r}1;": function(a, b)
            for name, function in {
                "add": np.add,
                "sub": np.subtract,
                "mul": np.multiply,
                "div": np.divide,
            }.items()
        },
        f"fma.rn.{t} {r}3, {r}0, {r}1, {r}2;": fused(rows),
        f"sqrt.rn.{t} {r}3, {r}0;": np.sqrt(a),
        f"rcp.rn.{t} {r}3, {r}0;": 1 / a,
        f"neg.{t} {r}3, {r}0;": -a,
        f"abs.{t} {r}3, {r}0;": abs(a),
        f"copysign.{t} {r}3, {r}0, {r}1;": np.copysign(b, a),
        f"min.{t} {r}3, {r}0, {r}1;": np.fmin(a, b),
        f"max.{t} {r}3, {r}0, {r}1;": np.fmax(a, b),
        f"cvt.sat.{t}.{t} {r}3, {r}0;": np.fmin(np.fmax(a, 0), 1),
        f"cvt.rn.{other[0]}.{t} {s}3, {r}0;": a.astype(other[1]),
        f"cvt.rzi.s32.{t} %r3, {r}0;": saturated(a, np.int32),
        f"cvt.rzi.s64.{t} %d3, {r}0;": saturated(a, np.int64),
        f"cvt.rn.{t}.s32 {r}3, %r0;": bits_of(a).astype(np.int32).astype(rows.dtype),
        f"cvt.rn.{t}.s64 {r}3, %d0;": bits_of(a).view(np.int64).astype(rows.dtype),
        f"cvt.rn.{t}.u64 {r}3, %d0;": bits_of(a).astype(rows.dtype),
        f"setp.nan.{t} %p2, {r}0, {r}1;": is_nan,
    }
    for name, holds in _COMPARISONS.items():
        expected[f"setp.{name}.{t} %p2, {r}0, {r}1;"] = holds(a, b)
        expected[f"setp.{name}u.{t} %p2, {r}0, {r}1;"] = holds(a, b) | is_nan
    return expected


def differences(text, got, want):
    """A device may or may not flush a result at the foot of the range, or sign a zero bound."""
    if want.dtype.kind != "f":
        return got != bits_of(want)
    got = got.astype(f"u{want.itemsize}").view(want.dtype)
    is_tiny = np.maximum(abs(got), abs(want)) <= np.finfo(want.dtype).tiny
    is_free = is_tiny & ((want != 0) | (got != 0) | text.startswith(("min", "max", "cvt.sat")))
    return (bits_of(got) != bits_of(want)) & ~(np.isnan(got) & np.isnan(want)) & ~is_free


@pytest.mark.parametrize("kind", ["float32", "float64", "emulated float64"])
def test_every_instruction_rounds_as_ieee_754_does(opencl_device, kind):
    rows = numbers(np.dtype(kind.split()[-1]).type)
    expected = expectations(rows)
    changes = {"has_double": False} if "emulated" in kind else {}
    for text, got in run_each(opencl_device, list(expected), bits_of(rows), **changes).items():
        wrong = differences(text, got, expected[text])
        allowed = 0 if opencl_device.rounds_division or kind != "float32" else len(rows) // 1000
        assert wrong.sum() <= allowed, (text, rows[wrong][:3])


def test_a_division_or_root_that_is_three_ulp_off_is_mended(opencl_device):
    def worsen(source):
        for estimate in "as_float(a) / as_float(b)))", "sqrt(as_float(a))))":
            before, found, after = source.rpartition(estimate)
            assert found
            error = "(uint)get_group_id(0) % 7 - 3"
            source = f"{before}as_float(as_uint({estimate[:-2]}) + {error}))){after}"
        return source

    rows = np.random.default_rng(3).uniform(0.01, 100, (100_000, 3)).astype(np.float32)
    whole = np.random.default_rng(4).integers(1, 4096, (2, 1000))
    rows[:1000, 0], rows[:1000, 1], rows[:1000, 2] = whole[0] * whole[1], whole[1], whole[0] ** 2
    expected = {
        "div.rn.f32 %r3, %r0, %r1;": rows[:, 0] / rows[:, 1],
        "sqrt.rn.f32 %r3, %r2;": np.sqrt(rows[:, 2]),
    }
    results = run_each(opencl_device, list(expected), bits_of(rows), worsen, rounds_division=False)
    for text, got in results.items():
        ulps = abs(got.astype(int) - bits_of(expected[text]).astype(int))
        assert ulps.max() <= 1 and ulps.sum() <= 3 and not ulps[:1000].any(), text
