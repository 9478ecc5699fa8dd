"""Writes the colours that the analysis finds into the scene itself."""

from zoomer.analysis.analyzer import Analyzer
from zoomer.scene import Scene, colors_follow_maxiter, family_of, is_fitted
from zoomer.scene.lock import ColorLock
from zoomer.scene.lock_data import LockedCurve, encode_curve
from zoomer.support.errors import InputError
from zoomer.support.progress import Progress


def has_loose_colors(scene: Scene) -> bool:
    """Whether, but for a lock, they could change with the path or the size."""
    if scene.shots:
        return any(map(has_loose_colors, scene.shots))
    return is_fitted(_unlocked(scene)) or _follows_open_maxiter(scene)


def locked(scene: Scene, progress: Progress | None = None) -> Scene:
    """It gives the same pixels. A lock that the scene has is made afresh."""
    if scene.shots:
        return scene.model_copy(update={"shots": tuple(locked(it, progress) for it in scene.shots)})
    analyzer = Analyzer(_unlocked(scene), progress)
    if fit := analyzer.fit:
        data = encode_curve(LockedCurve(fit.knots, fit.knots_a_turn, fit.lead, fit.homes))
        return scene.model_copy(update={"lock": ColorLock(scene.color.mode, data)})
    if not _follows_open_maxiter(scene):
        return scene
    plan = analyzer.plan(scene.frames)
    limits = {*plan.maxiters.values(), *(k.maxiter for k in scene.keyframes if k.maxiter)}
    if len(limits) > 1:
        raise InputError(
            f"{scene.name}: the colours of mode {scene.color.mode} follow maxiter, which moves "
            f"from {min(limits):,} to {max(limits):,}, so no lock can keep them; give the "
            f"keyframes one limit, such as 'maxiter: {max(limits)}'"
        )
    keyframes = (each.model_copy(update={"maxiter": max(limits)}) for each in scene.keyframes)
    return scene.model_copy(update={"keyframes": tuple(keyframes)})


def _unlocked(scene: Scene) -> Scene:
    return scene.model_copy(update={"lock": None})


def _follows_open_maxiter(scene: Scene) -> bool:
    is_open = any(keyframe.maxiter is None for keyframe in scene.keyframes)
    return is_open and colors_follow_maxiter(scene) and family_of(scene.fractal).has_counts
