"""The scene: as its file has it, and as the rest of the program sees it."""

from fractions import Fraction
from pathlib import Path
from typing import Annotated, Literal

from pydantic import (
    ConfigDict,
    Field,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)

from zoomer.music.song import Song
from zoomer.palettes import split_entry
from zoomer.scene import keys, values
from zoomer.scene.captions import Caption
from zoomer.scene.color import Color
from zoomer.scene.fractal import Fractal
from zoomer.scene.keyframes import Keyframe, WrittenKeyframe, opening_keyframe, resolve_keyframes
from zoomer.scene.keys import (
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
from zoomer.scene.numbers import exact_string, number
from zoomer.scene.paths import audio_file, font_file_or_name
from zoomer.scene.spelling import describe_value, token
from zoomer.scene.style import with_defaults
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
_AUDIO_FILE = ValueType(audio_file, {"type": "string"}, needs_folder=True)

Duration = Fraction | Literal["audio"]
Pace = Literal["steady", "auto", "music"]


def _duration(value: object) -> Duration:
    if isinstance(value, str) and token(value) == "audio":
        return "audio"
    try:
        seconds = values.seconds(value)
    except ValueError as error:
        raise ValueError(f"{error}; or write audio, for the song's length") from None
    if not seconds:
        raise ValueError("must be more than 0 seconds")
    return seconds


_DURATION = ValueType(
    _duration,
    TIME.schema | {"examples": ["audio"]},
    lambda value: value if value == "audio" else exact_string(value),
)


class Audio(Section):
    """The sound track."""

    file: Annotated[Path, _AUDIO_FILE] = Field(description="A file beside the scene.")
    start: Annotated[Fraction, TIME] = Field(
        Fraction(0), description="The moment of the file at which the video begins."
    )
    fade: Annotated[Fraction | None, TIME] = Field(
        None, description="The seconds over which it fades out at the end."
    )


def _audio(value: object, section: ValidatorFunctionWrapHandler, info: ValidationInfo) -> object:
    if isinstance(value, dict):
        return section(value)
    return Audio.model_construct(file=audio_file(value, (info.context or {}).get("folder")))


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


class Scene(Settings):
    """A checked scene. Get one from `load_scene`, `parse_scene` or `scene_from_data`."""

    name: str
    """The file's stem, which names the output."""
    folder: Path | None
    """Where the files that the scene refers to were looked for."""
    keyframes: tuple[Keyframe, ...]
    fit_to: tuple[Keyframe, ...]
    audio: Path | None = None
    audio_start: Fraction = Fraction(0)
    audio_fade: Fraction | None = None
    heard: Song | None = None
    """From the video's start on. Only a scene whose pictures follow its song has it."""
    time_scale: Fraction = Fraction(1)
    """By what `duration` has multiplied the times as they were written."""
    read_from: tuple[Path, ...] = ()
    """The files that a command has read for it, whether or not it still names them."""

    @property
    def named_files(self) -> tuple[Path, ...]:
        named = (self.audio, self.font, self.color.palette)
        logos = (Path(file) for each in self.captions if (file := each.image and each.image.file))
        return (*(split_entry(file)[0] for file in named if isinstance(file, Path)), *logos)

    @property
    def input_files(self) -> tuple[Path, ...]:
        """Those that no output may replace."""
        return self.read_from + self.named_files

    @property
    def time_of_still(self) -> Fraction:
        return self.keyframes[-1].time if self.still_time is None else self.still_time


class SceneFile(Settings):
    """A fractal, its colours and a camera path."""

    model_config = ConfigDict(title="zoomer scene")

    audio: Annotated[Audio | None, WrapValidator(_audio, json_schema_input_type=str | Audio)] = (
        Field(None, description="A file beside the scene, or {file, start, fade}.")
    )
    keyframes: Annotated[tuple[WrittenKeyframe, ...], at_most(LIMITS.keyframes)] = Field(
        description="The camera's path. One keyframe describes a still."
    )
    fit_to: Annotated[tuple[WrittenKeyframe, ...], at_most(LIMITS.keyframes)] = Field(
        (), description="Another path, to which the colours are fitted instead."
    )

    def resolve(self, name: str, folder: Path | None) -> Scene:
        color = with_defaults(self.version, self.color)
        keyframes = resolve_keyframes(
            opening_keyframe(self.fractal, color), self.keyframes, self.size
        )
        # `fractal.julia` tells a Julia set from the parameter plane, wherever c was written.
        fractal = self.fractal.model_copy(update={"julia": keyframes[0].julia})
        fit_to = resolve_keyframes(opening_keyframe(fractal, color), self.fit_to, self.size)
        fields = {"fractal": fractal, "color": color, "keyframes": keyframes, "fit_to": fit_to}
        return Scene.model_construct(
            None, name=name, folder=folder, **dict(self) | fields | audio_fields(self.audio)
        )


def audio_fields(audio: Audio | None) -> dict[str, object]:
    """A scene's `audio` is the bare path."""
    if not audio:
        return {"audio": None, "audio_start": Fraction(0), "audio_fade": None}
    return {"audio": audio.file, "audio_start": audio.start, "audio_fade": audio.fade}
