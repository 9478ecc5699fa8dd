"""The page in a real browser."""

import cmath
import io
import random
import re
from fractions import Fraction

import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image

import zoomer
from benchmarks.locations import SHEARED_SHIP
from tests.explorer.driver import HEIGHT, WIDTH, until
from zoomer.cli import run
from zoomer.planner import Camera
from zoomer.scene import load_scene

PLAIN = "#re=0&im=0&zoom=1.2&maxiter=100"  # 200 pixels to a unit.


def picture_of(explorer):
    explorer.settled()
    explorer.press("b")
    shot = Image.open(io.BytesIO(explorer.page.screenshot())).convert("RGB")
    explorer.press("b")
    return np.asarray(shot, int)


def test_the_point_under_the_pointer_stays_put_past_1e_30(explore):
    explorer = explore(fragment="#re=-0.6&im=1.3&zoom=1.2&maxiter=400")
    explorer.press("j")
    explorer.page.mouse.move(520, 300)
    assert explorer.point_at(520, 300) == (0, 1)
    while explorer.view()[2] > Fraction(1, 10**32):
        explorer.wheel(-1900)
        assert explorer.point_at(520, 300) == (0, 1)
    real, imaginary, zoom = explorer.view()
    keyframe = f"{{center: [{real}, {imaginary}], zoom: {zoom}, maxiter: 400}}"
    truth = zoomer.render_image(
        zoomer.parse_scene(f"version: 3\nsize: 400x240\nkeyframes: [{keyframe}]")
    )
    assert truth.std(axis=(0, 1)).max() > 10
    assert np.abs(picture_of(explorer) - truth).max() < 48

    explorer.page.mouse.move(333, 177)
    before = explorer.point_at(333, 177)
    explorer.wheel(-130)
    for old, new in zip(before, explorer.point_at(333, 177), strict=True):
        assert abs(new - old) < zoom / 10**6


def test_the_picture_moves_before_the_server_answers(explore):
    explorer = explore(fragment=PLAIN)
    explorer.settled()
    inside, outside = explorer.color_at(380, 240), explorer.color_at(500, 240)
    assert sum(inside[:3]) < 10 < sum(outside[:3])
    explorer.page.route("**/api/picture", lambda route: None)
    explorer.drag((380, 240), (500, 240))
    until(lambda: explorer.color_at(500, 240) == inside)
    explorer.press(*"e" * 6)  # The camera turns left, so what lay to the right goes down.
    until(lambda: explorer.color_at(400, 460) == pytest.approx(outside, abs=12))


def test_dragging_boxes_keys_undo_and_home(explore):
    explorer = explore(fragment=PLAIN)
    explorer.drag((400, 240), (520, 180))
    dragged = explorer.view()
    assert dragged == (Fraction("-0.6"), Fraction("-0.3"), Fraction("1.2"))
    target = explorer.point_at(520, 180)
    explorer.page.keyboard.down("Shift")
    explorer.drag((420, 150), (620, 210))
    explorer.page.keyboard.up("Shift")
    assert explorer.view() == (*target, Fraction("0.3"))
    explorer.press("Control+z")
    assert explorer.view() == dragged
    explorer.press("Control+z")
    assert explorer.view() == (0, 0, Fraction("1.2"))

    explorer.press("Control+y", "+", "+", "-", "]", "]", "[", *"e" * 7, "q", "ArrowRight")
    assert (explorer.number("view.maxiter"), explorer.number("view.rotation")) == (200, 90)
    assert explorer.view() == (Fraction("-0.6"), Fraction("-0.12"), Fraction("0.6"))
    explorer.press("h")
    assert (explorer.view()[2], explorer.number("view.rotation")) == (Fraction("1.35"), 0)
    explorer.press("?")
    explorer.expect(explorer.page.locator("#help")).to_be_visible()


def test_a_pinch_zooms_between_the_fingers(explore):
    explorer = explore(fragment=PLAIN)
    between = explorer.point_at(520, 300)
    touch = explorer.page.context.new_cdp_session(explorer.page)
    for kind, reach in (("touchStart", 30), ("touchMove", 60), ("touchMove", 120)):
        fingers = [{"x": 520 + side * reach, "y": 300, "id": side + 1} for side in (-1, 1)]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    until(lambda: explorer.view()[2] == pytest.approx(0.3, rel=1e-3))
    assert explorer.point_at(520, 300) == pytest.approx(between, abs=1e-4)


def test_exact_coordinates_go_through_the_clipboard_and_the_address(explore):
    explorer = explore(fragment=PLAIN)
    real = "2." + "0123456789" * 12
    explorer.page.evaluate("text => navigator.clipboard.writeText(text)", f"{real} - 1e-110i")
    explorer.press("Control+v")
    explorer.told("pasted")
    explorer.press("v")
    explorer.type(explorer.field("view.zoom"), "deep")
    explorer.told("not a number")
    explorer.type(explorer.field("view.zoom"), "2.5 x 10^-112")
    explorer.expect(explorer.page).to_have_url(re.compile(f"re={real}&im=-1e-110&zoom=2.5e-112"))
    explorer.press("Escape", "Control+c")
    explorer.told("Copied")
    copied = explorer.page.evaluate("navigator.clipboard.readText()")
    assert copied.startswith(f"center: [{real}, -1e-110]\nzoom: 2.5e-112\n")
    other = explore(fragment=explorer.page.url.removeprefix(explorer.url))
    assert other.view() == (Fraction(real), Fraction("-1e-110"), Fraction("2.5e-112"))


def test_hovering_previews_a_julia_set_and_a_click_picks_it(explore, folder):
    explorer = explore(fragment=PLAIN)
    explorer.page.mouse.move(376, 92)
    explorer.expect(explorer.page.locator("#preview")).to_contain_text("0.12 + 0.74i")
    explorer.page.mouse.click(376, 92)
    explorer.expect(explorer.page.locator("body")).to_have_attribute("data-mode", "julia")
    explorer.save()
    scene = load_scene(folder / "scene.yaml")
    assert scene.fractal.julia == (Fraction("-0.12"), Fraction("0.74"))
    explorer.press("Escape")
    truth = zoomer.render_image(zoomer.override(scene, size="400x240"))
    assert np.abs(picture_of(explorer) - truth).max() < 48
    for mode in ("ifs", "parameter", "julia"):
        explorer.press("Enter")
        explorer.expect(explorer.page.locator("body")).to_have_attribute("data-mode", mode)


def test_the_pointer_follows_a_mirrored_and_rotated_view(explore):
    explorer = explore("mirror: true\nkeyframes: [{zoom: 1.2, rotation: 30, maxiter: 50}]")
    explorer.page.mouse.click(500, 200)
    picked = complex(explorer.number("view.julia.0"), explorer.number("view.julia.1"))
    assert picked == pytest.approx((0.5 - 0.2j) * cmath.rect(1, cmath.pi / 6), abs=1e-3)


def test_the_pages_decimals_are_exact(explore):
    chance = random.Random(1)

    def number():
        digits = chance.randrange(-(10**60), 10**60) // 10 ** chance.randrange(61)
        return f"{digits}e{chance.randint(-400, 3)}"

    pairs = [(number(), number()) for _ in range(200)] + [("0.5", "-0.50"), ("-0.001", "100")]
    script = """async (pairs) => {
        const { subtract, multiply, toPlaces } = await import("./decimal.js");
        return pairs.map(([a, b]) => [subtract(a, b), multiply(a, b), toPlaces(a, 200)]);
    }"""
    for pair, results in zip(pairs, explore().page.evaluate(script, pairs), strict=True):
        (a, b), (difference, product, rounded) = map(Fraction, pair), map(Fraction, results)
        assert (difference, product) == (a - b, a * b)
        assert (rounded * 10**200).denominator == 1
        assert abs(rounded - a) * 10**200 <= 0.5


def test_the_orbit_and_the_nearest_minibrot(explore):
    explorer = explore(fragment=PLAIN)
    explorer.press("j", "o")
    explorer.settled()
    explorer.page.mouse.move(360, 160)
    c = -0.2 + 0.4j
    for z in (c * c + c, (c * c + c) ** 2 + c):
        pixel = WIDTH / 2 + 200 * z.real, HEIGHT / 2 - 200 * z.imag
        until(lambda pixel=pixel: min(explorer.color_at(*pixel, "#overlay")) > 170)
    explorer.page.evaluate("location.hash = 're=-1.76&im=0&zoom=0.05'")
    explorer.expect(explorer.field("view.zoom")).to_have_value("0.05")
    explorer.press("m")
    explorer.told("period 3,")
    c = explorer.view()[0]
    assert abs((c * c + c) ** 2 + c) < 1e-12


def test_an_ifs_from_clicks(explore, folder):
    explorer = explore(fragment=PLAIN + "&mode=ifs")
    a, b, c, ab, bc, ca = (240, 400), (560, 400), (400, 160), (400, 400), (480, 280), (320, 280)
    for corner in (a, b, c, a, ab, ca, ab, b, bc, ca, bc, (400, 200)):
        explorer.page.mouse.click(*corner)
    explorer.drag((400, 200), c)
    explorer.press("f")
    explorer.type(explorer.field("ifs.depth"), "1")
    explorer.page.locator("#triangles input").nth(3).fill("#00ff00")
    explorer.save()
    fractal = load_scene(folder / "scene.yaml").fractal
    expected = [(a, b, c), (a, ab, ca), (ab, b, bc), (ca, bc, c)]
    assert [t.points for t in fractal.triangles] == [
        tuple(explorer.point_at(*corner) for corner in corners) for corners in expected
    ]
    assert (fractal.depth, fractal.triangles[3].color) == (1, (0, 1, 0))
    explorer.settled()
    assert explorer.color_at(400, 240)[:3] == pytest.approx([0, 255, 0], abs=8)
    assert explorer.color_at(400, 320)[:3] == pytest.approx([0, 0, 0], abs=8)


def test_two_keyframes_render_on_the_command_line_to_the_same_views(explore, folder):
    explorer = explore(fragment="#re=-0.6&im=0&zoom=1.2&maxiter=100")
    explorer.press("j", "k", "t")
    views = [explorer.view()]
    explorer.page.mouse.move(490, 110)
    explorer.wheel(-700)
    explorer.press("e", "k", "t")
    views.append(explorer.view())
    last = picture_of(explorer)
    explorer.press("t")
    explorer.page.locator("#keyframes canvas").first.click()
    explorer.press("t")
    first = picture_of(explorer)
    explorer.save()
    path = str(folder / "scene.yaml")
    assert [(*k.center, k.zoom) for k in load_scene(path).keyframes] == views

    flags = ["--size", "400x240", "--quiet"]
    assert run(["still", path, "-o", str(folder / "last.png"), *flags]) == 0
    assert np.abs(last - np.asarray(Image.open(folder / "last.png"))).max() < 48
    frames = ["-o", str(folder / "%d.png"), "--frames", "0:1", "--no-reuse"]
    assert run(["render", path, *frames, *flags]) == 0
    assert np.abs(first - np.asarray(Image.open(folder / "0.png"))).max() < 48


SCENE = """\
# Kept.
x-note: mine
title: <img src=x onerror=alert(1)>
size: 64x36
fps: 4
shutter: 90
keyframes:
  - {bounds: [-2, 1, -1, 1], maxiter: 60}
  - {time: 1, center: [-1, 1/3], zoom: 0.5, offset: 0.5}
  - {time: 2, center: [0, 1], magnification: 30}
"""


def test_the_timeline_is_edited_and_saved_with_what_its_file_has_gained(explore, folder):
    explorer = explore(SCENE)
    page, before = explorer.page, load_scene(folder / "dive.yaml").keyframes
    explorer.expect(page.locator("#title")).to_have_text("<img src=x onerror=alert(1)>")
    assert page.locator("img[src=x]").count() == 0

    cards = page.locator("#keyframes li")
    explorer.type(cards.nth(2).locator(".time"), "0:05.5")
    cards.nth(0).locator(".later").click()
    explorer.press("k")
    cards.nth(3).locator(".delete").click()
    explorer.press("c")
    page.locator("#palettes [value=ember]").click()
    page.reload()
    explorer.started()

    (folder / "dive.yaml").write_text(f"{SCENE}depth_counter: true\n")
    explorer.press("Control+s")
    explorer.told("Saved dive.yaml")
    assert (folder / "dive.yaml").read_text().startswith(SCENE.partition("keyframes")[0])
    saved = load_scene(folder / "dive.yaml")
    assert saved.depth_counter
    assert saved.color.palette == "ember"
    assert saved.keyframes == tuple(
        before[index].model_copy(update={"time": Fraction(time)})
        for index, time in ((1, 0), (0, 1), (2, 5.5))
    )


def test_a_save_that_would_lose_the_dive_says_so_first(explore, folder):
    explorer = explore(SCENE)
    page = explorer.page
    explorer.press("Enter")
    explorer.settled()
    explorer.press("Control+s")
    explorer.expect(page.locator("dialog[open]")).to_contain_text("3 keyframes")
    page.get_by_role("button", name="Keep it").click()
    assert (folder / "dive.yaml").read_text() == SCENE
    explorer.press("Control+s")
    page.get_by_role("button", name="Replace", exact=True).click()
    explorer.told("the old file is dive.old.yaml")
    assert (folder / "dive.old.yaml").read_text() == SCENE
    assert load_scene(folder / "dive.yaml").fractal.julia


def test_scrubbing_playing_and_rendering(explore, folder):
    explorer = explore(SCENE)
    page, camera = explorer.page, Camera(load_scene(folder / "dive.yaml"))
    for time, act in (
        ("1.5", lambda: page.locator("#scrubber").fill("1.5")),
        ("2", lambda: explorer.press("Space")),
    ):
        act()
        planned = tuple(map(Fraction, camera.decimals(camera.at(Fraction(time)))))
        until(lambda planned=planned: explorer.view() == planned)

    explorer.press("s")
    page.locator("[data-action=still]").click()
    explorer.told("Saved output/dive.png")
    still = np.asarray(Image.open(folder / "output/dive.png"), int)
    assert still.shape == (36, 64, 3)
    assert zoomer.load_scene(folder / "output/dive.png").keyframes[-1].center == (0, 1)
    page.locator("[data-action=video]").click()
    explorer.told("Saved output/dive.mp4")
    assert imageio_ffmpeg.count_frames_and_secs(folder / "output/dive.mp4")[0] == 8


def test_the_panels_choices_are_saved(explore, folder):
    explorer = explore(fragment=PLAIN)
    explorer.page.route("**/api/picture", lambda route: None)  # Each would compile a kernel.
    explorer.press("c")
    for mode in ("bands", "stripes", "smooth"):
        explorer.field("color.mode").select_option(mode)
    explorer.field("color.relief").fill("0.5")
    explorer.type(explorer.field("color.palette"), "navy, gold")
    explorer.press("Escape", "f")
    explorer.field("fractal.formula").select_option("tricorn")
    explorer.field("fractal.power").fill("3")
    explorer.save()
    scene = load_scene(folder / "scene.yaml")
    assert (scene.fractal.formula, scene.fractal.power, scene.color.relief) == ("tricorn", 3, 0.5)
    assert scene.color.palette == ((0, 0, 128 / 255), (1, 215 / 255, 0))


def test_a_look_is_picked_shown_and_saved(explore, folder):
    explorer = explore(fragment=PLAIN)
    explorer.press("c")
    explorer.expect(explorer.page.locator("#looks [aria-pressed=true]")).to_have_text("enamel")
    explorer.page.locator("#looks [value=gold]").click()
    explorer.expect(explorer.page.locator('[data-key="color.material"]')).to_have_value("metal")
    explorer.press("Escape")
    shown = picture_of(explorer)
    explorer.save()
    assert "version: 3\ncolor:\n  look: gold\nkeyframes" in (folder / "scene.yaml").read_text()
    scene = zoomer.override(load_scene(folder / "scene.yaml"), size="400x240")
    assert np.abs(shown - zoomer.render_image(scene)).max() < 48


def test_unshearing_keeps_the_pointer_on_its_point_and_is_saved_as_auto(explore, folder):
    real, imaginary = SHEARED_SHIP
    explorer = explore(fragment=f"#re={real}&im={imaginary}&zoom=1e-12&formula=burning-ship")
    explorer.press("j", "k", "t")
    explorer.page.click("[data-action=unshear]")
    until(lambda: explorer.number("view.stretch") > 50)
    until(lambda: "stretch=" in explorer.page.evaluate("location.hash"))

    explorer.page.mouse.move(333, 177)
    before = explorer.point_at(333, 177)
    explorer.wheel(-130)
    thin = explorer.view()[2] / 50 / 1000
    for old, new in zip(before, explorer.point_at(333, 177), strict=True):
        assert abs(old - new) < thin

    explorer.press("w")
    explorer.settled()
    explorer.press("k")
    explorer.save()
    first, last = load_scene(folder / "scene.yaml").keyframes
    assert (first.stretch, last.stretch) == (1, None)


def test_a_typed_hybrid_is_drawn_and_saved(explore, folder):
    explorer = explore(fragment=PLAIN)
    explorer.press("f")
    explorer.type(explorer.field("fractal.formula.steps"), "celtic, heart^3")
    until(lambda: explorer.field("fractal.formula").input_value() == "hybrid")
    explorer.settled()
    explorer.save()
    assert load_scene(folder / "scene.yaml").fractal.formula == (("celtic", None), ("heart", 3))
