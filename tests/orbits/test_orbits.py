import gmpy2
import numpy as np
import pytest
from PIL import Image, ImageColor

from zoomer.cli import run
from zoomer.orbits import follow
from zoomer.orbits.plot import CYCLE, START
from zoomer.scene import Fractal, parse_point


def printed(capsys, line):
    assert run(["orbit", *line.split()]) == 0
    *rows, verdict = capsys.readouterr().out.splitlines()[1:]
    return [row.partition(" = ")[2] for row in rows], verdict


@pytest.mark.parametrize(
    ("line", "values", "verdict"),
    [
        ("--start 2 --c -1", "2 3 8 63 3968", "escapes at n = 4"),
        ("-1 0 --start 2 0", "2 3 8 63", "escapes at n = 4"),
        ("--start -2 -1", "-2 3 8 63", "escapes at n = 4"),
        ("-2+i", "0 -2+i 1-3i -10-5i", "escapes"),
        ("--c -2 1 --escape-radius 4", "0 -2+i 1-3i -10-5i", "escapes at n = 3"),
        ("1", "0 1 2 5 26 677", "escapes at n = 5"),
        ("--power 3 1", "0 1 2 9 730", "escapes at n = 4"),
        ("1 1 --formula tricorn", "0 1+i 1-i 1+3i", "escapes"),
        ("-2 1 --formula burning-ship", "0 -2+i 1+5i", "escapes"),
        ("-1", "0 -1 0", "period 2"),
        ("-i", "0 -i -1-i i", "period 2, exactly from n = 2"),
        ("-2", "0 -2 2 2", "a fixed point, exactly from n = 2"),
        ("-0.2 0.5", "0 -0.2+0.5i -0.41+0.3i", "a fixed point near -0.2492+0.3337i"),
        ("-0.74", "0 -0.74", "a fixed point near -0.495"),
        ("-1.3", "0 -1.3", "period 4 near"),
        ("1/4 --maxiter 500", "0 0.25 0.3125", "stays bounded up to n = 500"),
        ("1e-200 1", "0 1e-200+i", "escapes"),  # Only after lingering by a repelling cycle.
    ],
)
def test_values_and_verdict(capsys, line, values, verdict):
    rows, said = printed(capsys, line)
    assert rows[: len(values.split())] == values.split()
    assert verdict in said


def test_a_chaotic_orbit_keeps_its_digits():
    orbit = follow(Fractal.model_construct(), parse_point("-1.9", "c"), 2000)
    with gmpy2.context(precision=8000):
        z, c = gmpy2.mpfr(0), gmpy2.mpfr("-1.9")
        for _ in range(2000):
            z = z * z + c
        assert abs(orbit.points[2000][0] - z) < 1e-20


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("", "give c once"),
        ("1 2 3", "give c once"),
        ("1 --c 2", "give c once"),
        ("one", "not a number"),
        ("1 --power 1", "--power"),
        ("1 --escape-radius -1", "--escape-radius"),
        ("1 --maxiter 0", "--maxiter"),
        ("1 --plot -o a.txt", ".png"),
    ],
)
def test_bad_input(capsys, line, complaint):
    assert run(["orbit", *line.split()]) == 2
    assert complaint in capsys.readouterr().err


def test_the_plot_marks_the_start_and_the_fixed_point_inside_the_set(tmp_path):
    assert run(["orbit", "--c", "-0.2+0.5i", "--plot", str(tmp_path / "o.png")]) == 0
    pixels = np.asarray(Image.open(tmp_path / "o.png"))[:860]
    start, end = (
        np.argwhere((pixels == ImageColor.getrgb(color)).all(2)).mean(0) for color in (START, CYCLE)
    )
    down, right = end - start
    assert right / -down == pytest.approx(-0.2492 / 0.3337, rel=0.03)
    assert not pixels[int(start[0]) + 30, int(start[1])].any()
