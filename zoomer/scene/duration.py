"""From a scene's times as they were written to those of its video: beats and bars are placed,
`duration` scales the rest, and each shot starts where the one before it ends."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from zoomer.scene.checks import too_many_frames
from zoomer.scene.keyframes import Keyframe
from zoomer.scene.limits import LIMITS
from zoomer.scene.listening import listen
from zoomer.scene.model import Scene
from zoomer.scene.musical import MusicalTime, describe_time
from zoomer.scene.problems import Location, Problem, Problems, located
from zoomer.scene.times import retimed, with_times
from zoomer.support.errors import InputError

_ONE = Fraction(1)


def lay_out(scene: Scene) -> Scene:
    """It may be done again, for another song or duration. Raises Problems."""
    scene = _placed(listen(scene), None)
    with located("duration"):
        end = _asked_end(scene, scene, Fraction(0), _ONE)
        if end and (message := too_many_frames(end, scene.fps)):
            raise ValueError(message)
    scene = _film_until(scene, end) if scene.shots else _until(scene, Fraction(0), end, _ONE)
    if problems := list(_disorder(scene)):
        raise Problems(problems)
    return scene


def without_duration(scene: Scene) -> Scene:
    """With its times as they now are, for when its keyframes are to be replaced."""
    unscaled = {"duration": None, "time_scale": _ONE, "held_until": None}
    return scene.model_copy(update=unscaled | {"shots": tuple(map(without_duration, scene.shots))})


def untimed(scene: Scene, path: tuple[Keyframe, ...]) -> Scene:
    """On this path, at a steady second for each segment."""
    even = (
        k.model_copy(update={"time": Fraction(i), "ease": "linear"}) for i, k in enumerate(path)
    )
    return on_its_own(scene, tuple(even)).model_copy(update={"pace": "steady"})


def on_its_own(scene: Scene, path: tuple[Keyframe, ...]) -> Scene:
    """On this path, with no track, loop or film to which it belongs."""
    alone = {"start": Fraction(0), "held_until": None, "is_shot": False, "loop": False}
    return scene.model_copy(update=alone | {"keyframes": path, "tracks": (), "film_tracks": ()})


def _placed(scene: Scene, film: Scene | None) -> Scene:
    song = (film or scene).heard

    def place(location: Location, time: Fraction) -> Fraction:
        with located(*location):
            return time.placed(song) if isinstance(time, MusicalTime) else time

    scene, shots = with_times(scene, place) if song else scene, []
    for index, shot in enumerate(scene.shots):
        with located("shots", index):
            shots.append(_placed(shot, scene))
    return scene.model_copy(update={"heard": song, "shots": tuple(shots)})


def _asked_end(scene: Scene, film: Scene, start: Fraction, scale: Fraction) -> Fraction | None:
    if scene.duration == "audio":
        return _rest_of_audio(film)
    if scene.duration is None or isinstance(scene.duration, MusicalTime):
        return scene.duration
    return start + scene.duration * scale


def _until(scene: Scene, start: Fraction, end: Fraction | None, scale: Fraction) -> Scene:
    """A last keyframe on a beat cannot be scaled, nor can a shot that is a still. It is held."""
    last = scene.keyframes[-1].time
    is_fixed = isinstance(last, MusicalTime) or (scene.is_shot and last == scene.start)
    with located("duration"):
        if end is not None and (end <= start or (isinstance(last, MusicalTime) and end < last)):
            before = f"the last keyframe, {describe_time(last)}" if end > start else "it begins"
            raise ValueError(f"ends at {describe_time(end)}, before {before}; make it longer")
        if end is not None and not is_fixed:
            if last == scene.start:
                raise ValueError("has no times to scale; add a second keyframe, with a later time")
            scale = (end - start) * scene.time_scale / (last - scene.start)
    held = {"held_until": Fraction(end) if end and is_fixed else None}
    return retimed(scene, start, scale).model_copy(update=held)


def _film_until(film: Scene, end: Fraction | None) -> Scene:
    """Its length is a linear function of the scale, since beats and dissolves keep theirs."""
    scale, shots = _ONE, _shots_at(film, _ONE)
    if end is not None:
        if growth := 2 * (shots[-1].end - _shots_at(film, _ONE / 2)[-1].end):
            scale += (end - shots[-1].end) / growth
        if scale <= 0 or (not growth and end < shots[-1].end):
            message = f"{describe_time(end)} leaves the shots no room; make it longer"
            raise Problems([Problem(("duration",), message)])
        shots = _shots_at(film, scale)
        if end > shots[-1].end:
            shots[-1] = shots[-1].model_copy(update={"held_until": Fraction(end)})
    film = retimed(film, Fraction(0), scale)
    joined = (shot.model_copy(update={"film_tracks": film.tracks}) for shot in shots)
    return film.model_copy(update={"shots": tuple(joined)})


def _shots_at(film: Scene, scale: Fraction) -> list[Scene]:
    shots: list[Scene] = []
    for index, shot in enumerate(film.shots):
        start = shots[-1].end - shot.dissolve if shots else Fraction(0)
        with located("shots", index):
            with located("duration"):
                end = _asked_end(shot, film, start, scale)
            shots.append(_until(shot, start, end, scale))
    return shots


def _disorder(scene: Scene) -> Iterator[Problem]:
    """What shows only once the times are in seconds."""
    yield from _unless_rising([each.time for each in scene.keyframes], "keyframe", "keyframes")
    for track in scene.tracks:
        yield from _unless_rising([key.time for key in track.keys], "key", "tracks", track.path)
    for index, each in enumerate(scene.captions):
        if each.end <= each.start:
            times = f"{describe_time(each.end)}, before it starts at {describe_time(each.start)}"
            yield Problem(("captions", index), f"ends at {times}; end must come after start")
    for index, (shot, following) in enumerate(pairwise([*scene.shots, None])):
        assert shot
        problems = [*_disorder(shot)] or _misfit(shot, following)
        yield from (problem.inside("shots", index) for problem in problems)
    if not scene.is_shot and (message := too_many_frames(scene.end, scene.fps)):
        yield Problem(("shots" if scene.shots else "keyframes",), message)


def _unless_rising(times: Sequence[Fraction], noun: str, *at: str) -> Iterator[Problem]:
    for index, (before, time) in enumerate(pairwise(times), start=1):
        if time <= before:
            order = f"{describe_time(time)} is not after the {noun} before, at"
            message = f"{order} {describe_time(before)}; times must increase"
            yield Problem((*at, index, "time"), message)


def _misfit(shot: Scene, following: Scene | None) -> list[Problem]:
    length = shot.end - shot.start
    overlaps = shot.dissolve + (following.dissolve if following else 0)
    if shot.start >= 0 and (first := shot.keyframes[0].time) < shot.start:
        message = (
            f"{describe_time(first)} is before the shot begins, at {describe_time(shot.start)}; "
            "beats and bars count from the video's start"
        )
        return [Problem(("keyframes", 0, "time"), message)]
    if not length:
        return [Problem((), "lasts no time; give it a second keyframe, or a duration")]
    if length < overlaps:
        message = (
            f"lasts {describe_time(length)}, but its dissolves take {describe_time(overlaps)}; "
            "shorten them"
        )
        return [Problem((), message)]
    return []


def _rest_of_audio(scene: Scene) -> Fraction:
    from zoomer.encoder.audio import audio_left

    if not scene.audio:
        raise ValueError("is audio, but there is none; add 'audio: song.mp3', or give seconds")
    try:
        return min(audio_left(scene.audio, scene.audio_start), Fraction(LIMITS.seconds))
    except InputError as error:
        raise ValueError(str(error)) from None
