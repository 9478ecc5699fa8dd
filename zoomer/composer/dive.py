"""From a seed and some wishes to a whole scene."""

import math
from dataclasses import dataclass
from fractions import Fraction
from random import Random

from gmpy2 import mpq

from zoomer.analysis import Analyzer
from zoomer.composer.budget import fit_budget
from zoomer.composer.depths import Goal
from zoomer.composer.palette import align_palette
from zoomer.composer.path import path_through
from zoomer.composer.search import Search
from zoomer.composer.themes import Theme, theme_of
from zoomer.planner import decades
from zoomer.planner.rush import warn_of_rush
from zoomer.scene import VERSION, Scene, family_of, override, scene_from_data, still_scene
from zoomer.scene.audio import audio_fields
from zoomer.support.errors import InputError
from zoomer.support.progress import Progress

_USUAL_SECONDS = Fraction(60)
_DEEPEST = 2000  # In decades.
_DECADES_A_SECOND, _MOST_DECADES_A_SECOND = 0.76, 1.05
_SHALLOWEST = 2.5  # Below the start.
_SECONDS_AT_USUAL_SPEED = 200  # A longer dive to a given depth goes faster.
_MINUTES_A_SECOND, _LEAST_MINUTES = 1 / 12, 3.0  # The usual budget.


@dataclass(frozen=True)
class Brief:
    """What is asked for. The composer chooses whatever is None."""

    seed: int
    depth: mpq | None = None
    """The zoom to end near."""
    seconds: Fraction | None = None
    look: str | None = None
    size: str | None = None
    minutes: float | None = None
    """For the render, on a laptop."""
    start: Scene | None = None
    """The dive begins at its last view, and keeps its fractal, size and colours."""


@dataclass(frozen=True)
class Composition:
    """A dive."""

    scene: Scene
    remarks: list[str]
    """On each keyframe."""
    minutes: float = 0
    """For the render, on a laptop. A sketch has none."""


def compose(brief: Brief, progress: Progress) -> Composition:
    """The same brief always gives the same dive."""
    dive = sketch(brief, progress)
    analyzer = Analyzer(dive.scene, progress)
    warn_of_rush(analyzer.camera, progress)
    budget = brief.minutes or max(
        _MINUTES_A_SECOND * float(analyzer.camera.duration), _LEAST_MINUTES
    )
    scene = dive.scene if _keeps_colors(brief) else align_palette(analyzer)
    may_shrink = not (brief.size or brief.start)
    scene, minutes = fit_budget(scene, analyzer, budget, may_shrink=may_shrink)
    if minutes > budget:
        progress.warn(
            f"even at its lowest quality this dive needs about {minutes:.3g} minutes of a laptop, "
            f"not {budget:.3g}; make it shorter or less deep"
        )
    return Composition(scene, dive.remarks, minutes)


def sketch(brief: Brief, progress: Progress) -> Composition:
    """The path and the look, with nothing fitted to them yet."""
    theme, chance = theme_of(brief.seed), Random(brief.seed)
    scene = _opening(brief, theme)
    start = scene.keyframes[0]
    goal = _goal(brief, top := max(decades(start.zoom), 0))
    landmarks = Search(scene, theme, chance, goal, progress).run(start if brief.start else None)
    reached = decades(landmarks[-1].minibrot.zoom)
    if goal.is_exact and abs(reached - goal.depth) > max(3, goal.depth / 10):
        progress.warn(f"the nearest minibrot that was found lies at about 1e-{reached:.0f}")
    stations = path_through(scene, landmarks, _length(brief, reached - top), chance.random() < 0.5)
    keyframes = tuple(station.keyframe for station in stations)
    first = "The view that was given." if brief.start else "The whole set."
    remarks = [first, *(station.remark for station in stations[1:])]
    return Composition(scene.model_copy(update={"keyframes": keyframes}), remarks)


def _keeps_colors(brief: Brief) -> bool:
    return bool(brief.start and still_scene(brief.start).color.mode == "auto" and not brief.look)


def _opening(brief: Brief, theme: Theme) -> Scene:
    """The scene with only its first keyframe."""
    title = f"{theme.julia.name} in {theme.region.name}"
    plain = {"version": VERSION, "title": title, "size": "1080p", "color": theme.color}
    scene = scene_from_data(plain | {"keyframes": [{"bounds": ["-2.3", "0.9", "-1.3", "1.3"]}]})
    if brief.start:
        scene = _carry_on(brief.start, theme)
    scene = override(scene, size=brief.size, look=brief.look)
    first = scene.keyframes[0].model_copy(update={"time": Fraction(0), "bounds": None})
    if not brief.start:
        first = first.model_copy(update={"zoom": mpq(round(first.zoom * 10), 10)})
    return scene.model_copy(update={"keyframes": (first,), "pace": "auto"})


def _carry_on(start: Scene, theme: Theme) -> Scene:
    start = still_scene(start)
    if start.fractal.julia or not family_of(start.fractal).has_counts:
        raise InputError(
            f"{start.name}: a dive needs minibrots, and a Julia set or an IFS has none"
        )
    fresh = {"version": VERSION, "captions": (), "fit_to": (), "fit_size": None, "lock": None}
    scene = start.model_copy(update=fresh | {"tracks": (), "heard": None} | audio_fields(None))
    return scene if start.color.mode == "auto" else override(scene, **theme.color)


def _goal(brief: Brief, start: float) -> Goal:
    if not brief.depth:
        way = max(_DECADES_A_SECOND * float(brief.seconds or _USUAL_SECONDS), _SHALLOWEST)
        return Goal(min(start + way, _DEEPEST), is_exact=False)
    widest = math.ceil(start + _SHALLOWEST - 1)
    if not widest - 0.01 <= (end := decades(brief.depth)) <= _DEEPEST + 0.01:
        raise InputError(
            f"--depth: must be a zoom from 1e-{widest} to 1e-{_DEEPEST}, such as 1e-{widest + 48}"
        )
    return Goal(end, is_exact=True)


def _length(brief: Brief, way: float) -> Fraction:
    """For so many decades."""
    if brief.seconds or not (brief.depth or brief.start):
        return brief.seconds or _USUAL_SECONDS
    usual = way / _DECADES_A_SECOND
    seconds = min(usual, math.sqrt(usual * _SECONDS_AT_USUAL_SPEED))
    return Fraction(
        max(5 * round(seconds / 5), 5 * math.ceil(way / _MOST_DECADES_A_SECOND / 5), 10)
    )
