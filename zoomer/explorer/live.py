"""What the page asks about its view: a picture, a point's orbit, the nearest minibrot."""

import io
import math
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from PIL import Image

from zoomer.analysis import Analyzer
from zoomer.backend.choice import open_backend
from zoomer.orbits import follow
from zoomer.planner import Camera, ColorFit, View, stretch_of
from zoomer.reference import References
from zoomer.reference.minibrot import find_minibrot
from zoomer.render.pipeline import open_renderer
from zoomer.scene import (
    Point,
    Scene,
    decimal_string,
    family_of,
    is_fitted,
    override,
    path_to_fit,
    still_scene,
)
from zoomer.support.errors import InputError
from zoomer.support.options import Options
from zoomer.support.pixels import on_checkerboard
from zoomer.support.progress import Progress

_MOST_SAMPLES = 1 << 26
_RECENT_FITS = 32

_ORBIT_STEPS = 200
_FURTHEST = 100  # In view radii.


@dataclass(frozen=True)
class Picture:
    """A live picture, and what the page learns from it."""

    jpeg: bytes
    maxiter: int
    seconds: float
    """Without the search for maxiter, so that the page can tell what a pixel costs."""


class LiveRenderer:
    """Draws the page's pictures, keeping the back end and reference orbits from one to the next."""

    def __init__(self, options: Options) -> None:
        self.thread = ThreadPoolExecutor(1, thread_name_prefix="zoomer-live")
        """The only one on which to `render`."""
        self.backend = self.thread.submit(open_backend, options.backend).result()
        self._options = options
        self._references = References(opportunistic=True)
        self._fits: dict[object, ColorFit | None] = {}

    def render(self, scene: Scene, progress: Progress) -> Picture:
        """The last keyframe."""
        if scene.size[0] * scene.size[1] * scene.samples > _MOST_SAMPLES:
            raise InputError(f"a live picture has at most {_MOST_SAMPLES:,} samples; save a still")
        analyzer, time_shown = Analyzer(scene, progress, self._references), scene.keyframes[-1].time
        if is_fitted(scene):
            self._share_fit(analyzer)
        renderer = open_renderer(
            analyzer, self._options, progress, wanted=[time_shown], backend=self.backend
        )
        view, started = renderer.plan.at(time_shown), time.perf_counter()
        pixels = np.concatenate(list(renderer.strips(view)))
        progress.pulse()  # Compressing cannot be interrupted.
        jpeg = io.BytesIO()
        Image.fromarray(on_checkerboard(pixels)).save(jpeg, "JPEG", quality=94, subsampling=0)
        return Picture(jpeg.getvalue(), analyzer.maxiter(view), time.perf_counter() - started)

    def _share_fit(self, analyzer: Analyzer) -> None:
        """So that a view keeps its colours as its picture is refined."""
        scene = path_to_fit(analyzer.scene)
        places = ((k.center, k.zoom, k.rotation, k.stretch, k.julia) for k in scene.keyframes)
        key: tuple[object, ...] = (
            scene.fractal,
            scene.color.mode,
            scene.version,
            scene.fit_size,
            *places,
            *(k.stretch_angle for k in scene.keyframes),
        )
        if scene.color.mode != "auto":
            key += (scene.pace, *((k.time, k.ease, k.maxiter) for k in scene.keyframes))
        if key in self._fits:
            analyzer.fit = self._fits.pop(key)
        recent = [*self._fits.items(), (key, analyzer.fit)]
        self._fits = dict(recent[-_RECENT_FITS:])


def warm_up(scene: Scene, options: Options, progress: Progress) -> None:
    """Compiles the kernels that hovering and zooming in will need."""
    if not family_of(scene.fractal).has_counts:
        return
    tiny = override(still_scene(scene, center=(2, 2), zoom=1, maxiter="auto"), size=(8, 8))
    live = LiveRenderer(options)
    for likely in (override(tiny, julia=(0, 0)), tiny, still_scene(tiny, zoom="1e-20")):
        progress.pulse()
        live.thread.submit(live.render, likely, progress).result()


def nearest_minibrot(scene: Scene, progress: Progress) -> dict[str, Any]:
    found = find_minibrot(scene.fractal, Camera(scene).frame(0), progress)
    center = [decimal_string(part) for part in found.center]
    view = found.keys | {"center": center, "zoom": decimal_string(found.zoom)}
    return {"period": found.period, "view": view}


def orbit_on_screen(scene: Scene, point: Point, progress: Progress) -> list[tuple[float, float]]:
    """Offsets from the view's centre in units of its zoom."""
    view = Camera(scene).frame(0)
    fractal = scene.fractal.model_copy(update={"start": point}) if view.julia else scene.fractal
    points = follow(fractal, view.julia or point, _ORBIT_STEPS, progress).points
    if not view.julia and points[1:2] == [point]:
        points = points[1:]  # From 0 the first step leads to c.
    return [_offset(z, view) for z in points]


def _offset(z: Point, view: View) -> tuple[float, float]:
    """A far point is pulled in along its direction, to where a canvas can draw a line."""
    x, y = (here - there for here, there in zip(z, view.center, strict=True))
    furthest = math.ceil(_FURTHEST * stretch_of(view).factor)
    unit = max(view.zoom, abs(x) / furthest, abs(y) / furthest)
    return float(x / unit), float(y / unit)
