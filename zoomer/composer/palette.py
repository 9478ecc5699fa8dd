"""Turns and stretches the palette, so that each shape stands light against a dark ground.

The ground's colour is otherwise a matter of chance. Two constants serve the whole dive, so no
sample has to be coloured twice.
"""

from functools import partial

import numpy as np

from zoomer.analysis import Analyzer
from zoomer.analysis.survey import SHARES
from zoomer.palettes import find_palette
from zoomer.palettes.spaces import Floats, gradient
from zoomer.palettes.stops import DEFAULT
from zoomer.planner import ColorFit
from zoomer.scene import Scene

_CYCLES, _OFFSETS = np.arange(95, 140) / 100, np.arange(50) / 50
_SHARES = np.linspace(0.05, 0.8, 16)  # Of a view's samples. Above these, colours are too fine.
_WIDE_SHARES = np.linspace(0.03, 0.93, 12)
_ENOUGH_RANGE, _FLATNESS_WEIGHT = 0.45, 2  # No view on the way should be flat for their sake.
_SAMPLES, _ENTRIES = 1024, 256
_LUMINANCE = 0.2126, 0.7152, 0.0722


def align_palette(analyzer: Analyzer) -> Scene:
    scene, fit = analyzer.scene, analyzer.fit
    assert fit
    lightness = partial(_lightness, _palette_lightness(scene), fit)
    views = [analyzer.at(keyframe.time) for keyframe in scene.keyframes[:-1]]
    probes = (
        analyzer.prober.probe(view, analyzer.maxiter(view), _SAMPLES).smooth for view in views
    )
    stops = lightness([np.quantile(smooth, _SHARES) for smooth in probes if smooth.size])
    rise = (stops * (_SHARES - _SHARES.mean())).mean(axis=3) / _SHARES.std()
    seen = (rung.census for rung in analyzer.rungs if rung.census.confidence)
    between = lightness([np.interp(_WIDE_SHARES, SHARES, each.quantiles) for each in seen])
    flatness = np.maximum(_ENOUGH_RANGE - np.ptp(between, axis=3), 0).mean(axis=2)
    merit = rise.mean(axis=2) + rise.min(axis=2) / 2 - _FLATNESS_WEIGHT * flatness
    cycle, offset = np.unravel_index(merit.round(3).argmax(), merit.shape)

    keys = {"cycle": float(_CYCLES[cycle]), "offset": float(_OFFSETS[offset])}
    keyframes = tuple(keyframe.model_copy(update=keys) for keyframe in scene.keyframes)
    color = scene.color.model_copy(update=keys)
    return scene.model_copy(update={"color": color, "keyframes": keyframes})


def _lightness(palette: Floats, curve: ColorFit, counts: list[Floats]) -> Floats:
    """By cycle, offset, view and count."""
    knots = np.interp(counts, curve.knots, np.arange(len(curve.knots)))
    turns = (knots - curve.lead) / curve.knots_a_turn
    places = turns / _CYCLES[:, None, None, None] + _OFFSETS[:, None, None]
    return np.asarray(palette[(places % 1 * _ENTRIES).astype(int) % _ENTRIES])


def _palette_lightness(scene: Scene) -> Floats:
    stops = find_palette(scene.color.palette or DEFAULT)
    light = gradient(stops, scene.color.interpolation, _ENTRIES, cyclic=True)
    return np.asarray(np.cbrt((light * _LUMINANCE).sum(axis=1)))
