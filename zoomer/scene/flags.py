"""Command-line flags laid over a scene. They are read like its keys, and None means not given."""

from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeVar

from gmpy2 import mpq

from zoomer.scene import values
from zoomer.scene.audio import Audio, audio_fields
from zoomer.scene.checks import rivals, too_many_frames
from zoomer.scene.color import TRANSPARENT, Color
from zoomer.scene.duration import lay_out, without_duration
from zoomer.scene.fades import Fades
from zoomer.scene.families import family_of
from zoomer.scene.fitting import fit_size_after_scaling, is_fitted
from zoomer.scene.fractal import Fractal
from zoomer.scene.keyframes import Keyframe, View, WrittenKeyframe, fit_bounds, inherit
from zoomer.scene.keys import Section, value_type_of
from zoomer.scene.listening import song_of_scene
from zoomer.scene.model import Scene, Settings
from zoomer.scene.musical import MusicalTime, read_time
from zoomer.scene.paths import audio_file
from zoomer.scene.problems import Problems, refusal
from zoomer.scene.shots import shot_at, with_all_captions
from zoomer.scene.style import default_color
from zoomer.scene.tracks import JULIA, Track, delayed
from zoomer.scene.values import Point
from zoomer.support.errors import InputError
from zoomer.support.progress import Progress

T = TypeVar("T")


def override(
    scene: Scene,
    *,
    size: object = None,
    fps: object = None,
    samples: object = None,
    julia: object = None,
    look: object = None,
    palette: object = None,
    duration: object = None,
    audio: object = None,
) -> Scene:
    """Bounds are fitted to the new size, and a Julia constant holds for the whole path. A look
    replaces all the colours but `transparent`. Other audio plays from its beginning."""
    changes = _read({"size": size, "fps": fps, "samples": samples, "duration": duration}, Settings)
    if scene.shots:
        flags = {"size": size, "fps": fps, "samples": samples, "julia": julia, "look": look}
        shots = tuple(override(shot, palette=palette, **flags) for shot in scene.shots)
        replaced = _replaced_tracks(julia, look, palette)
        changes |= {"shots": shots, "tracks": without_tracks(scene, *replaced).tracks}
    scene, old_size = scene.model_copy(update=changes), scene.size
    if duration is not None or audio is not None:
        scene = _with_length(scene, audio)
    if message := too_many_frames(scene.end, scene.fps):
        raise InputError(f"--fps: {message}")
    if scene.shots:
        return scene
    scene = without_tracks(scene, *_replaced_tracks(julia, look, palette))
    if julia is not None:
        scene = _with_julia(scene, _read({"julia": julia}, WrittenKeyframe))
    style = _read({"look": look, "palette": palette}, Color)
    if style and scene.version > 1:
        scene = _without_steps(scene, keeps_table="look" not in style)
    if "look" in style:
        scene = _with_look(scene, style["look"])
    scene = scene.model_copy(update={"color": scene.color.model_copy(update=style)})
    scene = scene.model_copy(update={"fit_size": fit_size_after_scaling(scene, old_size)})
    return with_each_keyframe(scene, lambda keyframe: fit_bounds(keyframe, scene.size))


def still_scene(
    scene: Scene,
    view: View | None = None,
    *,
    center: object = None,
    zoom: object = None,
    magnification: object = None,
    bounds: object = None,
    maxiter: object = None,
) -> Scene:
    """The scene with one keyframe: `view`, or else its last, changed by the flags.

    The keyframe keeps the view's time, so the same captions show. Unless it is moved off the path,
    it also keeps its colours. It does not fade, and of a film it shows one shot.
    """
    if scene.shots:
        scene = _as_one_shot(scene, view.time if view else scene.end)
    flags = {"center": center, "zoom": zoom, "magnification": magnification, "bounds": bounds}
    changes = _read(flags | {"maxiter": maxiter}, WrittenKeyframe)
    for flag, rival in rivals(changes):
        raise InputError(f"--{rival}: cannot go with --{flag}; keep one of them")
    base = as_keyframe(scene, view or scene.keyframes[-1])
    keyframe = inherit(base, WrittenKeyframe.model_construct(**changes), scene.size)
    fractal = scene.fractal.model_copy(update={"julia": keyframe.julia})
    path = scene.fit_to or scene.keyframes
    keeps_fit = is_fitted(scene) and changes.keys() <= {"maxiter"} and path != (keyframe,)
    fields = {"fractal": fractal, "keyframes": (keyframe,), "fit_to": path if keeps_fit else ()}
    if view and view.color and not scene.all_tracks:  # Tracks give the same colours again.
        fields |= {"color": view.color}
    fields |= {"still_time": None, "fade": Fades(), "loop": False}
    return without_duration(scene).model_copy(update=fields)


def _as_one_shot(film: Scene, time: Fraction) -> Scene:
    shot = shot_at(film, time)
    own = {key: getattr(film, key) for key in ("name", "title", "folder", "font", "depth_counter")}
    own |= {"captions": with_all_captions(film).captions, "read_from": film.input_files}
    timing = {"start": Fraction(0), "is_shot": False, "dissolve": Fraction(0), "film_tracks": ()}
    tracks = [
        delayed(track, shot.start) if track in shot.tracks else track for track in shot.all_tracks
    ]
    return shot.model_copy(update=own | timing | {"tracks": tuple(tracks)})


def without_tracks(scene: Scene, *paths: str) -> Scene:
    def kept(name: str) -> tuple[Track, ...]:
        return tuple(track for track in getattr(scene, name) if track.path not in paths)

    return scene.model_copy(update={name: kept(name) for name in ("tracks", "film_tracks")})


def _replaced_tracks(julia: object, look: object, palette: object) -> list[str]:
    given = {JULIA: julia, "color.look": look, "color.mode": look, "color.palette": look or palette}
    return [path for path, flag in given.items() if flag is not None]


def parse_time(value: object, flag: str = "--time", scene: Scene | None = None) -> Fraction:
    """A beat or a bar is one of the scene's song."""

    def read(value: object) -> Fraction:
        if not isinstance(time := read_time(value), MusicalTime):
            return time
        return Fraction(time.placed(song_of_scene(scene, Progress()) if scene else None))

    return _parse(read, value, flag)


def parse_audio(value: object) -> Path:
    return _parse(lambda name: audio_file(name, Path.cwd()), value, "--audio")


def parse_zoom(value: object, flag: str) -> mpq:
    return _parse(values.zoom, value, flag)


def parse_point(value: object, flag: str) -> Point:
    return _parse(values.point, value, flag)


def _parse(read: Callable[[Any], T], value: object, flag: str) -> T:
    try:
        return read(value)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None


def _read(flags: dict[str, object], model: type[Section]) -> dict[str, Any]:
    changes, errors = {}, []
    for key, value in flags.items():
        try:
            if value is not None and (kind := value_type_of(model, key)):
                changes[key] = kind.read(value, *[Path.cwd()] * kind.needs_folder)
        except ValueError as error:
            errors.append(f"--{key}: {error}")
    if errors:
        raise InputError("\n".join(errors))
    return changes


def _with_length(scene: Scene, audio: object) -> Scene:
    if audio is not None:
        song = Audio.model_construct(file=parse_audio(audio), fade=scene.audio_fade)
        scene = scene.model_copy(update=audio_fields(song))
    try:
        return lay_out(scene)
    except Problems as error:
        if [each.location for each in error.problems] == [("duration",)]:
            raise InputError(f"--duration: {error}") from None
        raise refusal(scene.name, error.problems, {}) from None


def _with_julia(scene: Scene, change: dict[str, Any]) -> Scene:
    if not (family := family_of(scene.fractal)).has_counts:
        raise InputError(f"--julia: {family.noun} has no Julia set; leave the flag out")
    scene = scene.model_copy(update={"fractal": scene.fractal.model_copy(update=change)})
    return with_each_keyframe(scene, lambda keyframe: keyframe.model_copy(update=change))


def _without_steps(scene: Scene, *, keeps_table: bool) -> Scene:
    """Bands take no palette. Their small escape radius would leave creases in smooth colours."""
    if scene.color.mode not in ("bands", "two-tone", *["table"] * (not keeps_table)):
        return scene
    radius = max(scene.fractal.escape_radius, Fractal.model_fields["escape_radius"].default)
    fractal = scene.fractal.model_copy(update={"escape_radius": radius})
    color = scene.color.model_copy(update={"mode": "smooth", "bands": ()})
    return scene.model_copy(update={"fractal": fractal, "color": color})


def _with_look(scene: Scene, look: str) -> Scene:
    """The light and the offset still move as they did."""
    old = scene.color
    clear = {key: value for key, value in old if value == TRANSPARENT}
    new = default_color(scene.version, look, "auto").model_copy(update=clear)

    def restyle(keyframe: Keyframe) -> Keyframe:
        light, offset = keyframe.light - old.light, keyframe.offset - old.offset
        moved = {"light": new.light + light, "offset": new.offset + offset, "cycle": new.cycle}
        return keyframe.model_copy(update=moved)

    return with_each_keyframe(scene.model_copy(update={"color": new}), restyle)


def with_each_keyframe(scene: Scene, change: Callable[[Keyframe], Keyframe]) -> Scene:
    paths = {name: tuple(map(change, getattr(scene, name))) for name in ("keyframes", "fit_to")}
    return scene.model_copy(update=paths)


def as_keyframe(scene: Scene, view: View | Keyframe) -> Keyframe:
    same = (k.bounds for k in scene.keyframes if (k.center, k.zoom) == (view.center, view.zoom))
    seen = {key: getattr(view, key) for key in Keyframe.model_fields if hasattr(view, key)}
    return Keyframe.model_construct(None, **seen | {"bounds": next(same, None), "ease": "smooth"})
