"""From a scene's keys as they were written to a scene with nothing left out."""

from collections.abc import Iterator
from pathlib import Path

from zoomer.scene.audio import audio_fields
from zoomer.scene.families import family_of, transparent_key
from zoomer.scene.keyframes import PROPERTIES, opening_keyframe, resolve_keyframes
from zoomer.scene.lock import FITTED_MODES
from zoomer.scene.model import Scene, SceneFile
from zoomer.scene.problems import Problem, Problems
from zoomer.scene.shots import KEPT_BY_THE_FILM
from zoomer.scene.style import with_defaults
from zoomer.scene.tracks import JULIA, VARIABLES, Track
from zoomer.scene.values import ORIGIN, Point, point


def resolve(
    written: SceneFile, name: str, folder: Path | None, film_tracks: tuple[Track, ...] = ()
) -> Scene:
    """Its times are still as they were written. Raises Problems."""
    tracks = {track.path: track for track in film_tracks + written.tracks}
    color = with_defaults(written.version, written.color.model_copy(update=_basis(tracks)))
    fractal, size = written.fractal, written.size
    if JULIA in tracks and fractal.julia is None:
        fractal = fractal.model_copy(update={"julia": _typical_point(tracks[JULIA])})
    keyframes = resolve_keyframes(opening_keyframe(fractal, color), written.keyframes, size)
    # `fractal.julia` tells a Julia set from the parameter plane, wherever c was written.
    fractal = fractal.model_copy(update={"julia": keyframes[0].julia})
    fit_to = resolve_keyframes(opening_keyframe(fractal, color), written.fit_to, size)
    fields = {"fractal": fractal, "color": color, "keyframes": keyframes, "fit_to": fit_to}
    scene = _scene_of(written, name, folder, fields | {"film_tracks": film_tracks})
    if problems := list(_track_conflicts(scene)):
        raise Problems(problems)
    return scene


def resolve_film(
    written: SceneFile, shots: tuple[Scene, ...], name: str, folder: Path | None
) -> Scene:
    if written.loop:
        message = "a film of shots goes back to its start by a cut; remove this, or loop one shot"
        raise Problems([Problem(("loop",), message)])
    for index, shot in enumerate(shots):
        if bool(transparent_key(shot)) != bool(transparent_key(shots[0])):
            message = "all shots must have something transparent, or none; make them alike"
            raise Problems([Problem(("shots", index), message)])
    kept = {key: value for key, value in written if key in KEPT_BY_THE_FILM}
    return _scene_of(SceneFile.model_construct(**kept), name, folder, {"shots": shots})


def _scene_of(
    written: SceneFile, name: str, folder: Path | None, resolved: dict[str, object]
) -> Scene:
    fields = dict(written) | resolved | audio_fields(written.audio)
    return Scene.model_construct(None, name=name, folder=folder, **fields)


def _basis(tracks: dict[str, Track]) -> dict[str, object]:
    """The keys of `color` that its tracks decide, since the other defaults and the fit follow."""
    basis = {}
    if looks := tracks.get("color.look"):
        basis["look"] = looks.keys[0].value
    modes = tracks["color.mode"].keys if "color.mode" in tracks else ()
    if fitted := [key.value for key in modes if key.value in FITTED_MODES]:
        basis["mode"] = fitted[0]
    return basis


def _typical_point(track: Track) -> Point:
    """For what takes no notice of tracks, such as the explorer."""
    from zoomer.expressions import NodeType
    from zoomer.expressions.evaluation import evaluate

    try:
        if track.expression:
            zeros = dict.fromkeys(VARIABLES, 0.0)
            return point(complex(evaluate(track.expression, zeros, NodeType.COMPLEX)))
    except ValueError:
        return ORIGIN
    return point(track.keys[0].value)


def _track_conflicts(scene: Scene) -> Iterator[Problem]:
    keyframed = {f"{each.section}.{each.name}" for each in PROPERTIES}
    for track in scene.all_tracks:
        values = {key.value for key in track.keys}
        if track.path == JULIA and not (family := family_of(scene.fractal)).has_counts:
            message = f"{family.noun} has no Julia set; remove this"
        elif track.path in keyframed and len({getattr(k, track.name) for k in scene.keyframes}) > 1:
            message = f"the keyframes move {track.name} as well; keep one of the two"
        elif track.name == "mode" and len(values & set(FITTED_MODES)) > 1:
            message = f"a shot can have only one of {', '.join(FITTED_MODES)}; begin a new shot"
        elif track.name == "mode" and "bands" in values and not scene.color.bands:
            message = "the mode bands needs its ranges; add color.bands"
        else:
            continue
        yield Problem(("tracks", track.path), message)
