"""A scene as text: the file that a person would have written, or one that travels in a picture."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import yaml

from zoomer.palettes import Rgb, Stops, find_palette
from zoomer.scene.audio import HEARD, Audio, audio_fields, field_of
from zoomer.scene.captions import with_embedded_logos
from zoomer.scene.color import Color
from zoomer.scene.keyframes import Keyframe, WrittenKeyframe, opening_keyframe
from zoomer.scene.keys import Section, value_type_of
from zoomer.scene.model import OF_THE_FILM, Scene, Settings
from zoomer.scene.musical import MusicalTime
from zoomer.scene.numbers import decimal_places, exact_string
from zoomer.scene.style import written_keys
from zoomer.scene.times import retimed
from zoomer.scene.tracks import Track
from zoomer.scene.traps import last_move, says_nothing_of_camera

_HEARD_BEYOND = 60  # Seconds after the end, which is more than any smoothing reaches.
_TIME_AND_PLACE = ("time", "center", "zoom", "bounds")
_BARE = re.compile(r"-?[0-9][0-9.]*+(e-?[0-9]+|[/x][0-9]+)?")


def dump_scene(scene: Scene, folder: Path | None = None) -> str:
    """YAML that loads as an equal scene, to be saved in `folder` (by default the scene's own)."""
    data = scene_data(scene, folder)
    text = yaml.dump(data, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=100)
    # These occur only between double quotes. Written as they are, they would pass for layout.
    return text.replace("\u00a0", r"\u00a0").replace("\u202f", r"\u202f")


def scene_data(scene: Scene, folder: Path | None = None) -> dict[str, Any]:
    """What `scene_from_data` takes, without whatever is a default or inherited."""
    folder = folder.absolute() if folder else scene.folder
    scene = retimed(scene, Fraction(0), Fraction(1))
    settings = _section_data(scene, Settings, folder) | _audio_data(scene, folder)
    settings.pop("color", None)
    if not scene.shots and (keys := written_keys(scene.version, scene.color)):
        settings["color"] = _keys_data(scene.color, Color, keys, folder)
    if scene.tracks:
        settings["tracks"] = settings.pop("tracks")  # After the colours.
    if scene.shots:
        settings["shots"] = [_shot_data(shot, scene, folder) for shot in scene.shots]
    paths = {"keyframes": scene.keyframes, "fit_to": scene.fit_to}
    written = {key: list(_keyframe_data(scene, path)) for key, path in paths.items() if path}
    last = {"lock": settings.pop("lock")} if scene.lock else {}  # It is long, and not for reading.
    return {"version": scene.version} | settings | written | last


def _shot_data(shot: Scene, film: Scene, folder: Path | None) -> dict[str, Any]:
    """A scene that it named is written out."""
    keys = scene_data(shot.model_copy(update={"heard": None, "folder": folder}))
    if shot.version == film.version:
        del keys["version"]
    dissolve = {"dissolve": exact_string(shot.dissolve)} if shot.dissolve else {}
    return dissolve | {key: value for key, value in keys.items() if key not in OF_THE_FILM}


def _audio_data(scene: Scene, folder: Path | None) -> dict[str, Any]:
    if not scene.audio:
        return {"heard": HEARD.write(scene.heard)} if scene.heard else {}
    audio = Audio.model_construct(**{k: getattr(scene, field_of(k)) for k in Audio.model_fields})
    keys = _section_data(audio, Audio, folder)
    return {"audio": keys if len(keys) > 1 else keys["file"]}


def write_value(model: type[Section], key: str, value: object) -> object:
    """A field's value as a file has it."""
    kind = value_type_of(model, key)
    return kind.write(value) if kind else value


def _section_data(section: Section, model: type[Section], folder: Path | None) -> dict[str, Any]:
    changed = [
        key
        for key, field in model.model_fields.items()
        if (value := getattr(section, key)) != field.get_default(call_default_factory=True)
        or isinstance(value, MusicalTime)
    ]
    return _keys_data(section, model, changed, folder)


def _keys_data(
    section: Section, model: type[Section], keys: list[str], folder: Path | None
) -> dict[str, Any]:
    return {
        key: plain_value(write_value(model, key, getattr(section, key)), folder) for key in keys
    }


def plain_value(value: object, folder: Path | None) -> object:
    if isinstance(value, Section):
        return _section_data(value, type(value), folder)
    if isinstance(value, tuple | list):
        return [plain_value(item, folder) for item in value]
    if isinstance(value, dict):
        return {key: plain_value(item, folder) for key, item in value.items()}
    if isinstance(value, Path):
        name = value.relative_to(folder) if folder and value.is_relative_to(folder) else value
        return name.as_posix() if name.suffix or name.is_absolute() else f"./{name.as_posix()}"
    return value


def _keyframe_data(scene: Scene, path: tuple[Keyframe, ...]) -> Iterator[dict[str, object]]:
    before, moves_until = opening_keyframe(scene.fractal, scene.color), last_move(path)
    others = [key for key in Keyframe.model_fields if key not in _TIME_AND_PLACE]
    for index, keyframe in enumerate(path):
        changed = {
            k: getattr(keyframe, k) for k in others if getattr(keyframe, k) != getattr(before, k)
        }
        keys = {"time": keyframe.time} | _view_keys(keyframe, before if index else None) | changed
        if 0 < index < moves_until and says_nothing_of_camera(set(keys)):
            keys |= _view_keys(keyframe, None)  # Or reading it would warn of the rest.
        yield {key: write_value(WrittenKeyframe, key, value) for key, value in keys.items()}
        before = keyframe


def _view_keys(keyframe: Keyframe, before: Keyframe | None) -> dict[str, Any]:
    if keyframe.bounds:
        return {} if before and before.bounds == keyframe.bounds else {"bounds": keyframe.bounds}
    keys: dict[str, Any] = {}
    if not before or before.center != keyframe.center:
        keys["center"] = keyframe.center
    if not before or before.bounds or before.zoom != keyframe.zoom:
        if decimal_places(keyframe.zoom) is None and decimal_places(2 / keyframe.zoom) is not None:
            return keys | {"magnification": 2 / keyframe.zoom}
        keys["zoom"] = keyframe.zoom
    return keys


class _Dumper(yaml.SafeDumper):
    """Writes numbers bare, short lists inline, and no aliases."""

    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        """Indent lists under their key."""
        super().increase_indent(flow, False)

    def ignore_aliases(self, data: object) -> bool:
        return True

    def represent_text(self, text: str) -> yaml.ScalarNode:
        if _BARE.fullmatch(text):
            # With the tag that a reader would guess, a number needs no quotes.
            resolve: Callable[..., str] = self.resolve  # Only some versions of its stubs are typed.
            return self.represent_scalar(resolve(yaml.ScalarNode, text, (True, False)), text)
        simple = re.fullmatch(r"\w[\w ./-]*", text)
        return self.represent_scalar("tag:yaml.org,2002:str", text, style=None if simple else '"')

    def represent_items(self, items: list[object]) -> yaml.SequenceNode:
        inline = all(isinstance(i, list) or (isinstance(i, str) and len(i) <= 40) for i in items)
        return self.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=inline)


_Dumper.add_representer(str, _Dumper.represent_text)
_Dumper.add_representer(list, _Dumper.represent_items)


def portable_text(scene: Scene) -> str:
    """The scene for a picture to carry."""
    return dump_scene(without_files(scene))


def without_files(scene: Scene, film_scale: Fraction = Fraction(1)) -> Scene:
    """It gives the same pictures, but for a font's file, which is left out. A palette's colours
    are listed, logos are written out, and of the song only what was heard stays."""
    mode, length = scene.color.mode, (scene.end - scene.start) / film_scale
    changes = {
        "color": scene.color.model_copy(update={"palette": _listed(scene.color.palette, mode)}),
        "tracks": tuple(_with_listed_palettes(track, mode) for track in scene.tracks),
        "film_tracks": tuple(_with_listed_palettes(track, mode) for track in scene.film_tracks),
        "font": None if isinstance(scene.font, Path) else scene.font,
        "duration": length if scene.duration == "audio" else scene.duration,
        "shots": tuple(without_files(shot, scene.time_scale) for shot in scene.shots),
        "captions": with_embedded_logos(scene.captions),
        "heard": scene.heard and scene.heard.with_levels_until(float(scene.end) + _HEARD_BEYOND),
        "folder": None,
        "read_from": (),
    }
    return scene.model_copy(update=changes | audio_fields(None))


def text_of_frame(text: str, scene: Scene, frame: int) -> str:
    """The scene's portable text as a frame carries it. Dumping it for each would be slow."""
    others = re.sub(r"(?m)^still_time: .*\n", "", text)
    return f"{others}still_time: {exact_string(frame / scene.fps / scene.time_scale)}\n"


def _with_listed_palettes(track: Track, mode: str) -> Track:
    keys = (key._replace(value=_listed(key.value, mode)) for key in track.keys)
    return replace(track, keys=tuple(keys))


def _listed(palette: object, mode: str) -> object:
    """The same colours, with no need of a file."""
    if not isinstance(palette, Path):
        return palette
    stops = find_palette(palette)
    return stops.colors if mode in ("table", "gradient") else wheel(stops)


def wheel(stops: Stops) -> tuple[Rgb, ...]:
    """One cycle's colours. A list always closes, so a ramp's way back is spelled out."""
    return stops.colors if stops.closes else stops.colors + stops.colors[-2:0:-1]
