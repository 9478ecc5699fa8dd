import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from zoomer import load_scene, override, render_image
from zoomer.cli import run


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def holds(sheet, picture):
    rows, width = picture.shape[:2]
    middle = picture[rows // 2].tobytes()
    places = ((y - rows // 2, row.tobytes().find(middle) // 3) for y, row in enumerate(sheet))
    return any(np.array_equal(sheet[y : y + rows, x : x + width], picture) for y, x in places)


def test_a_contact_sheet_runs_from_the_first_view_to_the_last():
    assert run(["plan", "sierpinski", "--sheet"]) == 0
    sheet = np.asarray(Image.open("output/sierpinski-sheet.png"))
    small = override(load_scene("sierpinski"), size="300x169")
    assert holds(sheet, render_image(small, 0)) and holds(sheet, render_image(small, 30))


@pytest.mark.parametrize(
    "line", ["a.yaml --sheet s.jpg", "--sheet s.jpg a.yaml", "a.yaml --sheet -o s.jpg"]
)
def test_a_sheet_may_be_named_and_leaves_json_alone(line, capsys):
    Path("a.yaml").write_text("keyframes: [{maxiter: 20}]")
    assert run(["plan", "--json", *line.split()]) == 0
    assert len(json.loads(capsys.readouterr().out)["frames"]) == 1
    assert Image.open("s.jpg").format == "JPEG"


def test_swatches_show_names_and_files():
    Path("p.map").write_text("10 200 30\n10 200 30\n")
    assert run(["palettes", "p.map", "red-green", "-o", "p.png"]) == 0
    sheet = np.asarray(Image.open("p.png"))
    assert (sheet == (10, 200, 30)).all(2).sum() == 560 * 72
    assert all((sheet == color).all(2).any() for color in ((255, 0, 0), (0, 255, 0)))


def test_swatches_default_to_our_own_and_refuse_unknown_names(short_sheets, capsys):
    assert run(["palettes"]) == 0
    assert Image.open("output/palettes.png").height > 5 * 72
    assert run(["palettes", "oceen"]) == 2
    assert "did you mean ocean" in capsys.readouterr().err
