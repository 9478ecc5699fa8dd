"""The scene: as its file has it, and as the rest of the program sees it."""

from fractions import Fraction
from pathlib import Path
from typing import Annotated, Self

from pydantic import ConfigDict, Field, model_validator

from zoomer.pixels import Size
from zoomer.scene import keys, values
from zoomer.scene.color import Color
from zoomer.scene.fractal import Fractal
from zoomer.scene.keyframes import Keyframe, WrittenKeyframe, opening_keyframe, resolve_keyframes
from zoomer.scene.keys import TIME, Section, Switch, Text, ValueType, at_most, real, whole
from zoomer.scene.limits import LIMITS
from zoomer.scene.numbers import exact_string, number
from zoomer.scene.paths import audio_file, font_file_or_name
from zoomer.scene.spelling import describe_value
from zoomer.scene.style import with_defaults

VERSION = 2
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
_AUDIO = ValueType(audio_file, {"type": "string"}, needs_folder=True)


class Caption(Section):
    """Text shown for a time."""

    text: Text = Field(description="Any Unicode text.")
    start: Annotated[Fraction, TIME] = Field(Fraction(0), description="When it appears.")
    end: Annotated[Fraction, TIME] = Field(
        Fraction(LIMITS.seconds), description="When it goes. Without this it stays."
    )

    @model_validator(mode="after")
    def _ends_after_start(self) -> Self:
        if self.end <= self.start:
            raise ValueError("end must come after start; both count from the video's beginning")
        return self


class Settings(Section):
    """Everything but the keyframes."""

    version: Annotated[int, ValueType(_version, {"enum": list(_VERSIONS)})] = Field(
        1, description="The version of the scene format, which decides the defaults."
    )
    title: Text = Field("", description="The scene's title.")
    size: Annotated[Size, _SIZE] = Field((1280, 720), description="Width and height, in pixels.")
    fps: Annotated[Fraction, ValueType(values.frame_rate, keys.NUMBER_SCHEMA, exact_string)] = (
        Field(Fraction(30), description="Frames a second: 30, 29.97 or 30000/1001, kept exact.")
    )
    samples: Annotated[int, whole(1, LIMITS.samples)] = Field(4, description="Samples a pixel.")
    mirror: Switch = Field(False, description="Makes the imaginary axis point down.")
    shutter: Annotated[float, real(0, 360, keys.DEGREE)] = Field(
        0.0, description="Motion blur as a shutter angle, in degrees. 0 is none."
    )
    audio: Annotated[Path | None, _AUDIO] = Field(None, description="A file beside the scene.")
    depth_counter: Switch = Field(False, description="Shows the depth on each frame.")
    captions: Annotated[tuple[Caption, ...], at_most(LIMITS.captions)] = Field(
        (), description="Timed text."
    )
    font: Annotated[Path | str | None, _FONT] = Field(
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


class SceneFile(Settings):
    """A fractal, its colours and a camera path."""

    model_config = ConfigDict(title="zoomer scene")

    keyframes: Annotated[tuple[WrittenKeyframe, ...], at_most(LIMITS.keyframes)] = Field(
        description="The camera's path. One keyframe describes a still."
    )
    fit_to: Annotated[tuple[WrittenKeyframe, ...], at_most(LIMITS.keyframes)] = Field(
        (), description="Another path, to which `mode: auto` is fitted instead."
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
        return Scene.model_construct(None, name=name, folder=folder, **dict(self) | fields)
