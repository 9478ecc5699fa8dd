"""Fractint, XaoS, Fractadyne, pictures that hold a location, and formats that are not read."""

from fractions import Fraction

import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, PngImagePlugin

import zoomer
from tests.locations.test_importing import INI, KFR
from zoomer.errors import InputError
from zoomer.locations import open_source
from zoomer.palettes import find_palette
from zoomer.sampler.screen import Screen
from zoomer.scene import hex_color

PAR = "Place { ; A comment\n reset=2004 type=mandel maxiter=300\n center-mag=-0.75/0.1\\\n  25/10 }"
XPF = ";(view 0 0 1 1)\n(formula 'mandel)\n(maxiter 300)\n(view -0.75 0.125 2E-01 2E-01)\n"
FDN = (
    "app=Fractadyne\nfractal=Mandelbrot\ncenter_re=-7.5e-1\ncenter_im=0.125\nzoom=20\nmax_iter=300"
)
TOUR = """
[[location]]
id = "target"
re = "-0.75"
im = "1/8"
zoom = 20
[[keyframe]]
t = 10
location = "target"
max_iter = 300
"""
F3 = 'program = "fraktaler-3"\nlocation.real = "-0.75"\nlocation.imag = "0.125"\n'
F3 += 'location.zoom = "20"\nbailout.iterations = 300'
PLACES = {"a.par": PAR, "a.xpf": XPF, "a.fdn": FDN, "a.toml": TOUR, "a.loc": INI}


@pytest.fixture
def opened(tmp_path):
    def open_text(name, text):
        (tmp_path / name.partition("#")[0]).write_text(text, "utf-8")
        return open_source(tmp_path / name)

    return open_text


def assert_is_the_place(loaded):
    view = loaded.scene.keyframes[-1]
    assert (view.center, view.zoom, view.maxiter) == ((mpq(-3, 4), mpq(1, 8)), mpq(1, 10), 300)
    assert not loaded.warnings and loaded.scene.keyframes[0].zoom > 1


@pytest.mark.parametrize("name", PLACES)
def test_one_place_from_every_program(opened, name):
    assert_is_the_place(opened(name, PLACES[name]))
    assert_is_the_place(opened(name, f"```text\n{PLACES[name]}\n```\n".replace(" ", "\u00a0")))


def test_a_scene_may_be_pasted_with_its_fence_and_no_break_spaces(opened):
    text = "```yaml\nkeyframes:\n  - zoom: 0.5 # Near.\n    center: [ 1, 2 ] \n```"
    (view,) = opened("a.yaml", text.replace(" ", "\u00a0")).scene.keyframes
    assert (view.zoom, view.center) == (0.5, (1, 2))


@pytest.mark.parametrize("text", [F3, KFR])
def test_a_location_in_a_picture(text, tmp_path):
    notes = PngImagePlugin.PngInfo()
    notes.add_text("Comment", text)
    Image.new("RGB", (2, 2)).save(tmp_path / "a.png", pnginfo=notes)
    Image.new("RGB", (2, 2)).save(tmp_path / "a.jpg", comment=text)
    for name in "a.png", "a.jpg":
        assert_is_the_place(open_source(tmp_path / name))


def corners_of(scene):
    """The top left, bottom right and bottom left of a 4:3 picture."""
    view = zoomer.plan(scene).camera.at(scene.keyframes[-1].time)
    right, down = Screen(view, (4, 3), scene.mirror).axes(0)
    center = complex(*map(float, view.center))
    return [center + x * 2 * right + y * 1.5 * down for x, y in ((-1, -1), (1, 1), (-1, 1))]


@pytest.mark.parametrize(
    ("view", "corners"),
    [
        ("corners=-2/1/-1/1.5", [-2 + 1.5j, 1 - 1j, -2 - 1j]),
        ("corners=-2/1/1/-1/-1.5/0.5", [-2 - 1j, 1 + 1j, -1.5 + 0.5j]),
        ("center-mag=1/0/0.5/2/90", [3 + 4j / 3, -1 - 4j / 3, -1 + 4j / 3]),
        ("center-mag=0/0/1/1/0/45", [-1 / 3 + 1j, 1 / 3 - 1j, -7 / 3 - 1j]),
    ],
)
def test_fractints_parallelogram(opened, view, corners):
    assert corners_of(opened("a.par", f"a {{ {view} }}").scene) == pytest.approx(corners, abs=1e-4)


def test_fractints_colours_and_entries(opened, tmp_path):
    text = "frm:f { z=0 }\nnewt { type=newton }\n" + PAR
    text += "\nJ 2 { type=julia params=-1/0.25 inside=2 colors=000z00<2>0\\\n  0z_`a }"
    assert "Place, J 2" in opened("a.par", text).warnings[0]
    for entry in "j 2", "3":
        scene, warnings = opened(f"a.par#{entry}", text)
        assert (scene.name, scene.fractal.julia, warnings) == ("a-J_2", (-1, 0.25), ())
    colors = ["#ff0000", "#aa0055", "#5500aa", "#0000ff", "#92969a"]
    assert list(map(hex_color, scene.color.palette)) == colors
    assert hex_color(scene.color.interior) == colors[1]
    assert find_palette(tmp_path / "a.par#J 2").colors[1:] == scene.color.palette
    with pytest.raises(InputError, match="no entry 'K'; it has newt, Place, J 2"):
        opened("a.par#K", text)


def test_a_fractint_count_takes_the_colour_of_its_number(opened):
    """At c = 0.6 its orbit passes radius 2 in three steps."""
    scene = opened("a.par", "a { center-mag=0.6/0/1e6 colors=000000000zzz000000000 }").scene
    assert zoomer.render_image(zoomer.override(scene, size="2x2")).min() > 128


def test_xaos_turns_the_other_way_and_has_its_axis_down(opened):
    scene = opened("a.xpf", XPF + "(angle 30)(julia #t)(juliaseed 0.25 -1)").scene
    assert (scene.mirror, scene.keyframes[-1].rotation, scene.fractal.julia) == (
        True,
        -30,
        (0.25, -1),
    )


@pytest.mark.parametrize(
    ("plane", "function"), [(1, lambda z: 1 / z), (4, lambda z: 1 / (2 * z) - 1 / (4 * z * z))]
)
def test_a_small_view_of_another_plane(opened, plane, function):
    scene, warnings = opened("a.xpf", f"(plane {plane})(view 0.3 0.7 2e-5 2e-5)")
    theirs = [function(0.3 + 0.7j + 1e-5 * step) for step in (-4 / 3 - 1j, 4 / 3 + 1j, -4 / 3 + 1j)]
    assert corners_of(scene) == pytest.approx(theirs, abs=1e-8) and not warnings


def test_a_tour_keeps_its_times_holds_cuts_and_captions(opened):
    text = TOUR.replace("t = 10", 't = 0\nhold = 2\nfractal = "Burning Ship"')
    text += '[[keyframe]]\nt = 2\nre = "0.5"\n[[keyframe]]\nt = 5\nzoom = "2e400"\nease = "in"\n'
    text += "[[keyframe]]\nt = 6\njulia = true\n"
    text += '[[annotation]]\nkind = "caption"\ntext = "Hi"\nt = 1\nsecs = 2'
    scene, (warning,) = opened("a.toml", text)
    path = [(each.time, each.center[0], each.zoom, each.ease) for each in scene.keyframes]
    tenth = mpq(1, 10)
    assert path == [
        (0, -0.75, tenth, "in-out"),
        (2 - Fraction(1, 30), -0.75, tenth, "in-out"),
        (2, 0.5, tenth, "in-out"),
        (5, 0.5, tenth**400, "in"),
    ]
    assert scene.fractal.formula == "burning-ship" and "another fractal" in warning
    assert [(each.text, each.start, each.end) for each in scene.captions] == [("Hi", 1, 3)]


def test_fractadyne_past_the_range_of_a_float(opened):
    scene, (warning,) = opened("a.fdn", FDN.replace("zoom=20", "zoom=inf\nupp_log2=-3000"))
    assert float(scene.keyframes[-1].zoom * mpq(2) ** 3000) == pytest.approx(360, rel=1e-5)
    assert "720 pixels" in warning


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.toml", '[[location]]\nre = "1"', "location.real: is missing"),
        ("a.toml", "[[keyframe]]\nzoom = 4", "has no centre"),
        ("a.toml", TOUR.replace('n = "target"', 'n = "other"'), "a.toml:9: .*names no"),
        ("a.ini", "[location]\ndepth = 5", "is missing"),
        ("a.fdn", "app=Fractadyne\nzoom=2", "center_re: is missing"),
        ("a.fdn", FDN.replace("Mandelbrot", "Phoenix"), "Phoenix"),
        ("a.par", "a { maxiter=5 }", "center-mag: is missing"),
        ("a.par", "a {\n type=barnsleyj2 }", "a.par:2: type: .*barnsleyj2"),
        ("a.par", "a { type=mandel params=0.1/0 }", "start at c plus"),
        ("a.xpf", "(formula 'mandel)", "view: is missing"),
        ("a.xpf", XPF + "(formula 'magnet)", "a.xpf:5: formula: .*magnet"),
        ("a.xpf", "(plane 1)(view 0 0 4 4)", "1/mu"),
        *[
            (f"a.{suffix}", "x: [", program)
            for suffix, program in (
                ("upr", "Ultra Fractal"),
                ("xaf", "XaoS"),
                ("im", "Imagina"),
                ("frz", "Fractal Zoomer"),
                ("mmf", "Mandel Machine"),
                ("map", "--palette"),
            )
        ],
    ],
    ids=lambda value: value[-12:],
)
def test_refusals(opened, name, text, message):
    with pytest.raises(InputError, match=message):
        opened(name, text)


@pytest.mark.parametrize(
    ("name", "text", "colors"),
    [
        ("a.map", "0 0 0\n256 128 0\n\nMade by hand,\nin 1993.", ["#000000", "#ff8000"]),
        ("a.toml", "palette = [0, 0, 1, 255, 128, 0]", ["#000001", "#ff8000"]),
        (
            "a.ugr#blue",
            "red {\ngradient: index=0 color=255\n}\nblue {\ngradient: index=0 color=16711680\n}",
            ["#0000ff"],
        ),
    ],
)
def test_palettes(name, text, colors, tmp_path):
    (tmp_path / name.partition("#")[0]).write_text(text)
    (tmp_path / "a.yaml").write_text(f"color: {{palette: {name}}}\nkeyframes: [{{}}]")
    found = find_palette(zoomer.load_scene(tmp_path / "a.yaml").color.palette).colors
    assert list(dict.fromkeys(map(hex_color, found))) == colors


@settings(derandomize=True, deadline=None, database=None, max_examples=150)
@given(st.sampled_from(sorted(PLACES)), st.data())
def test_an_edited_file_loads_or_is_refused(tmp_path_factory, name, data):
    text = PLACES[name]
    start = data.draw(st.integers(0, len(text)))
    inserted = data.draw(st.text("0123456789-./e (){}[]=\\\n", max_size=5))
    path = tmp_path_factory.getbasetemp() / name
    path.write_text(text[:start] + inserted + text[start + data.draw(st.integers(0, 4)) :])
    try:
        assert open_source(path).scene.keyframes
    except InputError as error:
        assert str(error).startswith(str(path))
