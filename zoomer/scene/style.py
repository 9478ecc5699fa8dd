"""A `color` section's defaults, which follow from the scene's version and its look."""

from functools import cache
from typing import Any

from zoomer.scene.color import Color, Mode
from zoomer.scene.keys import value_type_of
from zoomer.scene.looks import DEFAULT_LOOK, LOOKS


def default_mode(version: int, color: Color) -> Mode:
    """A transfer curve is no use to `auto`, so it asks for the mode that has one."""
    return "auto" if (version > 1 or color.look) and not color.transfer else "smooth"


def default_color(version: int, look: str | None, mode: Mode) -> Color:
    """`auto` brings the default look. Any other mode is plain, unless a look is named."""
    keys = _look_keys(look or DEFAULT_LOOK) if look or mode == "auto" else {}
    if mode != "auto":  # Each mode has its own unit for it.
        keys = keys | {"cycle": None}
    if version > 2:
        keys = keys | {"highlights": "roll-off"}
    return Color.model_construct(None, **keys | {"look": look, "mode": mode})


def with_defaults(version: int, written: Color) -> Color:
    given = {name: getattr(written, name) for name in written.model_fields_set}
    mode = given.get("mode") or default_mode(version, written)
    return default_color(version, written.look, mode).model_copy(update=given)


def written_keys(version: int, color: Color) -> list[str]:
    """Those that `with_defaults` needs to make this section again."""
    usual = default_color(version, color.look, color.mode)
    # Bands without a mode are refused, as a likely slip.
    mode = None if color.bands else default_mode(version, color)
    usual = usual.model_copy(update={"look": None, "mode": mode})
    return [name for name in Color.model_fields if getattr(color, name) != getattr(usual, name)]


def with_look(version: int, color: Color, look: str | None) -> Color:
    """It brings its keys, but for those that the section sets."""
    written = {key: getattr(color, key) for key in written_keys(version, color)}
    return with_defaults(version, Color.model_construct(None, **written | {"look": look}))


@cache
def _look_keys(name: str) -> dict[str, Any]:
    kinds = {key: value_type_of(Color, key) for key in LOOKS[name].keys}
    return {
        key: kind.read(LOOKS[name].keys[key], *[None] * kind.needs_folder)
        for key, kind in kinds.items()
        if kind
    }
