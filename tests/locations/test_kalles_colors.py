"""Kalles Fraktaler's colour methods, against their definitions applied to exact counts."""

import numpy as np
import pytest

import zoomer
from tests.oracle import Case
from zoomer.cli import run

VIEW = Case(("0.6", "0.1"), "0.05", 200, size=(48, 32))
KFR = (
    "Re: 0.6\nIm: 0.1\nZoom: 40\nIterations: 200\nImageWidth: 48\nImageHeight: 32\n"
    "ImagPointsUp: 1\nColors: 0,0,0,255,255,255,\nColorOffset: 100\n"
)


def imported(tmp_path, text):
    (tmp_path / "a.kfr").write_text(text)
    return zoomer.load_scene(tmp_path / "a.kfr")


@pytest.mark.parametrize(("method", "curve"), [(5, lambda g: g), (7, np.log1p), (8, np.sqrt)])
@pytest.mark.parametrize(("differences", "gain"), [(3, 8**0.5), (7, np.log(2))])
def test_distance_methods(method, curve, differences, gain, tmp_path):
    keys = f"ColorMethod: {method}\nDifferences: {differences}\nIterDiv: 0.00001"
    got = zoomer.render_image(zoomer.override(imported(tmp_path, KFR + keys), samples=1))
    for x, y in [(3, 4), (20, 9), (40, 30), (9, 25)]:
        here, right, below = (
            VIEW.exact(x + i, y + j)[1] for i, j in ((0, 0), (1e-6, 0), (0, 1e-6))
        )
        gradient = np.hypot(right - here, below - here) / 1e-6 * 48 / 640
        turns = (curve(gain * gradient) / 1e-5 + 100) / 1024
        assert got[y, x, 0] == pytest.approx(255 * (1 - abs(2 * (turns % 1) - 1)), abs=1.1)


@pytest.mark.parametrize("method", range(12))
def test_every_method_and_the_slopes_survive_an_export(method, tmp_path, capsys):
    slopes = "Slopes: 1\nSlopePower: 80\nSlopeRatio: 30\nSlopeAngle: 60"
    scene = imported(tmp_path, KFR + f"ColorMethod: {method}\nIterDiv: 0.5\n{slopes}")
    assert (scene.color.material, scene.color.relief, scene.color.light) == ("slopes", 0.3, 120)
    assert run(["export", str(tmp_path / "a.kfr"), "-o", str(tmp_path / "b.kfr")]) == 0
    assert "warning" not in capsys.readouterr().err
    assert f"ColorMethod: {method}\n" in (tmp_path / "b.kfr").read_text()
    assert zoomer.load_scene(tmp_path / "b.kfr").color == scene.color


def test_slopes_have_power_100_unless_the_file_says_otherwise(tmp_path):
    usual, stated = (imported(tmp_path, f"{KFR}Slopes: 1\n{k}") for k in ("", "SlopePower: 100"))
    assert usual.color == stated.color


def test_a_location_without_colours_gets_the_default_look(tmp_path):
    scene = imported(tmp_path, "Re: 0\nIm: 1\nZoom: 9\nColorMethod: 7")
    assert (scene.version, scene.color.mode) == (3, "auto")


def test_an_unknown_method_is_refused(tmp_path):
    with pytest.raises(zoomer.InputError, match="ColorMethod: must be from 0 to 11"):
        imported(tmp_path, KFR + "ColorMethod: 12")
