"""Draws the page's pictures, keeping the back end and reference orbits from one to the next."""

import io
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
from PIL import Image

from zoomer.backend.choice import open_backend
from zoomer.errors import InputError
from zoomer.options import Options
from zoomer.progress import Progress
from zoomer.reference import References
from zoomer.render.renderer import Renderer
from zoomer.scene import Scene, override, still_scene

_MOST_SAMPLES = 1 << 26


@dataclass(frozen=True)
class Picture:
    jpeg: bytes
    maxiter: int
    seconds: float
    """Without the search for maxiter, so that the page can tell what a pixel costs."""


class Painter:
    def __init__(self, options: Options) -> None:
        self.thread = ThreadPoolExecutor(1, thread_name_prefix="zoomer-painter")
        """The only one on which to `paint`."""
        self.backend = self.thread.submit(open_backend, options.backend).result()
        self._options = options
        self._references = References(opportunistic=True)

    def paint(self, scene: Scene, progress: Progress) -> Picture:
        """The last keyframe."""
        if scene.size[0] * scene.size[1] * scene.samples > _MOST_SAMPLES:
            raise InputError(f"a live picture has at most {_MOST_SAMPLES:,} samples; save a still")
        renderer = Renderer(
            scene, self._options, progress, backend=self.backend, references=self._references
        )
        view = renderer.plan.camera.at(scene.keyframes[-1].time)
        maxiter, started = renderer.plan.maxiter(view), time.perf_counter()
        pixels = np.concatenate(list(renderer.strips(replace(view, maxiter=maxiter))))
        progress.pulse()  # Compressing cannot be interrupted.
        jpeg = io.BytesIO()
        Image.fromarray(pixels).save(jpeg, "JPEG", quality=94, subsampling=0)
        return Picture(jpeg.getvalue(), maxiter, time.perf_counter() - started)


def warm_up(scene: Scene, options: Options, progress: Progress) -> None:
    """Compiles the kernels that hovering and zooming in will need."""
    if scene.fractal.formula == "ifs":
        return
    tiny = override(still_scene(scene, center=(2, 2), zoom=1, maxiter="auto"), size=(8, 8))
    painter = Painter(options)
    for likely in (override(tiny, julia=(0, 0)), tiny, still_scene(tiny, zoom="1e-20")):
        progress.pulse()
        painter.thread.submit(painter.paint, likely, progress).result()
