import math
from itertools import product

import numpy as np
import pytest
from gmpy2 import mpq

from zoomer import InputError, Options, load_scene, override
from zoomer.backend.base import LAUNCH_CYCLES
from zoomer.backend.choice import open_backend
from zoomer.cli import run
from zoomer.palettes.spaces import linear_light
from zoomer.render.pipeline import open_renderer
from zoomer.scene import scene_from_data, still_scene
from zoomer.support.pixels import RGB48

pytestmark = pytest.mark.stream_order

BASE = [(0, 0), (2, 0), (1, 2)]
HALF = mpq(1, 2)
UPRIGHT = {"center": (mpq(0), mpq(5)), "zoom": mpq(16, 5), "rotation": 0.0}
BARNSLEY = [
    (0, 0, 0, 0.16, 0, 0),
    (0.85, 0.04, -0.04, 0.85, 0, 1.6),
    (0.2, -0.26, 0.23, 0.22, 0, 1.6),
    (-0.15, 0.28, 0.26, 0.24, 0, 0.44),
]


def gasket(ratio=HALF):
    return [[[p + (q - p) * ratio for p, q in zip(a, b, strict=True)] for b in BASE] for a in BASE]


def ifs(images, depth="auto", colors=("white",) * 4, view=(), **settings):
    triangles = [{"points": p, "color": c} for p, c in zip([BASE, *images], colors, strict=False)]
    fractal = {"formula": "ifs", "depth": depth, "triangles": triangles}
    keyframes = [{"center": [1, 1], "zoom": 1.1} | dict(view)]
    return scene_from_data(
        {"size": "100x76", "fractal": fractal, "keyframes": keyframes} | settings
    )


def light(scene, backend=None):
    renderer = open_renderer(scene, Options(), pixel_format=RGB48, backend=backend)
    strips = renderer.strips(renderer.plan.camera.frame(0))
    return linear_light(np.concatenate(list(strips)) / 65535)


def plane(scene, finer=1):
    """The points of the pixels, each split into finer x finer parts."""
    (width, height), view = scene.size, scene.keyframes[0]
    x, y = ((np.arange(n * finer) + 0.5) / finer - n / 2 for n in (width, height))
    offsets = (x + 1j * y[:, None] * (1 if scene.mirror else -1)) * 2 / min(width, height)
    turn = float(view.zoom) * np.exp(1j * math.radians(view.rotation))
    return complex(*map(float, view.center)) + turn * offsets


def compositions(images, depth):
    for chosen in product(images, repeat=depth):
        corners = [complex(*p) for p in BASE]
        for image in chosen:
            a, b, c = (complex(*map(float, p)) for p in image)
            corners = [
                a + (b - a) * (z.real / 2 - z.imag / 4) + (c - a) * z.imag / 2 for z in corners
            ]
        yield corners


def covered(points, triangles):
    inside = np.zeros(points.shape, bool)
    for a, b, c in triangles:
        sides = np.array([((points - p) / (q - p)).imag for p, q in ((a, b), (b, c), (c, a))])
        inside |= (sides >= 0).all(0) | (sides <= 0).all(0)
    return inside


@pytest.mark.parametrize(
    ("images", "depth", "mirror"),
    [
        (gasket(), 0, False),
        (gasket(), 3, True),
        # Overlapping, mirrored, reaching out of the base, and growing.
        ([[(2, 0), (0.5, -0.3), (1.4, 1)], [(0, 0.5), (2.1, 1), (0.2, 2.4)]], 2, False),
    ],
)
def test_each_pixel_is_the_covered_share_of_its_area(backend, images, depth, mirror):
    scene = ifs(images, depth, view={"rotation": 25}, mirror=mirror)
    truth = covered(plane(scene, 10), compositions(images, depth))
    truth = truth.reshape(76, 10, 100, 10).mean((1, 3))
    drawn = light(scene, backend)[..., 0]
    assert np.abs(drawn - truth).max() < 0.1
    assert drawn.sum() == pytest.approx(truth.sum(), rel=0.01)


def test_one_sample_is_the_pixels_centre():
    scene = ifs(gasket(), 2, view={"rotation": 10}, samples=1)
    drawn = light(scene)[..., 0]
    assert set(np.unique(drawn)) == {0, 1}
    assert (drawn != covered(plane(scene), compositions(gasket(), 2))).sum() <= 3


def test_colours_are_the_triangles_own_and_later_ones_lie_in_front():
    colors, look = ("orange", "red", "lime", "blue"), {"color": {"background": "#102030"}}
    assert light(ifs(gasket(), 0, colors))[50, 50] == pytest.approx(
        linear_light([1, 165 / 255, 0]), abs=1e-4
    )
    drawn = light(ifs(gasket(mpq(3, 4)), 1, colors, **look))
    assert drawn[[68, 68, 68, 50], [22, 78, 50, 50]].round(4).tolist() == [
        [1, 0, 0],
        [0, 1, 0],
        [0, 1, 0],
        [0, 0, 1],
    ]
    assert drawn[0, 0] == pytest.approx(linear_light(np.array([16, 32, 48]) / 255), abs=1e-4)


def test_triangles_that_meet_leave_no_seam():
    middle = [(1, 0), (1.5, 1), (0.5, 1)]
    view = {"center": [1, 0.6], "zoom": 0.3, "rotation": 7}
    for depth in (3, "auto"):
        assert light(ifs([*gasket(), middle], depth, ["white"] * 5, view)).min() > 0.98


def test_a_self_similar_view_is_the_same_a_thousand_decades_down(backend):
    colors, center = ("white", "red", "lime", "blue"), [mpq(5, 7), mpq(2, 7)]
    near, deep = (
        light(ifs(gasket(), colors=colors, view={"center": center, "zoom": zoom}), backend)
        for zoom in (mpq(1, 8**2), mpq(1, 8**1110))
    )
    assert (near.max(2) > 0.1).sum() > 500
    assert np.abs(near - deep).max() < 0.1


def test_a_finished_triangles_edge_is_exact_at_depth():
    zoom = mpq(1, 10**400)
    deep = ifs(gasket(), 2, view={"center": [mpq(1, 8) + zoom / 3, mpq(1, 4)], "zoom": zoom})
    near = ifs(gasket(), 2, view={"center": [mpq(1, 8) + mpq(1, 300), 0.25], "zoom": 0.01})
    assert 0.3 < light(near).mean() < 0.8
    assert np.abs(light(deep) - light(near)).max() < 0.05


def test_a_set_without_area_neither_fades_nor_pulses():
    zooms = [1.05 * 2 ** (step / 6) for step in range(7)]
    scenes = (ifs(gasket(), view={"zoom": zoom}, size="256x256") for zoom in zooms)
    sums = [light(s).sum() * z ** math.log2(3) for s, z in zip(scenes, zooms, strict=True)]
    assert max(sums) / min(sums) < 1.04


def test_the_fern_is_where_the_chaos_game_goes(backend):
    z, points = 0j, []
    for k in np.random.default_rng(1).choice(4, 150_000, p=[0.02, 0.78, 0.1, 0.1]).tolist():
        a, b, c, d, x, y = BARNSLEY[k]
        points.append(z := complex(a * z.real + b * z.imag + x, c * z.real + d * z.imag + y))
    fern = override(load_scene("fern"), size="64x110")
    fern = fern.model_copy(update={"keyframes": (fern.keyframes[0].model_copy(update=UPRIGHT),)})
    x, y = np.real(points) * 10 + 32, 55 - (np.imag(points) - 5) * 10
    visits = np.histogram2d(y, x, (110, 64), [(0, 110), (0, 64)])[0] > 0
    beside = sum(np.roll(visits, shift, (0, 1)) for shift in product((-1, 0, 1), repeat=2)) > 0
    green = light(fern, backend)[..., 1]
    shown = green > green[0, 0] + 1e-3
    assert shown[visits].all()
    assert not shown[~beside].any()


def test_a_flat_stem_is_an_unbroken_line_at_depth():
    fern = still_scene(override(load_scene("fern"), size="64x64"), center=[0, 1], zoom="1e-20")
    green = light(fern)[..., 1]
    shown = green > green[0, 0] + 0.01
    assert shown.any(axis=0).all()
    assert shown.sum(axis=0).max() <= 3


@pytest.mark.parametrize("view", [{"zoom": 1.1}, {"zoom": "1e-8"}])
def test_heavy_overlap_fills_the_base(view):
    scene = ifs(gasket(mpq(17, 20)), view=view)
    inside = covered(plane(scene), compositions([], 0))
    assert light(scene)[inside].min() > 0.6
    assert light(scene).mean() < 1.05 * inside.mean() + 0.02


def test_thin_pieces_that_pile_up_all_show():
    rows = [[(x / 2 + dx, y / 8 + dy) for x, y in BASE] for dx, dy in product((0, 1), (0, 1.75))]
    scenes = (
        ifs(rows, colors=["white"] * 5, view={"center": [1, 0], "zoom": zoom})
        for zoom in (mpq(1, 4), mpq(1, 4 * 8**12))
    )
    near, deep = (light(scene)[:, 40:60, 0].mean(1) for scene in scenes)
    assert near.max() > 0.5
    assert np.abs(near - deep).max() < 0.3


def test_strips_leave_no_trace(backend):
    renderer = open_renderer(ifs(gasket(), size="70x150"), Options(), backend=backend)
    view = renderer.plan.camera.frame(0)
    whole = np.concatenate(list(renderer.strips(view)))
    backend.batch = 1
    assert len(strips := list(renderer.strips(view, 5))) == 3
    assert np.array_equal(np.concatenate(strips), whole[5:])


def test_motion_blur_spreads_the_same_light(backend):
    path = [{"center": [0.6, 1], "zoom": 2}, {"time": 1, "center": [1.4, 1], "ease": "linear"}]
    scenes = (ifs(gasket(), 1, keyframes=path, fps=2, shutter=angle) for angle in (0, 360))
    sharp, blurred = (
        linear_light(next(open_renderer(s, Options(), backend=backend).frames(range(1, 2))) / 255)
        for s in scenes
    )
    assert blurred.sum() == pytest.approx(sharp.sum(), rel=0.01)
    assert (blurred > 0.01).sum() > 1.3 * (sharp > 0.01).sum()


@pytest.mark.parametrize(
    ("images", "depth", "complaint"),
    [
        ([gasket()[0], BASE], "auto", r"triangles\[2\]: this map does not shrink"),
        (gasket(mpq(3, 2)), 40, "set depth to 13 or less"),
        (gasket(mpq(19, 20)), "auto", "overlap so much"),
        ([[(0, 0), (2, 0), (0, "1e-999")]], "auto", "does not shrink"),
    ],
)
def test_maps_that_would_never_finish_are_refused_with_the_scene(images, depth, complaint):
    with pytest.raises(InputError, match=complaint):
        ifs(images, depth)


def test_a_shear_that_shrinks_in_the_end_is_drawn():
    shear = [(0, 0), (0.8, 0), (3.4, 0.8)]
    assert light(ifs([shear, gasket()[2]], view={"zoom": 4})).max() > 0.3


def test_plan_refuses_endless_maps(tmp_path, capsys):
    (path := tmp_path / "a.yaml").write_text(
        "fractal: {formula: ifs, triangles: [{points: [0, 1, i]}, {points: [0, 2, i]}]}\n"
        "keyframes: [{zoom: 1}]"
    )
    assert run(["plan", str(path)]) == 2
    assert "a.yaml:1: fractal.triangles[1]" in capsys.readouterr().err


def test_a_gpu_gets_many_threads_and_a_time_limit_that_changes_no_pixel(standin):
    scene, backend = ifs(gasket(), size="128x96"), open_backend("cuda")

    def drawn():
        standin.launches.clear()
        return light(scene, backend), [run for run in standin.launches if run.kernel == "map_draw"]

    whole, (launch,) = drawn()
    assert launch.arguments[0]["workers"] == 128 * 96 / 64
    standin.cycles_a_look = LAUNCH_CYCLES // 2
    in_parts, launches = drawn()
    assert len(launches) > 3
    assert np.array_equal(in_parts, whole)
