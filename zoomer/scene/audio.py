"""The `audio` section, and `heard`, which stands in for a song that is not at hand."""

from fractions import Fraction
from pathlib import Path
from typing import Annotated

from pydantic import Field, ValidationInfo, ValidatorFunctionWrapHandler

from zoomer.music.song import Song
from zoomer.scene.keys import SECONDS, Section, ValueType, real, whole
from zoomer.scene.paths import audio_file, file_beside
from zoomer.scene.spelling import describe_value

_FILE = ValueType(audio_file, {"type": "string"}, needs_folder=True)
_BEATS = ValueType(file_beside, {"type": "string"}, needs_folder=True)


class Audio(Section):
    """The sound track."""

    file: Annotated[Path, _FILE] = Field(description="A file beside the scene.")
    start: Annotated[Fraction, SECONDS] = Field(
        Fraction(0), description="The moment of the file at which the video begins."
    )
    fade: Annotated[Fraction | None, SECONDS] = Field(
        None, description="The seconds over which it fades out at the end."
    )
    bpm: Annotated[float | None, real(10, 1000, "bpm")] = Field(
        None, description="The tempo, if it is heard wrongly."
    )
    first_beat: Annotated[Fraction | None, SECONDS] = Field(
        None, description="The moment of the file at which its first bar begins."
    )
    beats_per_bar: Annotated[int | None, whole(1, 64)] = Field(
        None, description="The metre, if it is heard wrongly."
    )
    beats: Annotated[Path | None, _BEATS] = Field(
        None, description="A text file with the time of a beat on each line."
    )


def read_audio(
    value: object, section: ValidatorFunctionWrapHandler, info: ValidationInfo
) -> object:
    if isinstance(value, dict):
        return section(value)
    return Audio.model_construct(file=audio_file(value, (info.context or {}).get("folder")))


def field_of(key: str) -> str:
    """A scene's name for one of the section's keys. Its `audio` is the bare path."""
    return "audio" if key == "file" else f"audio_{key}"


def audio_fields(audio: Audio | None) -> dict[str, object]:
    audio = audio or Audio.model_construct(file=None)
    return {field_of(key): value for key, value in audio}


def _read_heard(value: object) -> Song:
    from zoomer.music.stored import read_song

    if not isinstance(value, str):
        raise ValueError(f"is written by zoomer, and cannot be {describe_value(value)}; remove it")
    return read_song(value)


def _write_heard(song: Song) -> str:
    from zoomer.music.stored import song_text

    return song_text(song)


HEARD = ValueType(_read_heard, {"type": "string"}, _write_heard)
