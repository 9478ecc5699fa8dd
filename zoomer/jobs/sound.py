"""How a scene's song meets its video: where it fades, and which of the two is longer."""

from fractions import Fraction

from zoomer.encoder.audio import Fade, audio_left, check_audio
from zoomer.scene import Scene
from zoomer.support.errors import InputError

_USUAL_FADE = Fraction(2)  # At most a quarter of the video.
_CLICK = Fraction(1, 100)  # A song that begins in its middle would click without so short a fade.
_UNHEARD = Fraction(1, 10)  # Losing less of a song is not cutting it short.


def check_sound(scene: Scene) -> None:
    try:
        if scene.audio and scene.audio_start:
            audio_left(scene.audio, scene.audio_start)
        elif scene.audio:
            check_audio(scene.audio)
    except InputError as error:
        if not scene.folder:  # It is from no file.
            raise
        raise InputError(f"{scene.name}: audio: {error}") from error


def fades_of(scene: Scene) -> list[Fade]:
    """They belong to the whole video, so a range of its frames sounds as it does there."""
    fades = [Fade("in", scene.audio_start, _CLICK)] * bool(scene.audio_start)
    fades_by_default = scene.audio_fade is None and scene.version > 1 and not scene.loop
    if scene.audio and (scene.audio_fade or fades_by_default):
        video, song = _video_length(scene), audio_left(scene.audio, scene.audio_start)
        heard, usual = min(video, song), min(_USUAL_FADE, video / 4) * _is_cut_short(scene, song)
        if length := min(scene.audio_fade or usual, heard):
            fades.append(Fade("out", scene.audio_start + heard - length, length))
    return fades


def describe_sound(scene: Scene) -> str | None:
    if not scene.audio:
        return None
    check_sound(scene)
    video, song = _video_length(scene), audio_left(scene.audio, scene.audio_start)
    start = f" from {_seconds(scene.audio_start)} on" * bool(scene.audio_start)
    parts = [f"{scene.audio.name}: {_seconds(song)}{start}, beside {_seconds(video)} of video"]
    if _is_cut_short(scene, song):
        parts.append("it is cut short")
    elif video - song > _UNHEARD:
        parts.append(f"the last {_seconds(video - song)} are silent")
    parts += (f"it fades out over {_seconds(f.length)}" for f in fades_of(scene) if f[0] == "out")
    return "; ".join(parts)


def _video_length(scene: Scene) -> Fraction:
    return len(scene.frames) / scene.fps


def _is_cut_short(scene: Scene, song: Fraction) -> bool:
    return song - scene.end > _UNHEARD


def _seconds(time: Fraction) -> str:
    return f"{round(float(time), 2):g} s"
