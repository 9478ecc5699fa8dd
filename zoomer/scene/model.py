"""The scene: as its file has it, and as the rest of the program sees it."""

import math
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field, WrapValidator

from zoomer.music.song import Song
from zoomer.palettes import split_entry
from zoomer.scene import keys, values
from zoomer.scene.audio import HEARD, Audio, read_audio
from zoomer.scene.captions import Caption
from zoomer.scene.color import Color, Palette
from zoomer.scene.fades import FADES, Fades
from zoomer.scene.fractal import Fractal
from zoomer.scene.keyframes import Keyframe, WrittenKeyframe
from zoomer.scene.keys import (
    SECONDS,
    TIME,
    ChangeCost,
    Section,
    Switch,
    Text,
    ValueType,
    at_most,
    real,
    whole,
)
from zoomer.scene.limits import LIMITS
from zoomer.scene.lock import LOCK, ColorLock
from zoomer.scene.musical import MusicalTime
from zoomer.scene.numbers import exact_string, number
from zoomer.scene.paths import font_file_or_name, scene_file
from zoomer.scene.spelling import describe_value, token
from zoomer.scene.tracks import TRACKS, Track, palettes_of
from zoomer.support.pixels import Size

VERSION = 3
"""That of new scenes. One that gives none has version 1."""

_VERSIONS = range(1, VERSION + 1)


def _version(value: object) -> int:
    if number(value) not in _VERSIONS:
        raise ValueError(
            f"this zoomer reads versions 1 to {VERSION}, not {describe_value(value)}; upgrade it"
        )
    return int(number(value))


_SIZE = ValueType(
    values.size,
    {"anyOf": [{"type": "string"}, keys.array_schema(whole(1, LIMITS.side).schema, 2)]},
    lambda size: "{}x{}".format(*size),
)
_FONT = ValueType(font_file_or_name, {"type": "string"}, needs_folder=True)
_SCENE_FILE = ValueType(scene_file, {"type": "string"}, needs_folder=True)

Duration = Fraction | Literal["audio"]
Pace = Literal["steady", "auto", "music"]


def _duration(value: object) -> Duration:
    if isinstance(value, str) and token(value) == "audio":
        return "audio"
    try:
        seconds: Fraction = TIME.read(value)
    except ValueError as error:
        raise ValueError(f"{error}; or write audio, for the song's length") from None
    if not (seconds or isinstance(seconds, MusicalTime)):
        raise ValueError("must be more than 0 seconds")
    return seconds


_DURATION = ValueType(
    _duration,
    TIME.schema | {"examples": ["audio"]},
    lambda value: value if value == "audio" else TIME.write(value),
)


class Settings(Section):
    """Everything but the keyframes and the sound."""

    version: Annotated[int, ValueType(_version, {"enum": list(_VERSIONS)}), ChangeCost.SAMPLES] = (
        Field(1, description="The version of the scene format, which decides the defaults.")
    )
    title: Annotated[Text, ChangeCost.NOTHING] = Field("", description="The scene's title.")
    size: Annotated[Size, _SIZE, ChangeCost.SAMPLES] = Field(
        (1280, 720), description="Width and height, in pixels."
    )
    fps: Annotated[
        Fraction, ValueType(values.frame_rate, keys.NUMBER_SCHEMA, exact_string), ChangeCost.SAMPLES
    ] = Field(Fraction(30), description="Frames a second: 30, 29.97 or 30000/1001, kept exact.")
    samples: Annotated[int, whole(1, LIMITS.samples), ChangeCost.SAMPLES] = Field(
        4, description="Samples a pixel."
    )
    mirror: Annotated[Switch, ChangeCost.SAMPLES] = Field(
        False, description="Makes the imaginary axis point down."
    )
    shutter: Annotated[float, real(0, 360, keys.DEGREE), ChangeCost.SAMPLES] = Field(
        0.0, description="Motion blur as a shutter angle, in degrees. 0 is none."
    )
    duration: Annotated[Duration | None, _DURATION, ChangeCost.SAMPLES] = Field(
        None, description="Scales every time to this length: seconds, or audio."
    )
    still_time: Annotated[Fraction | None, TIME, ChangeCost.SAMPLES] = Field(
        None, description="The moment that a still shows, if not the last keyframe."
    )
    fit_size: Annotated[Size | None, _SIZE, ChangeCost.SAMPLES] = Field(
        None, description="Another size, to whose shape the colours are fitted instead."
    )
    lock: Annotated[ColorLock | None, LOCK, ChangeCost.SAMPLES] = Field(
        None, description="The fitted colours, as `zoomer lock` writes them."
    )
    pace: Annotated[Pace, keys.one_of(Pace), ChangeCost.SAMPLES] = Field(
        "steady", description="The speed of a dive between keyframes. auto lingers on what is new."
    )
    loop: Annotated[Switch, ChangeCost.SAMPLES] = Field(
        False, description="Makes the motion, the colours and the tracks meet at the seam."
    )
    fade: Annotated[Fades, FADES, ChangeCost.DEVELOPING] = Field(
        Fades(), description="The seconds over which it fades from and to black, or {in, out}."
    )
    depth_counter: Annotated[Switch, ChangeCost.DEVELOPING] = Field(
        False, description="Shows the depth on each frame."
    )
    captions: Annotated[tuple[Caption, ...], at_most(LIMITS.captions), ChangeCost.DEVELOPING] = (
        Field((), description="Timed text.")
    )
    font: Annotated[Path | str | None, _FONT, ChangeCost.DEVELOPING] = Field(
        None, description="For captions and the counter: an installed font's name, or a file."
    )
    fractal: Fractal = Field(default_factory=Fractal.model_construct, description="What is drawn.")
    color: Color = Field(default_factory=Color.model_construct, description="How it is coloured.")
    tracks: Annotated[tuple[Track, ...], TRACKS, ChangeCost.SAMPLES] = Field(
        (), description="Settings that change in time, by their paths: keys, or an expression."
    )


class Scene(Settings):
    """A checked scene. Get one from `load_scene`, `parse_scene` or `scene_from_data`."""

    name: str
    """The file's stem, which names the output."""
    folder: Path | None
    """Where the files that the scene refers to were looked for."""
    keyframes: tuple[Keyframe, ...]
    """Empty in a film of shots."""
    fit_to: tuple[Keyframe, ...]
    audio: Path | None = None
    audio_start: Fraction = Fraction(0)
    audio_fade: Fraction | None = None
    audio_bpm: float | None = None
    audio_first_beat: Fraction | None = None
    audio_beats_per_bar: int | None = None
    audio_beats: Path | None = None
    heard: Song | None = None
    """From the video's start on. Only a scene whose pictures follow its song has it."""
    time_scale: Fraction = Fraction(1)
    """By what `duration` has multiplied the times as they were written."""
    held_until: Fraction | None = None
    """Where `duration` cannot scale the last keyframe's time, and goes on beyond it."""
    shots: tuple["Scene", ...] = ()
    """Each is a whole scene, but for its sound. Its times are the film's."""
    is_shot: bool = False
    start: Fraction = Fraction(0)
    dissolve: Fraction = Fraction(0)
    film_tracks: tuple[Track, ...] = ()
    """Those of the film that it is a shot of."""
    read_from: tuple[Path, ...] = ()
    """The files that a command has read for it, whether or not it still names them."""

    @property
    def palettes(self) -> tuple[Palette, ...]:
        """All that it names or lists, in its tracks and shots too."""
        own = filter(None, (self.color.palette, *palettes_of(self.tracks)))
        return (*own, *(palette for shot in self.shots for palette in shot.palettes))

    @property
    def named_files(self) -> tuple[Path, ...]:
        named = (self.audio, self.audio_beats, self.font, *self.palettes)
        own = (split_entry(file)[0] for file in named if isinstance(file, Path))
        logos = (Path(file) for each in self.captions if (file := each.image and each.image.file))
        return (*own, *logos, *(file for shot in self.shots for file in shot.input_files))

    @property
    def input_files(self) -> tuple[Path, ...]:
        """Those that no output may replace."""
        return self.read_from + self.named_files

    @property
    def time_of_still(self) -> Fraction:
        last = (self.shots or [self])[-1].keyframes[-1]
        return last.time if self.still_time is None else self.still_time

    @property
    def end(self) -> Fraction:
        return self.shots[-1].end if self.shots else self.held_until or self.keyframes[-1].time

    @property
    def frames(self) -> range:
        """Those of the video, or those in which a shot may show."""
        if self.is_shot:
            return range(math.ceil(self.start * self.fps), math.ceil(self.end * self.fps))
        return range(max(1, round(self.end * self.fps)))

    @property
    def all_tracks(self) -> tuple[Track, ...]:
        """A shot's own track takes the place of the film's."""
        return tuple({track.path: track for track in self.film_tracks + self.tracks}.values())


OF_THE_FILM = frozenset(
    ("title", "size", "fps", "samples", "still_time", "depth_counter", "font")
) | {"audio", "heard"}
"""The keys that a shot cannot have."""


def _hide_the_films_keys(schema: dict[str, Any]) -> None:
    schema["properties"] = {k: v for k, v in schema["properties"].items() if k not in OF_THE_FILM}


class _WithPath(Settings):
    """What a scene's file and a shot have in common."""

    keyframes: Annotated[tuple[WrittenKeyframe, ...], at_most(LIMITS.keyframes)] = Field(
        (), description="The camera's path. One keyframe describes a still."
    )
    fit_to: Annotated[tuple[WrittenKeyframe, ...], at_most(LIMITS.keyframes)] = Field(
        (), description="Another path, to which the colours are fitted instead."
    )


class ShotFile(_WithPath):
    """A part of a film. Its times in seconds count from its own start."""

    model_config = ConfigDict(title="Shot", json_schema_extra=_hide_the_films_keys)

    scene: Annotated[Path | None, _SCENE_FILE] = Field(
        None, description="A scene file, or a shipped scene, whose keys it takes."
    )
    dissolve: Annotated[Fraction, SECONDS] = Field(
        Fraction(0), description="The seconds for which it overlaps the shot before."
    )


class SceneFile(_WithPath):
    """A fractal, its colours and a camera path; or a film of such shots."""

    model_config = ConfigDict(title="zoomer scene")

    audio: Annotated[
        Audio | None, WrapValidator(read_audio, json_schema_input_type=str | Audio)
    ] = Field(None, description="A file beside the scene, or {file, start, fade, ...}.")
    heard: Annotated[Song | None, HEARD] = Field(
        None, description="What was heard in a song that is not at hand. Pictures carry it."
    )
    shots: Annotated[tuple[ShotFile, ...], at_most(LIMITS.shots)] = Field(
        (), description="The shots of a film, in place of keyframes."
    )
