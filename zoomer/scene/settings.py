"""A scene's settings by their paths, such as `color.bloom`, and what a change of them costs."""

from functools import cache, reduce
from typing import Any, TypeVar

from zoomer.scene.dump import write_value
from zoomer.scene.flags import override, with_each_keyframe, without_tracks
from zoomer.scene.keyframes import PROPERTIES, SECTIONS
from zoomer.scene.keys import LAYER, ChangeCost, Section
from zoomer.scene.model import Scene, Settings
from zoomer.scene.spelling import describe_value, nearest
from zoomer.scene.style import with_look
from zoomer.support.errors import InputError

Keys = TypeVar("Keys", bound=Section)


@cache
def _costs_of(model: type[Section]) -> dict[str, tuple[ChangeCost, bool]]:
    """By key: its cost, and whether it is a layer."""
    return {
        key: (mark, LAYER in field.metadata)
        for key, field in model.model_fields.items()
        for mark in field.metadata
        if isinstance(mark, ChangeCost)
    }


COSTS: dict[str, ChangeCost] = {
    f"{section}.{key}" if section else key: cost
    for section, model in {None: Settings, **SECTIONS}.items()
    for key, (cost, _) in _costs_of(model).items()
}
"""Every setting, by its path."""


def cost_of_change(before: Keys, after: Keys) -> ChangeCost:
    """That of the dearest key in which two values of one section differ."""
    dearest = ChangeCost.NOTHING
    for key, (cost, is_layer) in _costs_of(type(before)).items() if before is not after else ():
        if (old := getattr(before, key)) != (new := getattr(after, key)):
            dearest = max(dearest, ChangeCost.SAMPLES if is_layer and not (old and new) else cost)
    return dearest


def setting_of(scene: Scene, path: str) -> Any:
    return reduce(getattr, _parts(path), scene)


def with_setting(scene: Scene, path: str, value: object) -> Scene:
    """`value` is of the type that `setting_of` gives, and is not checked. It holds for the whole
    path, whatever the keyframes or a track said."""
    name, *inner = _parts(path)
    if path in ("size", "fps", "duration") and value is not None:  # The keyframes follow these.
        return override(scene, **{path: write_value(Settings, path, value)})
    if not inner:
        return scene.model_copy(update={name: value})
    old = getattr(scene, name)
    new = old.model_copy(update={inner[0]: value})
    if path == "color.look":
        new = with_look(scene.version, old, value)  # type: ignore[arg-type]
    moved = {
        key: getattr(new, key)
        for key in (each.name for each in PROPERTIES if each.section == name)
        if key in inner or getattr(new, key) != getattr(old, key)
    }
    scene = without_tracks(scene, path).model_copy(update={name: new})
    return with_each_keyframe(scene, lambda each: each.model_copy(update=moved)) if moved else scene


def _parts(path: str) -> list[str]:
    if path not in COSTS:
        hint = f"; did you mean {guess}?" if (guess := nearest(path, COSTS)) else ""
        raise InputError(f"{describe_value(path)} is not a setting{hint}")
    return path.split(".")
