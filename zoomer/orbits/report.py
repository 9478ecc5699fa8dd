"""An orbit as text."""

from decimal import Context, Decimal

from gmpy2 import mpq

from zoomer.orbits.follow import PointOrbit
from zoomer.scene import Fractal, Point
from zoomer.scene.numbers import decimal_string

_DIGITS, _VERDICT_DIGITS = 12, 4
_CYCLE_SHOWN = 8


def report(fractal: Fractal, orbit: PointOrbit, steps: int) -> list[str]:
    """The first `steps` values, the last one, and the verdict."""
    last = len(orbit.points) - 1
    steps_in_turn = "; then ".join(f"z -> {rule.notation}" for rule in fractal.rules)
    heading = f"{steps_in_turn}, with c = {complex_text(orbit.c)}"
    rows = [_row(orbit, n) for n in range(min(steps, last) + 1)]
    if last > steps:
        rows += ["..."] * (last > steps + 1) + [_row(orbit, last)]
    return [heading, *rows, verdict(fractal, orbit)]


def verdict(fractal: Fractal, orbit: PointOrbit) -> str:
    last = len(orbit.points) - 1
    if orbit.fate == "escapes":
        return f"escapes at n = {last}, where |z| > {fractal.escape_radius:g}"
    if orbit.fate == "bounded":
        return f"stays bounded up to n = {last}, without settling so far"
    what = "a fixed point" if orbit.period == 1 else f"a cycle of period {orbit.period}"
    if orbit.fate == "repeats":
        return (
            f"settles on {what}, exactly from n = {last - orbit.period}: {_cycle(orbit, _DIGITS)}"
        )
    return f"settles on {what} near {_cycle(orbit, _VERDICT_DIGITS)}"


def complex_text(z: Point, digits: int = _DIGITS) -> str:
    """As it is written by hand: 3, -2+i, 1-3i."""
    real, imaginary = (_real_text(part, digits) for part in z)
    if imaginary == "0":
        return real
    imaginary = {"1": "", "-1": "-"}.get(imaginary, imaginary) + "i"
    return imaginary if real == "0" else real + "+" * (z[1] > 0) + imaginary


def _row(orbit: PointOrbit, n: int) -> str:
    return f"z[{n}] = {complex_text(orbit.points[n])}"


def _cycle(orbit: PointOrbit, digits: int) -> str:
    """What is left of a part that tends to 0 is not worth showing."""
    least = 0 if orbit.fate == "repeats" else mpq(1, 10**15)
    points = [(x * (abs(x) > least), y * (abs(y) > least)) for x, y in orbit.cycle[:_CYCLE_SHOWN]]
    more = ["..."] * (orbit.period > _CYCLE_SHOWN)
    return ", ".join([complex_text(z, digits) for z in points] + more)


def _real_text(value: mpq, digits: int) -> str:
    if value.denominator == 1 and abs(value) < 10**30:
        return str(value)
    number = Decimal(decimal_string(value)).normalize(Context(digits))
    return format(number, "f" if -6 <= number.adjusted() < digits else "e")
