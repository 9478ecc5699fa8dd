"""Scenes and views as the page holds them. Every coordinate is text."""

from dataclasses import asdict
from fractions import Fraction
from pathlib import Path
from typing import Any

from zoomer.analysis import camera_of
from zoomer.formulas.table import FORMULAS, HYBRID_OPENING
from zoomer.palettes.stops import OWN
from zoomer.planner import Camera
from zoomer.scene import PROPERTIES, Keyframe, Scene, hex_color, scene_data, scene_from_data
from zoomer.scene.document import Unreadable, document_from_text
from zoomer.scene.keyframes import WrittenKeyframe
from zoomer.scene.keys import exact_strings
from zoomer.scene.looks import LOOKS
from zoomer.scene.numbers import exact_string
from zoomer.scene.times import with_times
from zoomer.support.errors import InputError

Keys = dict[str, Any]

_COLOR_PROPERTIES = [each.name for each in PROPERTIES if each.section == "color"]
_VIEW_KEYS = WrittenKeyframe.model_fields.keys() - {"time", "ease", *_COLOR_PROPERTIES}


def page_scene(scene: Scene, folder: Path) -> Keys:
    """With real times in seconds, whatever `duration` has scaled."""
    scene = with_times(scene, lambda _, time: Fraction(time))
    settings = scene_data(scene.model_copy(update={"time_scale": Fraction(1)}), folder)
    camera = camera_of(scene)
    del settings["keyframes"]
    if scene.held_until:  # In seconds, its last keyframe would be scaled to it.
        del settings["duration"]
    views = page_views(camera, [keyframe.time for keyframe in scene.keyframes])
    keyframes = [_keyframe(*pair) for pair in zip(scene.keyframes, views, strict=True)]
    return {"settings": settings, "keyframes": keyframes}


def page_views(camera: Camera, times: list[Fraction]) -> list[Keys]:
    """A colour quantity is part of the view only if the keyframes move it."""
    color, keyframes = camera.scene.color, camera.scene.keyframes
    moved = [
        name
        for name in _COLOR_PROPERTIES
        if any(getattr(keyframe, name) != getattr(color, name) for keyframe in keyframes)
    ]
    return [_view(camera, time, moved) for time in times]


def formulas() -> list[Keys]:
    """The default one first, and last the entry that stands for every hybrid."""
    rows = [
        (each.name, each.title, each.home or each.opening, bool(each.before | each.after))
        for each in FORMULAS.values()
    ]
    return [
        {"name": name, "title": title, "home": asdict(home), "shears": shears}
        for name, title, home, shears in (*rows, ("hybrid", "Hybrid", HYBRID_OPENING, True))
    ]


def palettes() -> dict[str, list[str]]:
    return {name: [hex_color(color) for color in stops.colors] for name, stops in OWN.items()}


def looks() -> dict[str, Keys]:
    """The default one first."""
    return {name: look._asdict() for name, look in LOOKS.items()}


def parse_pasted_view(text: str) -> Keys:
    """The keys that a point, a keyframe or the end of a scene's path sets. It opens no file."""
    entries = _parse_keyframes(text)
    scene = scene_from_data({"keyframes": entries}, source="pasted text")
    given = {key for entry in entries for key in entry}
    given |= {"zoom"} if "magnification" in given else set()
    given |= {"center", "zoom"} if "bounds" in given else set()
    view = _view(Camera(scene), scene.keyframes[-1].time, [])
    view.setdefault("stretch", "auto")
    return {key: value for key, value in view.items() if key in given}


def _parse_keyframes(text: str) -> list[Keys]:
    try:
        data = document_from_text(text).data
    except Unreadable:
        data = None
    if isinstance(data, dict):
        data = data["keyframes"] if isinstance(data.get("keyframes"), list) else [data]
    if not (data and isinstance(data, list) and all(isinstance(keys, dict) for keys in data)):
        data = [{"center": data}]
    entries = [{k: v for k, v in keys.items() if k in _VIEW_KEYS and v} for keys in data]
    if not any(entries):
        raise InputError("Paste a point such as -0.75+0.1i, a keyframe or a scene.")
    return [keys | {"time": time} for time, keys in enumerate(entries)]


def _view(camera: Camera, time: Fraction, moved: list[str]) -> Keys:
    view = camera.untracked(time)
    real, imaginary, zoom = camera.decimals(view)
    keys: Keys = {"center": [real, imaginary], "zoom": zoom, "maxiter": view.maxiter or "auto"}
    for each in PROPERTIES:
        value = getattr(view, each.name)
        if value is not None and (each.name in moved or each.name not in _COLOR_PROPERTIES):
            keys[each.name] = exact_strings(value) if isinstance(value, tuple) else value
    return keys


def _keyframe(keyframe: Keyframe, view: Keys) -> Keys:
    """`written` is saved in place of the view's decimals, which cannot hold bounds, 1/3 or auto."""
    written: Keys = {"center": exact_strings(keyframe.center), "zoom": exact_string(keyframe.zoom)}
    if keyframe.bounds:
        written = {"bounds": exact_strings(keyframe.bounds)}
    if keyframe.stretch is None:
        written |= {"stretch": "auto", "stretch_angle": keyframe.stretch_angle}
    time = exact_string(keyframe.time)
    return {"time": time, "ease": keyframe.ease, "view": view, "written": written}
