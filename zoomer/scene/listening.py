"""Which scenes follow their song, and what is heard in it."""

from collections.abc import Iterator

from zoomer.music.song import Song
from zoomer.scene.model import Scene
from zoomer.scene.musical import MusicalTime, write_time
from zoomer.scene.problems import Problem, Problems
from zoomer.scene.times import times_of
from zoomer.scene.tracks import OF_THE_SONG
from zoomer.support.errors import InputError
from zoomer.support.progress import Progress, activity


def listeners(scene: Scene) -> Iterator[Problem]:
    """Each key that needs a song, with what it says."""
    if scene.pace == "music":
        yield Problem(("pace",), "music")
    for track in scene.tracks:
        read = track.expression.variables if track.expression else set()
        yield from (Problem(("tracks", track.path), name) for name in OF_THE_SONG if name in read)
    for location, time in times_of(scene):
        if isinstance(time, MusicalTime):
            yield Problem(location, write_time(time))
    for index, shot in enumerate(scene.shots):
        yield from (problem.inside("shots", index) for problem in listeners(shot))


def listen(scene: Scene) -> Scene:
    """With what is heard in its song, if its pictures need that. Raises Problems."""
    if not (first := next(listeners(scene), None)):
        return scene.model_copy(update={"heard": None}) if scene.heard else scene
    if not (scene.audio or scene.heard):
        message = f"{first.message} needs a song; add 'audio: song.mp3', or give --audio"
        raise Problems([first._replace(message=message)])
    try:
        with activity("hearing the song"):
            song = _hear(scene, Progress()) if scene.audio else scene.heard
    except InputError as error:
        raise Problems([Problem(("audio",), str(error))]) from None
    return scene.model_copy(update={"heard": song})


def song_of_scene(scene: Scene, progress: Progress) -> Song | None:
    """From the video's start on, whether or not its pictures follow it."""
    return scene.heard or (_hear(scene, progress) if scene.audio else None)


def lacks_its_beat(scene: Scene) -> Iterator[Problem]:
    if scene.heard and not scene.heard.has_beat:
        needs = (each for each in listeners(scene) if each.message in ("beat", "bar", "pulse"))
        if first := next(needs, None):
            yield first._replace(
                message="the song has no clear beat, so beat, bar and pulse follow its loudness. "
                "To set a beat, give audio.bpm and audio.first_beat"
            )


def _hear(scene: Scene, progress: Progress) -> Song:
    from zoomer.music.hearing import Corrections, hear, read_beats

    assert scene.audio
    first_beat = None if scene.audio_first_beat is None else float(scene.audio_first_beat)
    beats = read_beats(scene.audio_beats) if scene.audio_beats else None
    corrections = Corrections(scene.audio_bpm, first_beat, scene.audio_beats_per_bar, beats)
    song = hear(scene.audio, corrections, progress)
    if song.seconds <= scene.audio_start:
        raise InputError(f"{scene.audio.name} lasts only {song.seconds:g} s; lower audio.start")
    return song.after(float(scene.audio_start))
