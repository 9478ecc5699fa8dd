"""Each colouring, pixel by pixel, against its definition applied to the counts."""

import colorsys
from dataclasses import replace

import gmpy2
import numpy as np
import pytest

from tests.oracle import Case
from zoomer.backend import AREA, SIDE, pack
from zoomer.color.coloring import Coloring
from zoomer.color.film import Film, OutputTransform, Take
from zoomer.palettes import Stops, find_palette
from zoomer.palettes.spaces import gradient
from zoomer.palettes.stops import OWN
from zoomer.planner import Camera, Plan
from zoomer.render.pipeline import open_renderer
from zoomer.sampler.job import Outputs
from zoomer.sampler.pixel_grid import subpixel_offsets
from zoomer.sampler.screen import Screen
from zoomer.scene import scene_from_data
from zoomer.support.options import Options
from zoomer.support.pixels import RGB24, RGB48

HOME = Case(("-0.7", "0.01"), "1.3", 50, {"escape_radius": 2}, size=(70, 40))
NEAR_I = Case(("0", "1"), "1e-40", 400, size=(48, 32))
MAXITER = 10**15
GREYS = {"palette": ["#000000", "#ffffff"], "interpolation": "rgb"}


def picture(case, backend, samples=1, pixel_format=RGB24, precision="double", **color):
    scene = case.scene(color=color, samples=samples)
    renderer = open_renderer(
        scene, Options(precision=precision), backend=backend, pixel_format=pixel_format
    )
    return np.concatenate(list(renderer.strips(renderer.plan[0]))).astype(int)


def light(srgb):
    value = np.asarray(srgb) / 255
    return np.where(value <= 0.04045, value / 12.92, ((value + 0.055) / 1.055) ** 2.4)


@pytest.fixture(scope="module")
def home():
    """The exact count and smooth count."""
    values = [[HOME.exact(x, y) for x in range(70)] for y in range(40)]
    count, smooth = np.moveaxis(np.array(values), 2, 0)
    return count.astype(int), smooth


def test_two_tone(home, backend):
    got = picture(HOME, backend, mode="two-tone", interior="#010203", exterior="#fa8001")
    assert np.array_equal(got, np.where(home[0][..., None], (250, 128, 1), (1, 2, 3)))


@pytest.mark.parametrize("last", [{"color": "#0000ff"}, {"up_to": 20, "color": "#0000ff"}], ids=str)
def test_bands(last, home, backend):
    bands = [{"up_to": 2, "color": "#ff0000"}, {"up_to": 7, "color": "#00ff00"}, last]
    got, count = picture(HOME, backend, mode="bands", bands=bands), home[0]
    ranges = [(1, 2), (3, 7), (8, last.get("up_to", 50))]
    want = np.stack([255 * ((low <= count) & (count <= high)) for low, high in ranges], axis=2)
    assert np.array_equal(got, want)


def test_table(home, backend):
    table = np.array([(9, 9, 9), (255, 0, 3), (1, 200, 0), (7, 7, 254), (128, 127, 126)])
    colors = ["#" + bytes(color.tolist()).hex() for color in table]
    count = home[0]
    want = table[np.where(count, (count - 1) % 4 + 1, 0)]
    assert np.array_equal(picture(HOME, backend, mode="table", palette=colors), want)


def hues(turns):
    return 255 * np.stack(np.vectorize(colorsys.hsv_to_rgb)(turns % 1, 1.0, 1.0), axis=2)


def test_hue(home, backend):
    want = hues(home[0] / 50) * (home[0] > 0)[..., None]
    assert abs(picture(HOME, backend, mode="hue") - want).max() <= 0.52


def test_gradients(home, backend):
    outside = (home[0] > 0)[..., None]
    t = np.clip(np.nan_to_num(home[1] - 1) / 50, 0, 1)
    red_to_green = 255 * np.stack([1 - t, t, 0 * t], axis=2) * outside
    assert abs(picture(HOME, backend, mode="gradient") - red_to_green).max() <= 0.52
    rainbow = picture(HOME, backend, mode="gradient", palette="hues")
    assert abs(rainbow - hues(t) * outside).max() <= 0.52


@pytest.mark.parametrize(
    ("transfer", "curve"),
    [
        ("linear", lambda s: s),
        ("sqrt", lambda s: np.sqrt(s + 4) - 2),
        ("log", lambda s: np.log2(s + 4) - 2),
    ],
)
def test_smooth(transfer, curve, home, backend):
    turns = (curve(home[1]) / 3 + 0.2) % 1
    want = np.nan_to_num(1 - abs(2 * turns - 1))
    style = GREYS | {"transfer": transfer, "cycle": 3, "offset": 0.2}
    assert abs(picture(HOME, backend, **style)[..., 1] - 255 * want).max() <= 1.05
    assert (
        abs(picture(HOME, backend, pixel_format=RGB48, **style)[..., 1] - 65535 * want).max() <= 2
    )


def test_a_points_colour_depends_on_neither_maxiter_nor_the_frame(cpu):
    wide = picture(NEAR_I, cpu)
    assert np.array_equal(picture(replace(NEAR_I, maxiter=10**7), cpu), wide)
    cropped = picture(replace(NEAR_I, zoom="5e-41", size=(24, 16)), cpu)
    assert abs(cropped - wide[8:24, 12:36]).max() <= 1  # The dither pattern has moved.


def test_samples_are_averaged_in_linear_light(backend):
    got = picture(HOME, backend, samples=4, mode="two-tone")
    assert set(np.unique(got)) == {0, 137, 188, 225, 255}


@pytest.mark.parametrize("samples", [1, 2, 3, 4, 5, 8, 9, 16])
def test_samples_are_stratified_both_ways(samples):
    offsets = np.array(subpixel_offsets(samples))
    for along in offsets.real, offsets.imag:
        assert np.allclose(np.sort(along), (np.arange(samples) + 0.5) / samples - 0.5)


def painted(counts, excess, backend, deep, fit=None, **color):
    """A patch of made-up samples, coloured."""
    scene = scene_from_data({"color": color, "keyframes": [{"maxiter": MAXITER}]})
    block = np.zeros(1, Outputs().block)
    block["count"], block["excess"] = counts, excess
    pixel_format = RGB48 if deep else RGB24
    plan = Plan(Camera(scene), range(1), fit=fit)
    coloring = Coloring(plan, backend, scene.color, bit_depth=pixel_format.bit_depth)
    film = Film(backend, SIDE, SIDE, pixel_format)
    view = open_renderer(scene, Options(), backend=backend).plan[0]
    shading = coloring.shading(
        coloring.shading_state(Screen(view, scene.size, False), MAXITER, 0), MAXITER
    )
    where = {"light": film.light, "stride": film.stride, "top": 0, "share": 1, "adds": 0}
    layout = {"samples": backend.upload(block), "block_bytes": block.itemsize, "patches_across": 1}
    job = pack("Paint", coloring.programs.paint, shading=shading, **where, **layout)
    backend.launch(coloring.programs.paint, "paint", job, AREA, 1)
    return (
        OutputTransform(backend, pixel_format)
        .develop([Take(film, scene.color)], range(SIDE))()
        .astype(int)
    )


@pytest.mark.parametrize("count", [20_000_000, 2**36])
def test_high_counts_do_not_band(count, backend):
    excess = np.linspace(0, 1, SIDE)
    got = painted(count, excess, backend, True, **GREYS, transfer="linear", cycle=4)
    assert abs(got[0, :, 0] - 65535 * excess / 2).max() <= 2
    assert len(np.unique(painted(count + 5, excess, backend, True)[0], axis=0)) > SIDE / 2


def test_dither_is_fixed_and_keeps_the_mean(backend):
    style = GREYS | {"transfer": "linear", "cycle": 510}
    got = painted(101, 0.7, backend, False, **style)
    assert set(np.unique(got)) == {100, 101}
    assert got.mean() == pytest.approx(100.3, abs=0.07)
    assert np.array_equal(got, painted(101, 0.7, backend, False, **style))


@pytest.mark.parametrize(("angle", "rotation"), [(0, 0), (90, 0), (200, 70)])
def test_relief_lights_the_slopes_that_face_the_light(angle, rotation, backend):
    case = replace(NEAR_I, rotation=rotation)
    got = picture(case, backend, palette=["#808080"], relief=1, light=angle)[..., 0]
    places = [(x, y) for y in range(1, 32, 5) for x in range(1, 48, 5)]
    facing = []
    for x, y in places:
        here = case.exact(x, y)[1]
        downhill = complex(here - case.exact(x + 1e-6, y)[1], here - case.exact(x, y - 1e-6)[1])
        facing.append(np.cos(np.angle(downhill) - np.radians(angle)))
    brightness = np.array([got[y, x] for x, y in places])[np.argsort(facing)]
    assert np.diff(brightness).min() >= -1
    assert brightness[-1] - brightness[0] > 60


def test_outline_fades_to_the_interior_colour_over_its_width(backend):
    got = picture(NEAR_I, backend, pixel_format=RGB48, palette=["#ffffff"], outline=4)
    want = np.minimum(NEAR_I.field(backend, distance=True).distance / 4, 1)
    assert abs(light(got[..., 0] / 257) - want).max() < 1e-3
    assert want.min() < 0.05 and want.max() == 1


def exact_stripe(case, x, y):
    with gmpy2.context(precision=400):
        (width, height), zoom = case.size, gmpy2.mpfr(case.zoom)
        c = gmpy2.mpc(*map(gmpy2.mpfr, case.center))
        c += zoom * gmpy2.mpc(x + 0.5 - width / 2, height / 2 - y - 0.5) / (height / 2)
        z, averages = gmpy2.mpc(0), [0.0]
        while abs(z) <= 256:
            z = z * z + c
            averages.append(0.85 * averages[-1] + 0.15 * np.sin(5 * float(gmpy2.phase(z))))
        overshoot = np.log2(float(gmpy2.log2(abs(z))) / 8)
    return averages[-1] + overshoot * (averages[-2] - averages[-1])


@pytest.mark.parametrize("zoom", ["0.1", "1e-40"])
@pytest.mark.many_variants
def test_stripes(zoom, backend):
    case = replace(NEAR_I, zoom=zoom, size=(12, 8))
    style = GREYS | {"mode": "stripes", "cycle": 1e9, "offset": 0.25}
    got = picture(case, backend, **style)[..., 0]
    turns = np.array([[0.25 + 0.6 * exact_stripe(case, x, y) for x in range(12)] for y in range(8)])
    assert abs(got - 255 * (1 - abs(2 * (turns % 1) - 1))).max() <= 1.5


def test_the_histogram_spreads_a_view_evenly(backend):
    case = Case(("-0.7453", "0.1127"), "6e-4", 2000, size=(96, 54))
    got = picture(case, backend, **GREYS, mode="histogram", cycle=2)[..., 0]
    shares = np.histogram(got[case.field(backend).count > 0], 4, (0, 256))[0] / got.size
    assert shares == pytest.approx(0.25, abs=0.03)


def test_the_histogram_gives_a_count_one_colour_along_the_whole_path(cpu):
    keyframes = [{"center": [0, 1], "zoom": "0.1", "maxiter": 300}, {"time": 1, "zoom": "1e-3"}]
    color = GREYS | {"mode": "histogram", "cycle": 8}
    scene = scene_from_data({"size": "64x36", "samples": 1, "color": color, "keyframes": keyframes})
    renderer = open_renderer(scene, Options(), backend=cpu)
    views = [renderer.plan[frame] for frame in (0, 10, 20)]
    smooth = np.ravel([renderer.field(view).smooth for view in views])
    grey = np.ravel([np.concatenate(list(renderer.strips(view)))[..., 0] for view in views])
    rising = grey.astype(int)[np.argsort(smooth)][: np.isfinite(smooth).sum()]
    assert np.diff(rising).min() >= -1 and np.ptp(rising) > 50


@pytest.mark.parametrize(
    ("space", "middle"),
    [("oklab", (140, 83, 162)), ("rgb", (127.5, 0, 127.5)), ("hsv", (255, 0, 255))],
)
def test_halfway_from_red_to_blue(space, middle):
    table = gradient(Stops(((1, 0, 0), (0, 0, 1))), space, 1, cyclic=False)
    assert table[0] == pytest.approx(light(middle), abs=0.004)


@pytest.mark.parametrize("palette", [*OWN, "viridis", "twilight", "magma_r"])
def test_palettes_close_without_a_seam(palette):
    table = gradient(find_palette(palette), "oklab", 4096, cyclic=True)
    assert abs(table - np.roll(table, 1, axis=0)).max() < 0.01 < np.ptp(table, axis=0).max() / 50
