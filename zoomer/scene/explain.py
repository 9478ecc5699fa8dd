"""pydantic's findings, in the scene's own terms."""

from collections.abc import Iterator

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from zoomer.scene.audio import Audio
from zoomer.scene.captions import Caption
from zoomer.scene.color import Band, Color
from zoomer.scene.fractal import Fractal, Triangle
from zoomer.scene.keyframes import WrittenKeyframe
from zoomer.scene.keys import Section
from zoomer.scene.model import SceneFile, ShotFile
from zoomer.scene.problems import MOST_SHOWN, Location, Problem, problems_of
from zoomer.scene.spelling import SYNONYMS, describe_value, nearest

SECTIONS: dict[str, type[Section]] = {
    "": SceneFile,
    "keyframes": WrittenKeyframe,
    "fractal": Fractal,
    "triangles": Triangle,
    "color": Color,
    "bands": Band,
    "captions": Caption,
    "audio": Audio,
    "shots": ShotFile,
}

# Words from other programs, which no spelling is close to.
_HINTS = {
    **dict.fromkeys(("width", "height"), "size"),
    **dict.fromkeys(("x", "y", "re", "im", "real", "imag", "position"), "center"),
    **dict.fromkeys(("colors", "colours", "colormap", "cmap", "gradient"), "palette"),
    **dict.fromkeys(("duration", "t"), "time"),
    "angle": "rotation",
    "c": "julia",
    "name": "title",
    "music": "audio",
    "radius": "zoom",
    "type": "formula",
    "tempo": "bpm",
    "crossfade": "dissolve",
}


def explain(error: ValidationError) -> Iterator[Problem]:
    for details in error.errors(include_url=False)[: MOST_SHOWN + 1]:
        if details["type"] == "value_error":
            yield from (it.inside(*details["loc"]) for it in problems_of(details["ctx"]["error"]))
        else:
            yield Problem(details["loc"], _message(details))


def _message(details: ErrorDetails) -> str:
    location = details["loc"]
    match details["type"]:
        case "extra_forbidden":
            return f"unknown key; {_key_fix(str(location[-1]), _section_at(location[:-1]))}"
        case "missing":
            return "is required; add it"
        case "model_type":
            keys = ", ".join(list(SECTIONS[_section_at(location)].model_fields)[:3])
            return (
                f"expected 'key: value' lines ({keys}, ...), not {describe_value(details['input'])}"
            )
    return details["msg"]


def _section_at(location: Location) -> str:
    name = next((part for part in reversed(location) if isinstance(part, str)), "")
    return "keyframes" if name == "fit_to" else name


def _key_fix(key: str, section: str) -> str:
    known = SECTIONS[section].model_fields
    if key[:1].isdigit():
        return "if this follows a decimal comma, write a point"
    if ":" in key:
        return "put a space after the ':'"
    meant = _HINTS.get(key, key)
    if key == "length" or (meant == "time" and not section):
        meant = "duration"
    if meant in known:
        return f"did you mean {meant}?"
    for name, model in SECTIONS.items():
        if meant in model.model_fields:
            return f"{meant} belongs " + (f"under {name}" if name else "at the top, not indented")
    if guess := nearest(key, [*known, *(word for word in SYNONYMS if SYNONYMS[word] in known)]):
        return f"did you mean {SYNONYMS.get(guess, guess)}?"
    return f"the keys here are {', '.join(known)}"
