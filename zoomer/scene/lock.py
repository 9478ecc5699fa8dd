"""The `lock` key: a fit of the colours as one word, `v1-MODE-DATA`."""

import re
from dataclasses import dataclass

from zoomer.scene.color import Mode
from zoomer.scene.keys import ValueType

FITTED_MODES: tuple[Mode, ...] = "auto", "histogram", "range"

_VERSION = "v1"
_FORM = "^(v[0-9]+)-([a-z]+)-([A-Za-z0-9_-]*)$"
_FIX = "delete it, and run `zoomer lock` again"


@dataclass(frozen=True)
class ColorLock:
    """It holds only while the scene has this mode."""

    mode: Mode
    data: str

    def __str__(self) -> str:
        return f"{_VERSION}-{self.mode}-{self.data}"


def _read(value: object) -> ColorLock:
    from zoomer.scene.lock_data import decode_curve  # No other key needs NumPy.

    if not (found := isinstance(value, str) and re.match(_FORM, value)):
        raise ValueError(f"is not what `zoomer lock` writes; {_FIX}")
    version, name, data = found.groups()
    mode = next((mode for mode in FITTED_MODES if mode == name), None)
    if version != _VERSION or not mode:
        raise ValueError(f"was written by a newer zoomer; upgrade this one, or {_FIX}")
    try:
        decode_curve(data, mode)
    except ValueError:
        raise ValueError(f"is damaged or cut short; {_FIX}") from None
    return ColorLock(mode, data)


LOCK = ValueType(_read, {"type": "string", "pattern": _FORM}, str)
