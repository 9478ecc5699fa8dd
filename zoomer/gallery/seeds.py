"""A sheet of the composer's dives, to choose a seed from."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from zoomer.composer import Brief, compose
from zoomer.encoder.pictures import check_picture_path
from zoomer.gallery.contact_sheet import miniatures
from zoomer.gallery.sheets import Cell, write_sheet
from zoomer.render.overlay import magnification_text
from zoomer.support.progress import Progress, Pulses

_SEEDS, _COLUMNS = 12, 2
_PICTURES, _SIDE = 4, 220


def write_seed_sheet(brief: Brief, path: Path, progress: Progress) -> None:
    """Each seed's shapes, and its ending."""
    check_picture_path(path)
    cells: list[Cell] = []
    for seed in range(brief.seed, brief.seed + _SEEDS):
        progress.advance("seeds", len(cells), _SEEDS)
        scene = compose(replace(brief, seed=seed), Pulses(progress)).scene
        stops = scene.keyframes[1:-1]
        first = 1 if len(stops) > _PICTURES else 0
        chosen = np.linspace(first, len(stops) - 1, _PICTURES).round().astype(int)
        times = [stops[index].time for index in chosen]
        pictures = [pixels for _, pixels in miniatures(scene, _SIDE, times, Pulses(progress))]
        label = f"--seed {seed}   {'' if brief.start else scene.title}"
        cells.append(Cell(np.hstack(pictures), label, magnification_text(stops[-1].zoom)))
    progress.advance("seeds", _SEEDS, _SEEDS)
    write_sheet(path, "Dives to choose from", cells, _COLUMNS)
