"""A scene's contact sheet, with its song's waveform."""

import tempfile
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np

from zoomer.encoder.pictures import check_picture_path
from zoomer.gallery.sheets import Cell, write_sheet
from zoomer.gallery.waveform import waveform_strip
from zoomer.planner import View
from zoomer.render.overlay import magnification_text
from zoomer.render.pipeline import open_renderer
from zoomer.render.renderer import miniature
from zoomer.scene import Scene
from zoomer.scene.listening import song_of_scene
from zoomer.support.files import refuse_to_replace
from zoomer.support.options import Options
from zoomer.support.pixels import Pixels, on_checkerboard
from zoomer.support.progress import Progress

_CONTACT_COLUMNS, _CONTACT_ROWS = 5, 4
_CONTACT_SIDE = 300
_CONTACT_SAMPLES = 2


def write_contact_sheet(scene: Scene, path: Path, progress: Progress) -> None:
    check_picture_path(path)
    refuse_to_replace(scene.input_files, path)
    cells, moves = [], scene.shots or scene.keyframes[1:]
    count = min(_CONTACT_COLUMNS * _CONTACT_ROWS, len(scene.frames)) if moves else 1
    times = [scene.end * Fraction(index, max(1, count - 1)) for index in range(count)]
    for view, pixels in miniatures(scene, _CONTACT_SIDE, times, progress):
        cells.append(Cell(pixels, _clock(view.time), magnification_text(view.zoom)))
        progress.advance("sheet", len(cells), count)
    under = None
    if song := song_of_scene(scene, progress):
        keyframes = [float(k.time) for shot in scene.shots or [scene] for k in shot.keyframes]
        under = partial(waveform_strip, scene, song, float(scene.end), keyframes)
    write_sheet(path, scene.title or scene.name, cells, min(count, _CONTACT_COLUMNS), under)


def contact_sheet_png(scene: Scene) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        write_contact_sheet(scene, path := Path(folder, "sheet.png"), Progress())
        return path.read_bytes()


def miniatures(
    scene: Scene, longer_side: int, times: list[Fraction], progress: Progress
) -> Iterator[tuple[View, Pixels]]:
    small = miniature(scene, longer_side, _CONTACT_SAMPLES)
    renderer = open_renderer(small, Options(), progress, wanted=times)
    for view in map(renderer.plan.at, times):
        yield view, on_checkerboard(np.concatenate(list(renderer.strips(view))))


def _clock(time: Fraction) -> str:
    minutes, hundredths = divmod(round(time * 100), 6000)
    return f"{minutes}:{hundredths / 100:05.2f}"
