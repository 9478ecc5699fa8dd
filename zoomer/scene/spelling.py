"""The many ways to spell one key or name, and the nearest right one to a wrong one."""

import re
from collections.abc import Iterable, Mapping

from zoomer.support.text import close_match, quote_briefly

SYNONYMS = {
    "centre": "center",
    "colour": "color",
    "max_iter": "maxiter",
    "max_iterations": "maxiter",
    "iterations": "maxiter",
    "easing": "ease",
    "bailout": "escape_radius",
    "resolution": "size",
    "frame_rate": "fps",
}
_COMPOUNDS = (
    *("keyframes", "escape_radius", "depth_counter", "up_to", "fit_to", "interior_mode"),
    *("fit_size", "still_time", "image_size"),
    *("outline_color", "outline_opacity", "trap_color", "stripe_shift", "stripe_depth"),
    *("stretch_angle", "distance_shift", "distance_unit"),
    *("light_color", "light_elevation", "first_beat", "beats_per_bar"),
)
_RUN_TOGETHER = {
    spelling.replace("_", ""): key
    for spelling, key in [
        *SYNONYMS.items(),
        *((key, key) for key in _COMPOUNDS),
        *((key.replace("color", "colour"), key) for key in _COMPOUNDS),
    ]
}

_DASHES = "\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d"
_INVISIBLE = "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060"
_CURLY_QUOTES = "\u2018\u2019\u201c\u201d\u201e"
_PASTED = str.maketrans(_DASHES, "-" * len(_DASHES), _INVISIBLE + _CURLY_QUOTES)


def token(text: str) -> str:
    """Lower case and single spaces, without what word processors and web pages put in."""
    return " ".join(text.translate(_PASTED).lower().split())


def squash(text: str) -> str:
    """`Two Tone`, `two_tone` and `TwoTone` all come out the same."""
    return re.sub("[ _-]", "", token(text))


def canonical_key(key: str) -> str:
    return _RUN_TOGETHER.get(squash(key), token(key))


def canonical_path(path: str) -> str:
    """Of a setting, such as `color.bloom`."""
    return ".".join(map(canonical_key, path.split(".")))


def nearest(word: str, choices: Iterable[str]) -> str | None:
    return close_match(token(word), choices)


def describe_value(value: object) -> str:
    """A value in an error message: short, and on one line."""
    if value is None:
        return "an empty value"
    if isinstance(value, Mapping):
        return "a group of keys"
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}"
    if isinstance(value, int) and value.bit_length() > 128:
        return "a number that large"
    return quote_briefly(str(value))
