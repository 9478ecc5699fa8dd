"""Holds a back end to exact values: plain iteration in more bits than any view needs."""

import cmath
import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import gmpy2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from zoomer.backend import Backend, Buffer
from zoomer.planner import Camera, View
from zoomer.reference import DynamicalSystem, References
from zoomer.render.pipeline import open_renderer
from zoomer.sampler.engine import Engine
from zoomer.sampler.job import Grid, Outputs, Patches
from zoomer.sampler.packing import pack_samples, unpack_samples
from zoomer.sampler.pixel_grid import plane_of, sample_strips
from zoomer.sampler.screen import Screen
from zoomer.scene import Scene, scene_from_data
from zoomer.scene.fractal import IFS
from zoomer.support.options import Options, Precision
from zoomer.support.pixels import NV12
from zoomer.support.progress import Progress

_WIDTH, _HEIGHT = 12, 8
_RADIUS = 256
_TILE_MAXITER = 8192
_MARGIN = 6  # Pixels: beyond the reach of the resampling and chroma filters together.
_LIGHTING_TOLERANCE = 2  # In 8-bit steps.
_CLEARLY_INSIDE, _MULTIPLIER_TOLERANCE = 0.95, 0.01
_TOLERANCES: dict[Precision, float] = {"double": 0.001, "single": 0.05}


@dataclass(frozen=True)
class CheckedView:
    """A view whose pixels' counts are well conditioned, so that every one has to be right."""

    name: str
    center: tuple[str, str]
    zoom: str
    maxiter: int

    @property
    def scene(self) -> Scene:
        keyframe = {"center": list(self.center), "zoom": self.zoom, "maxiter": self.maxiter}
        color = {"mode": "two-tone", "interior": "#000000", "exterior": "#ffffff"}
        return scene_from_data(
            {"size": [_WIDTH, _HEIGHT], "samples": 1, "color": color, "keyframes": [keyframe]}
        )


_DIRECT = CheckedView("direct", ("-0.6", "0.05"), "1.1", 60)
_DEEP = CheckedView("deep (1e-400)", ("0", "1"), "1e-400", 2000)


@dataclass(frozen=True)
class Check:
    """The outcome of one comparison with exact values."""

    name: str
    wrong: int
    """Pixels."""
    total: int = _WIDTH * _HEIGHT

    def __str__(self) -> str:
        failure = f"FAILED: {self.wrong} of {self.total} pixels are wrong"
        return f"{self.name:24} {failure if self.wrong else 'ok'}"


def checks(backend: Backend) -> Iterator[Check]:
    """Together they launch every kernel."""
    yield from count_checks(backend, _TOLERANCES)
    yield _check_colours(backend, _DIRECT)
    yield _check_cycles(backend, _DIRECT)
    yield _check_tiles(backend)
    yield _check_video(backend)
    yield _check_lighting(backend)
    yield _check_dissolve(backend)
    yield _check_ifs(backend)


def count_checks(backend: Backend, precisions: Collection[Precision]) -> Iterator[Check]:
    for checked in _DIRECT, _DEEP:
        for precision in precisions:
            yield _check_counts(backend, checked, precision)


def _check_counts(backend: Backend, checked: CheckedView, precision: Precision) -> Check:
    renderer = open_renderer(checked.scene, Options(precision=precision), backend=backend)
    smooth = renderer.field(renderer.plan.at(0)).smooth
    right = np.isclose(smooth, _exact(checked), 0, _TOLERANCES[precision], equal_nan=True)
    return Check(f"{checked.name}, {precision}", int(np.count_nonzero(~right)))


def _check_colours(backend: Backend, checked: CheckedView) -> Check:
    renderer = open_renderer(checked.scene, Options(precision="double"), backend=backend)
    pixels = np.concatenate(list(renderer.strips(renderer.plan.at(0))))
    expected = np.where(np.isnan(_exact(checked)), 0, 255)[..., None]
    return Check("colours", int(np.count_nonzero((pixels != expected).any(axis=2))))


def _check_cycles(backend: Backend, checked: CheckedView) -> Check:
    """The main cardioid and the period-2 bulb, whose multipliers have closed forms."""
    scene, view = checked.scene, Camera(checked.scene).frame(0)
    engine = Engine(
        scene,
        backend,
        single=backend.prefers_single,
        outputs=Outputs(distance=True, interior=True),
        progress=Progress(),
        references=References(),
    )
    [(rows, blocks)] = sample_strips(engine, Screen(view, scene.size, False), checked.maxiter)
    period, depth = (plane_of(blocks, name, rows, _WIDTH) for name in ("period", "depth"))
    c = complex(*map(float, view.center)) + float(view.zoom) * _pixel_places(_WIDTH, _HEIGHT)
    wrong = total = 0
    for true_period, multiplier in enumerate((1 - np.sqrt(1 - 4 * c), 4 * (c + 1)), start=1):
        inside = abs(multiplier) < _CLEARLY_INSIDE
        is_right = np.isclose(1 - np.exp2(depth), abs(multiplier), 0, _MULTIPLIER_TOLERANCE)
        wrong += int((inside & ~(is_right & (period == true_period))).sum())
        total += int(inside.sum())
    return Check("interior cycles", wrong, total)


def _check_tiles(backend: Backend) -> Check:
    """Some squares in the period-3 bulb and some far outside, once they are packed and unpacked."""
    scene, outputs, side = _DIRECT.scene, Outputs(), 16
    single = backend.prefers_single
    engine = Engine(
        scene, backend, single=single, outputs=outputs, progress=Progress(), references=References()
    )
    system, exponent = DynamicalSystem.of(scene.fractal, None), -12
    grid = Grid(system, (gmpy2.mpq(0),) * 2, None, exponent, single=single, is_resampled=True)
    places = np.array([-0.09 + 0.745j, 2 + 2j]) * 2**-exponent
    size = outputs.block.itemsize

    def patches_in(samples: Buffer) -> Patches:
        addresses, sides = samples.address + size * np.arange(2), {"width": side, "height": side}
        return Patches.of([samples], x=places.real, y=places.imag, samples=addresses, **sides)

    computed, copy = patches_in(backend.zeros(2 * size)), backend.zeros(2 * size)
    engine.start(grid, _TILE_MAXITER, computed).wait()
    unpack_samples(backend, pack_samples(backend, computed, outputs), patches_in(copy))
    counts = backend.read(copy).view(outputs.block)["count"][:, :side, :side]
    return Check("tiles", int((counts != np.array([0, 4])[:, None, None]).sum()), counts.size)


def _check_video(backend: Backend) -> Check:
    """A two-tone dive that turns while maxiter rises, made from the lattices, as NV12.

    Where exact counts show one tone all around a pixel, it has to be that tone's BT.709 value.
    """
    start = {"center": [-0.6, 0.05], "zoom": 1.4, "maxiter": 4}
    end = {"time": 1, "zoom": 0.7, "rotation": 20, "maxiter": 6, "ease": "linear"}
    color = {"mode": "two-tone", "interior": "#000000", "exterior": "#3399cc"}
    data = {"size": [96, 64], "fps": 16, "color": color, "keyframes": [start, end]}
    renderer = open_renderer(scene_from_data(data), Options(), pixel_format=NV12, backend=backend)
    tones = np.array([(16, 128, 128), (132, 161, 81)])
    wrong = total = 0
    for view, frame in zip(renderer.plan.shots[0], renderer.frames(range(16)), strict=True):
        wider = _escapes(view, *renderer.scene.size)
        escaped = wider[_MARGIN:-_MARGIN, _MARGIN:-_MARGIN]
        around = sliding_window_view(wider, (2 * _MARGIN + 1,) * 2)
        is_calm = around.all(axis=(2, 3)) == around.any(axis=(2, 3))
        chroma = frame[64:].reshape(32, 48, 2).repeat(2, axis=0).repeat(2, axis=1)
        differs = (np.dstack([frame[:64], chroma]) != tones[escaped.astype(int)]).any(axis=2)
        wrong, total = wrong + int((differs & is_calm).sum()), total + int(is_calm.sum())
    return Check("video frames", wrong, total)


def _check_lighting(backend: Backend) -> Check:
    """A frame that is lit from the mosaic and has a bloom, against one from its own samples."""
    keyframes = [{"center": [1, 0], "zoom": 0.2, "maxiter": 50}, {"time": 1, "zoom": 0.15}]
    color = {"relief": 1, "material": "metal", "bloom": 0.5}
    scene = scene_from_data({"size": [96, 64], "color": color, "keyframes": keyframes})
    renderers = (
        open_renderer(scene, Options(reuse=reuse), backend=backend) for reuse in (True, False)
    )
    shared, own = (next(renderer.frames(range(9, 10))).astype(int) for renderer in renderers)
    wrong = (abs(shared - own) > _LIGHTING_TOLERANCE).any(axis=2) | ~own.any(axis=2)
    return Check("lighting", int(wrong.sum()), wrong.size)


def _check_dissolve(backend: Backend) -> Check:
    """Halfway from red to blue, each has half its light. That is 188 in sRGB."""
    path = [{"center": [9, 0], "maxiter": 9}, {"time": 1}]
    red, blue = ({"color": {"mode": "two-tone", "exterior": it}} for it in ("#f00", "#00f"))
    shots = [red | {"keyframes": path}, blue | {"keyframes": path, "dissolve": 1}]
    scene = scene_from_data({"size": [32, 32], "samples": 1, "shots": shots})
    renderer = open_renderer(scene, Options(), backend=backend)
    pixels = np.concatenate(list(renderer.strips(renderer.plan.at(Fraction(1, 2)))))
    wrong = (abs(pixels - np.array([187.5, 0, 187.5])) > 0.5).any(axis=2)
    return Check("dissolve", int(wrong.sum()), wrong.size)


def _escapes(view: View, width: int, height: int) -> NDArray[np.bool_]:
    """With a margin around the picture."""
    turn = float(view.zoom) * cmath.rect(1, math.radians(view.rotation))
    c = complex(*map(float, view.center)) + turn * _pixel_places(width, height, _MARGIN)
    z, escaped = np.zeros_like(c), np.zeros(c.shape, bool)
    for _ in range(view.maxiter or 0):
        z = np.where(escaped, 0, z * z + c)
        escaped |= abs(z) > _RADIUS
    return escaped


def _pixel_places(width: int, height: int, margin: int = 0) -> NDArray[np.complex128]:
    """In units of the zoom."""
    y, x = np.mgrid[-margin : height + margin, -margin : width + margin] + 0.5
    return np.asarray((x - width / 2 + 1j * (height / 2 - y)) * 2 / min(width, height))


def _check_ifs(backend: Backend) -> Check:
    """Sierpinski's gasket, three levels deep, covers the cells whose numbers share no bit."""
    corners = [[0, 0], [1, 0], [0, 1]]
    halves = [[[(x + i) / 2, (y + j) / 2] for x, y in corners] for i, j in corners]
    triangles = [{"points": points, "color": "#ffffff"} for points in (corners, *halves)]
    scene = scene_from_data(
        {
            "size": [32, 32],
            "samples": 1,
            "fractal": {"formula": IFS, "depth": 3, "triangles": triangles},
            "color": {"background": "#000000"},
            "keyframes": [{"center": [0.505, 0.5], "zoom": 0.5}],
        }
    )
    renderer = open_renderer(scene, Options(), backend=backend)
    pixels = np.concatenate(list(renderer.strips(renderer.plan.at(0))))
    places = 8 * (0.505 + 0.5j + 0.5 * _pixel_places(32, 32))
    (i, x), (j, y) = np.divmod(places.real, 1), np.divmod(places.imag, 1)
    covered = (i.astype(int) & j.astype(int) == 0) & (x + y < 1)
    return Check("IFS", int((pixels != 255 * covered[..., None]).any(axis=2).sum()), covered.size)


@cache
def _exact(checked: CheckedView) -> NDArray[np.float64]:
    depth = -int(gmpy2.log2(gmpy2.mpfr(checked.zoom)))
    with gmpy2.context(precision=depth + 128):
        center = gmpy2.mpc(*map(gmpy2.mpfr, checked.center))
        pixel = gmpy2.mpfr(checked.zoom) * 2 / _HEIGHT
        across = (np.arange(_WIDTH) + 0.5 - _WIDTH / 2).tolist()
        up = (_HEIGHT / 2 - 0.5 - np.arange(_HEIGHT)).tolist()
        places = ([center + pixel * complex(u, v) for u in across] for v in up)
        return np.array([[_smooth_count(c, checked.maxiter) for c in row] for row in places])


def _smooth_count(c: gmpy2.mpc, maxiter: int) -> float:
    z = gmpy2.mpc(0)
    for count in range(1, maxiter + 1):
        z = z * z + c
        if (size := abs(complex(z))) > _RADIUS:
            return count - math.log2(math.log2(size))
    return math.nan
