"""Holds a back end to exact values: plain iteration in more bits than any view needs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import gmpy2
import numpy as np
from numpy.typing import NDArray

from zoomer.backend import Backend
from zoomer.options import Options, Precision
from zoomer.render.renderer import Renderer
from zoomer.scene import Scene, scene_from_data

_WIDTH, _HEIGHT = 12, 8
_RADIUS = 256
_TOLERANCES: dict[Precision, float] = {"double": 0.001, "single": 0.05}


@dataclass(frozen=True)
class Sight:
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


_DIRECT = Sight("direct", ("-0.6", "0.05"), "1.1", 60)
_DEEP = Sight("deep (1e-400)", ("0", "1"), "1e-400", 2000)


@dataclass(frozen=True)
class Check:
    name: str
    wrong: int
    """Pixels."""

    def __str__(self) -> str:
        failure = f"FAILED: {self.wrong} of {_WIDTH * _HEIGHT} pixels are wrong"
        return f"{self.name:24} {failure if self.wrong else 'ok'}"


def checks(backend: Backend) -> Iterator[Check]:
    for sight in _DIRECT, _DEEP:
        for precision in _TOLERANCES:
            yield _check_counts(backend, sight, precision)
    yield _check_colours(backend, _DIRECT)


def _check_counts(backend: Backend, sight: Sight, precision: Precision) -> Check:
    renderer = Renderer(sight.scene, Options(precision=precision), backend=backend)
    smooth = renderer.field(renderer.plan.camera.at(Fraction(0))).smooth
    right = np.isclose(smooth, _exact(sight), 0, _TOLERANCES[precision], equal_nan=True)
    return Check(f"{sight.name}, {precision}", int(np.count_nonzero(~right)))


def _check_colours(backend: Backend, sight: Sight) -> Check:
    renderer = Renderer(sight.scene, Options(precision="double"), backend=backend)
    pixels = np.concatenate(list(renderer.strips(renderer.plan.camera.at(Fraction(0)))))
    expected = np.where(np.isnan(_exact(sight)), 0, 255)[..., None]
    return Check("colours", int(np.count_nonzero((pixels != expected).any(axis=2))))


@cache
def _exact(sight: Sight) -> NDArray[np.float64]:
    depth = -int(gmpy2.log2(gmpy2.mpfr(sight.zoom)))
    with gmpy2.context(precision=depth + 128):
        center = gmpy2.mpc(*map(gmpy2.mpfr, sight.center))
        pixel = gmpy2.mpfr(sight.zoom) * 2 / _HEIGHT
        across = (np.arange(_WIDTH) + 0.5 - _WIDTH / 2).tolist()
        up = (_HEIGHT / 2 - 0.5 - np.arange(_HEIGHT)).tolist()
        places = ([center + pixel * complex(u, v) for u in across] for v in up)
        return np.array([[_smooth_count(c, sight.maxiter) for c in row] for row in places])


def _smooth_count(c: gmpy2.mpc, maxiter: int) -> float:
    z = gmpy2.mpc(0)
    for count in range(1, maxiter + 1):
        z = z * z + c
        if (size := abs(complex(z))) > _RADIUS:
            return count - math.log2(math.log2(size))
    return math.nan
