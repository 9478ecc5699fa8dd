"""Which colours are fitted to a path, and to which path and shape."""

from itertools import pairwise

from zoomer.scene.duration import on_its_own, untimed
from zoomer.scene.families import family_of
from zoomer.scene.keyframes import fit_bounds
from zoomer.scene.lock import FITTED_MODES, ColorLock
from zoomer.scene.model import Scene
from zoomer.support.pixels import Size

_STEADY_SIZE = 1280, 720  # For bounds, which have no zoom without a shape.

# By so many pixels, and at most by this share, a side may be off when a size is scaled and rounded.
_ROUNDING, _MOST_ROUNDING = 2, 0.02


def is_fitted(scene: Scene) -> bool:
    """Whether its colours have yet to be fitted."""
    mode = scene.color.mode
    return mode in FITTED_MODES and family_of(scene.fractal).has_counts and not lock_in_force(scene)


def lock_in_force(scene: Scene) -> ColorLock | None:
    return scene.lock if scene.lock and scene.lock.mode == scene.color.mode else None


def has_steady_fit(scene: Scene) -> bool:
    """One that no shape enters, and that a small change of the path changes only a little."""
    return scene.color.mode == "auto" and scene.version >= 3


def colors_follow_maxiter(scene: Scene) -> bool:
    mode = scene.color.mode
    return mode == "gradient" or (mode == "hue" and scene.keyframes[0].cycle is None)


def path_to_fit(scene: Scene) -> Scene:
    """For `mode: auto` it has no timing, so that a change of pace changes no colour."""
    size = _STEADY_SIZE if has_steady_fit(scene) else scene.fit_size or scene.size
    path = tuple(fit_bounds(keyframe, size) for keyframe in scene.fit_to or scene.keyframes)
    scene = on_its_own(scene, path).model_copy(update={"size": size})
    is_timed = scene.color.mode != "auto" and all(a.time < b.time for a, b in pairwise(path))
    return scene if is_timed else untimed(scene, path)


def fit_size_after_scaling(scene: Scene, old: Size) -> Size | None:
    """Rounding changes a shape a little, and that may be enough to give a fit other colours."""
    is_shaped = (is_fitted(scene) and not has_steady_fit(scene)) or colors_follow_maxiter(scene)
    if scene.fit_size or not is_shaped:
        return scene.fit_size
    (short, long), (old_short, old_long) = sorted(scene.size), sorted(old)
    error = abs(short * old_long - long * old_short) / old_long
    is_upright_alike = (scene.size[0] < scene.size[1]) == (old[0] < old[1])
    is_rounded = 0 < error <= min(_ROUNDING, _MOST_ROUNDING * short)
    return old if is_rounded and is_upright_alike else None
