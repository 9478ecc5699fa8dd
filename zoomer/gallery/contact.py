"""A contact sheet: small stills at even times along a scene's path."""

from fractions import Fraction
from pathlib import Path

import numpy as np

from zoomer.encoder import check_picture_path
from zoomer.gallery.sheet import Cell, write_sheet
from zoomer.options import Options
from zoomer.progress import Progress
from zoomer.render.overlay import magnification_text
from zoomer.render.renderer import Renderer
from zoomer.scene import Scene, override

_COLUMNS, _ROWS = 5, 4
_LONGER_SIDE = 300
_SAMPLES = 2


def write_contact_sheet(scene: Scene, path: Path, progress: Progress) -> None:
    check_picture_path(path)
    renderer = Renderer(miniature(scene, _LONGER_SIDE, _SAMPLES), Options(), progress)
    camera, cells = renderer.plan.camera, []
    count = min(_COLUMNS * _ROWS, camera.frame_count) if len(scene.keyframes) > 1 else 1
    for index in range(count):
        view = camera.at(camera.duration * Fraction(index, max(1, count - 1)))
        pixels = np.concatenate(list(renderer.strips(view)))
        cells.append(Cell(pixels, _clock(view.time), magnification_text(view.zoom)))
        progress.advance("sheet", index + 1, count)
    write_sheet(path, scene.title or scene.name, cells, min(count, _COLUMNS))


def miniature(scene: Scene, longer_side: int, samples: int) -> Scene:
    """Without lettering, which could not be read, or blur."""
    size = [max(1, round(side * longer_side / max(scene.size))) for side in scene.size]
    plain = scene.model_copy(update={"captions": (), "depth_counter": False, "shutter": 0.0})
    return override(plain, size=size, samples=samples)


def _clock(time: Fraction) -> str:
    minutes, hundredths = divmod(round(time * 100), 6000)
    return f"{minutes}:{hundredths / 100:05.2f}"
