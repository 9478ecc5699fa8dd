"""The definitions of the mathematics, by plain iteration in gmpy2. Shares no code with zoomer."""

import math
from collections import deque
from dataclasses import dataclass, field

import gmpy2
import numpy as np
from gmpy2 import mpc, mpfr

from zoomer.options import Options
from zoomer.render.renderer import Renderer
from zoomer.scene import scene_from_data

FOLDS = {
    "mandelbrot": lambda z: z,
    "burning-ship": lambda z: mpc(abs(z.real), abs(z.imag)),
    "tricorn": lambda z: z.conjugate(),
}


_EXACT = {}


@dataclass(frozen=True)
class Case:
    center: tuple[str, str]
    zoom: str
    maxiter: int
    fractal: dict = field(default_factory=dict)
    rotation: float = 0
    size: tuple[int, int] = (12, 8)

    def scene(self, **more):
        keyframe = {key: getattr(self, key) for key in ("zoom", "maxiter", "rotation")}
        keyframe["center"] = list(self.center)
        data = {"size": list(self.size), "fractal": self.fractal, "keyframes": [keyframe]}
        return scene_from_data(data | more)

    def field(self, backend, precision="double", distance=False):
        renderer = Renderer(self.scene(), Options(precision=precision), backend=backend)
        return renderer.field(renderer.plan[0], distance=distance)

    def bits(self):
        depth = max(0, -int(gmpy2.log2(mpfr(self.zoom))))
        # A pass near the critical point raises a sample's offset to the power.
        critical = "julia" in self.fractal or "start" in self.fractal
        return 160 + depth * (self.fractal.get("power", 2) if critical else 1)

    def exact(self, x, y):
        """(count, smooth) at a pixel, whose coordinates may be fractions; (0, NaN) inside."""
        key = repr(self), x, y
        if key not in _EXACT:
            _EXACT[key] = self._iterate(x, y)
        return _EXACT[key]

    def place(self, x, y):
        width, height = self.size
        offset = mpc(x + 0.5 - width / 2, height / 2 - y - 0.5) / (min(width, height) / 2)
        turn = gmpy2.exp(mpc(0, gmpy2.const_pi() * self.rotation / 180))
        return _complex(self.center) + mpfr(self.zoom) * turn * offset

    def orbit(self, x, y):
        """Rounded, up to the point that escapes."""
        with gmpy2.context(precision=self.bits()):
            return [complex(z) for z in self._points(x, y)]

    def _iterate(self, x, y):
        with gmpy2.context(precision=self.bits()):
            ((n, z),) = deque(enumerate(self._points(x, y)), maxlen=1)
            if not n or gmpy2.norm(z) <= self._limit():
                return 0, math.nan
            return n, n - math.log(float(gmpy2.log2(abs(z))), self.fractal.get("power", 2))

    def _limit(self):
        return mpfr(self.fractal.get("escape_radius", 256)) ** 2

    def _points(self, x, y):
        fractal, limit = self.fractal, self._limit()
        z, c = _complex(fractal.get("start", (0, 0))), self.place(x, y)
        if "julia" in fractal:
            z, c = c, _complex(fractal["julia"])
        fold, power = FOLDS[fractal.get("formula", "mandelbrot")], fractal.get("power", 2)
        yield z
        for _ in range(self.maxiter):
            z = base = fold(z)
            for _ in range(power - 1):
                z *= base
            yield (z := z + c)
            if gmpy2.norm(z) > limit:
                return

    def wrong_pixels(self, smooth, tolerance, slip, pixels=None):
        """Those that differ from the exact value by more than moving them by `slip` pixels would
        explain, and how many were excused on that ground."""
        wrong, excused = [], 0
        for y, x in np.ndindex(smooth.shape) if pixels is None else pixels:
            want = self.exact(x, y)[1]
            if np.isclose(smooth[y, x], want, rtol=0, atol=tolerance, equal_nan=True):
                continue
            around = (self.exact(x + slip * i, y + slip * j)[1] for i, j in _DIRECTIONS)
            if np.isclose(list(around), want, rtol=0, atol=tolerance / 2, equal_nan=True).all():
                wrong.append((x, y, float(smooth[y, x]), want))
            else:
                excused += 1
        return wrong, excused


_DIRECTIONS = (1, 0), (0, 1), (-1, 0), (0, -1), (0.3, 0.2), (-0.1, -0.05)


def _complex(pair):
    return mpc(*(mpfr(str(part)) for part in pair))
