import json
import shutil
from pathlib import Path

import pytest
from PIL import Image

from zoomer import ZoomerError, load_scene
from zoomer.cli import run
from zoomer.gallery import site

TITLE = '<script>alert(1)</script> & "$x" {y} ' + "W" * 60
DIGITS = "-0." + "7436438870" * 40 + "1"
GALLERY = Path("output/gallery")


@pytest.fixture(autouse=True)
def scenes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("art/more").mkdir(parents=True)
    write("a.yaml", title=TITLE, keyframes=[{"center": [DIGITS, 0], "maxiter": 50}])
    write("more/A.json", color={"palette": "p.map"}, size="30x50")
    write("odd #%? name.yml")
    Path("art/more/p.map").write_text("255 0 0\n0 0 255\n")


@pytest.fixture
def rendered(monkeypatch):
    names, real = [], site.render_still

    def counted(scene, *arguments, **keywords):
        names.append(scene.name)
        if scene.title == "doomed":
            raise ZoomerError("the disk is full")
        real(scene, *arguments, **keywords)

    monkeypatch.setattr(site, "render_still", counted)
    return names


def write(name, **keys):
    scene = {"size": "64x36", "keyframes": [{"maxiter": 50}]} | keys
    Path("art", name).write_text(json.dumps(scene))


def again(rendered, *arguments):
    rendered.clear()
    assert run(["gallery", "-q", *(arguments or ["art"])]) == 0
    return sorted(rendered)


def test_only_what_changed_is_made_again(rendered):
    assert len(again(rendered)) == len(list(GALLERY.glob("files/*.png"))) == 3
    assert again(rendered) == again(rendered, ".", "art/a.yaml") == []
    Path("art/more/p.map").write_text("255 0 0\n0 255 0\n")
    assert again(rendered) == ["A"]
    write("a.yaml", keyframes=[{"zoom": 1, "maxiter": 50}])
    assert again(rendered) == ["a"]
    (GALLERY / "files/odd-name.jpg").write_bytes(b"")
    assert again(rendered) == ["odd #%? name"]
    (GALLERY / "gallery.json").write_text("[")
    assert len(again(rendered)) == len(again(rendered, "art", "--size", "32x32")) == 3


def test_a_removed_scene_takes_only_its_own_files(rendered):
    again(rendered)
    (mine := GALLERY / "files/mine.png").write_text("mine")
    Path("art/odd #%? name.yml").unlink()
    assert again(rendered) == []
    assert mine.exists() and not list(GALLERY.glob("files/odd*"))


def test_every_scene_is_checked_first(rendered, capsys):
    write("b.yaml", fps=-1)
    write("c.yaml", size="huge")
    assert run(["gallery", "art"]) == 2
    errors = capsys.readouterr().err
    assert "b.yaml" in errors and "c.yaml" in errors
    assert not rendered and not GALLERY.exists()


def test_one_failure_does_not_stop_the_rest(rendered, capsys):
    write("0.yaml", title="doomed")
    assert run(["gallery", "art"]) == 1
    assert "0.yaml: the disk is full" in capsys.readouterr().err
    assert (GALLERY / "index.html").read_text(encoding="utf-8").count("<article>") == 3


@pytest.mark.parametrize(
    ("name", "text"), [("index.html", "mine"), ("gallery.json", '{"version": 2}')]
)
def test_what_is_not_ours_is_left_alone(name, text):
    Path(name).write_text(text)
    assert run(["gallery", "art", "-o", "."]) == 2
    assert Path(name).read_text() == text


def test_the_page_in_a_browser(rendered):
    if not (chromium := shutil.which("chromium")):
        pytest.skip("no Chromium")
    from playwright.sync_api import sync_playwright

    again(rendered)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.goto((GALLERY / "index.html").absolute().as_uri())
        page.locator("summary").click()
        assert page.locator("details code").inner_text() == DIGITS
        assert page.locator("h2").first.inner_text() == TITLE
        assert page.locator("script").count() == 0
        for width, columns in ((1400, 3), (340, 1)):
            page.set_viewport_size({"width": width, "height": 2000})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert len({a.bounding_box()["x"] for a in page.locator("article").all()}) == columns
        page.wait_for_function("[...document.images].every(image => image.naturalWidth)")
        links = [link.get_attribute("href") for link in page.locator(".links a").all()]
    for picture, scene in zip(links[::2], links[1::2], strict=True):
        assert Image.open(GALLERY / picture).size == load_scene(GALLERY / scene).size
