"""DeepDrill's `.ini`, and the `.loc` of its version 2."""

import re

from zoomer.locations.fields import Data, Fields, fit_to_size, view
from zoomer.text import LineError, Setting, numbered_lines

_KEYS = ("location.real", "location.imag", "location.zoom", "location.depth")
_HARMLESS = ("map.", "perturbation.", "approximation.", "areacheck", "attractorcheck", "periodch")


def ini_entries(text: str) -> dict[str, Setting]:
    """By `section.key`. The last of two wins, and a number wrapped over lines is joined."""
    found: list[tuple[str, list[str], int]] = []
    section = ""
    for number, written in numbered_lines(text):
        line = "".join(re.split("[#;]", written, maxsplit=1)[0].split())
        key, equals, value = line.partition("=")
        if heading := re.fullmatch(r"\[(.{0,100})\]", line):
            section = f"{heading[1]}."
        elif equals:
            found.append((section + key, [value], number))
        elif found and re.fullmatch("[-+.0-9eE]+", line):
            found[-1][1].append(line)
        elif re.match("(?i)(real|imag|zoom|depth):", line):
            raise LineError("write 'key = value', with an equals sign", number)
    return {key.lower(): Setting(key, "".join(parts), line) for key, parts, line in found}


def read_deepdrill(fields: Fields) -> Data:
    if not any(key in fields.entries for key in _KEYS[:3]):
        fields.refuse(
            "[location]", "is missing; a DeepDrill location has real, imag and zoom in it"
        )
    keyframe = view(fields, _KEYS, maxiter=800)
    data = fit_to_size(fields, keyframe, ("image.width", "image.height"), (1920, 1080))
    fields.warn_of_the_rest(_HARMLESS)
    return data | {"mirror": True}
