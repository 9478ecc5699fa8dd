"""Warns of a video that goes blank, zooms out or has dull colours, against its author's will."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from zoomer.analysis import Analyzer, AnyAnalyzer, shots_in
from zoomer.planner import View, decades
from zoomer.planner.rush import warn_of_rush
from zoomer.render.estimate import sample_views
from zoomer.render.pipeline import miniatures_on_host
from zoomer.render.seam import warn_of_open_loop
from zoomer.scene import Keyframe, Scene, decimal_string, family_of, transparent_key
from zoomer.scene.numbers import decimal_places
from zoomer.support.pixels import Pixels
from zoomer.support.progress import Progress

_WIDEST_MEANT = 16  # At this zoom the whole set is a tenth of the picture's height.
_SAMPLES = 576
_LEAST_RANGE = 0.25  # Of the counts. Where the set is in sight, they span more than 1.
_SHORTEST_BLANK = Fraction(1, 2)  # In seconds.
_LEAST_COPIED = 3  # Decimal places. A centre with fewer was not copied from anywhere.
_PRECISION = Fraction(1, 10)

_SIDE, _SAMPLES_A_PIXEL = 160, 2
_BLOCK = 4  # Pixels.
_LEAST_CONTRAST = 80  # In steps of luma.
_LEAST_FORM = 0.3  # The share of the variance that is left in blocks. Pure noise has a 16th.
_DULL_SHARE = 0.15  # Of the views.


def advise(analyzer: AnyAnalyzer, frames: range, progress: Progress) -> None:
    for shot, part in shots_in(analyzer, frames):
        _advise_on_shot(shot, part, progress)


def _advise_on_shot(analyzer: Analyzer, frames: range, progress: Progress) -> None:
    warn_of_open_loop(analyzer, progress)
    warn_of_rush(analyzer.camera, progress)
    if not family_of(analyzer.scene.fractal).has_counts:
        return
    views = sample_views(analyzer, frames)
    if not warn_of_wide_zoom(analyzer.scene, progress) and not _warn_of_blank(
        analyzer, views, progress
    ):
        hint_at_dull_colors(analyzer, views, progress)


def warn_of_wide_zoom(scene: Scene, progress: Progress) -> bool:
    """A path may well begin far out."""
    for keyframe in scene.keyframes[1:] or scene.keyframes:
        if (
            keyframe.zoom > _WIDEST_MEANT
            and family_of(scene.fractal).has_counts
            and not keyframe.bounds
        ):
            zoom = decimal_string(keyframe.zoom, 4)
            progress.warn(
                f"{scene.name}: at {float(keyframe.time):g} s, 'zoom: {zoom}' shows the set as a "
                f"speck, since a smaller zoom is deeper. Did you mean 'magnification: {zoom}'?"
            )
            return True
    return False


def _warn_of_blank(analyzer: Analyzer, views: list[View], progress: Progress) -> bool:
    """Of the first time that lasts."""
    for index, view in enumerate(views):
        if not (fault := _fault(analyzer, view)):
            continue
        start = _onset(analyzer, views[index - 1].time, view.time) if index else view.time
        later = analyzer.at(min(start + _SHORTEST_BLANK, views[-1].time))
        if later.time <= view.time or _fault(analyzer, later):
            cause = _cause(analyzer.scene, view, fault)
            progress.warn(f"{analyzer.scene.name}: goes blank at {float(start):.1f} s: {cause}")
            return True
    return False


def _fault(analyzer: Analyzer, view: View) -> str | None:
    probe = analyzer.prober.probe(view, analyzer.maxiter(view), _SAMPLES)
    if not probe.smooth.size:
        return "undecided" if probe.undecided else "inside"
    is_flat = probe.smooth.size == probe.counts.size and np.ptp(probe.smooth) < _LEAST_RANGE
    return "outside" if is_flat else None


def _onset(analyzer: Analyzer, good: Fraction, blank: Fraction) -> Fraction:
    while blank - good > max(_PRECISION, blank / 1000):
        middle = (good + blank) / 2
        good, blank = (good, middle) if _fault(analyzer, analyzer.at(middle)) else (middle, blank)
    return blank


def _cause(scene: Scene, view: View, fault: str) -> str:
    target = next((k for k in scene.keyframes if k.time >= view.time), scene.keyframes[-1])
    if fault == "undecided" and target.maxiter:
        seen = f"the view is inside the set, or else maxiter {view.maxiter:,} is too low"
    else:
        seen = (
            "the view is far outside the set"
            if fault == "outside"
            else "the view is inside the set"
        )
    fix = "" if view.julia else " `zoomer find` gives a centre on the set's edge."
    return f"{seen}.{_missing_digits(target)}{fix}"


def _missing_digits(target: Keyframe) -> str:
    places = [decimal_places(part) for part in target.center]
    needed = math.ceil(decades(target.zoom))
    if None in places or (has := max(filter(None, places), default=0)) not in range(
        _LEAST_COPIED, needed
    ):
        return ""
    return (
        f" The centre at {float(target.time):g} s may have too few digits: {has} after the point, "
        f"where its zoom needs {needed}."
    )


def hint_at_dull_colors(analyzer: Analyzer, views: Sequence[View], progress: Progress) -> None:
    """Judges small pictures of the palette alone, so a lit or outlined scene is never flat."""
    scene, color = analyzer.scene, analyzer.scene.color
    is_tunable = color.mode in ("smooth", "histogram") and not transparent_key(scene)
    if scene.version > 1 or color.look or not is_tunable or not family_of(scene.fractal).has_counts:
        return
    unlit = scene.model_copy(update={"color": color.model_copy(update={"relief": 0, "outline": 0})})
    plan, faults = analyzer.plan([view.time for view in views]), []
    pictures = miniatures_on_host(plan, unlit, _SIDE, _SAMPLES_A_PIXEL, analyzer)
    for view, pixels in zip(views, pictures, strict=True):
        if (fault := _color_fault(pixels)) == "noisy" or (
            fault and not (color.relief or color.outline)
        ):
            faults.append((fault, float(view.time)))
    if len(faults) > _DULL_SHARE * len(views):
        fault, time = faults[0]
        when = f" at {time:.0f} s" if len(views) > 1 else ""
        progress.note(
            f"hint: the colours look {fault}{when}; with 'mode: auto' under color, or --look "
            "enamel, they are fitted to the scene."
        )


def _color_fault(pixels: Pixels) -> str | None:
    luma = pixels.astype(float).dot([0.2126, 0.7152, 0.0722])
    rows, columns = (side // _BLOCK for side in luma.shape)
    blocks = luma[: rows * _BLOCK, : columns * _BLOCK].reshape(rows, _BLOCK, columns, _BLOCK)
    blocks = blocks.swapaxes(1, 2).reshape(-1, _BLOCK**2)
    outside = blocks[blocks.min(axis=1) > 0]
    if len(outside) <= len(blocks) // 10:  # The fault is not the colours'.
        return None
    if np.ptp(np.percentile(outside, [2, 98])) < _LEAST_CONTRAST:
        return "flat"
    return "noisy" if outside.mean(axis=1).var() < _LEAST_FORM * outside.var() else None
