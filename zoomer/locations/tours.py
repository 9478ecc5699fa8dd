"""The camera path and the captions of a Fractadyne tour."""

import re
from fractions import Fraction

from zoomer.locations.fields import MAXITER, SWITCH, Data, Fields, Reader
from zoomer.locations.fractadyne import formula_keys
from zoomer.scene import values
from zoomer.scene.keys import one_of

# Its `smooth` comes to rest at every keyframe.
_EASES = {"smooth": "in-out", "smoother": "in-out", "linear": "linear", "in": "in", "out": "out"}
_EASE = one_of(tuple(_EASES)).read
_PLACE: dict[str, Reader] = {
    "re": values.coordinate,
    "im": values.coordinate,
    "zoom": values.magnification,
}
_INHERITED: dict[str, Reader] = {
    "max_iter": MAXITER,
    "fractal": formula_keys,
    "julia": SWITCH,
    "julia_re": values.coordinate,
    "julia_im": values.coordinate,
}
_LEFT_OUT = ("palette", "transition", "fade_out_secs", "dual", "orbits")


def is_tour(fields: Fields) -> bool:
    return any(key.startswith("keyframe.") for key in fields.entries)


def read_tour(fields: Fields) -> Data:
    fps = fields.read("render.fps", values.frame_rate, Fraction(30))
    stops = _stops(fields)
    if not stops or not {"re", "im"} <= stops[-1].keys():
        fields.refuse("keyframe", "has no centre; give it re and im, or a location")
    if fields.problems:
        return {}
    shown = [stop for stop in stops if _fractal(stop) == _fractal(stops[0])]
    if len(shown) < len(stops):
        fields.warn("keyframe", f"{len(stops) - len(shown)} that show another fractal are left out")
    if unused := {key.rpartition(".")[2] for key in fields.entries} & set(_LEFT_OUT):
        fields.warn("keyframe", f"only the camera is followed, not {', '.join(sorted(unused))}")
    return {
        "title": fields.read("name", str),
        "size": fields.read("render.size", _size),
        "fps": fps,
        "fractal": stops[0].get("fractal"),
        "captions": _captions(fields),
        "keyframes": _keyframes(shown, 1 / fps),
    }


def _tables(fields: Fields, name: str) -> list[str]:
    """The beginnings of their keys."""
    found = (re.match(rf"{name}\.[0-9]+\.", key) for key in fields.entries)
    return list(dict.fromkeys(each[0] for each in found if each))


def _given(fields: Fields, table: str, readers: dict[str, Reader]) -> Data:
    read = {key: fields.read(table + key, reader) for key, reader in readers.items()}
    return {key: value for key, value in read.items() if value is not None}


def _stops(fields: Fields) -> list[Data]:
    """Each keyframe with all that it inherits."""
    places = {fields.read(f"{table}id", str): table for table in _tables(fields, "location")}
    stops: list[Data] = []
    for table in _tables(fields, "keyframe"):
        stop = stops[-1].copy() if stops else {"zoom": 1}
        if name := fields.read(f"{table}location", str):
            if name not in places:
                fields.refuse(f"{table}location", "names no [[location]] of this file")
            stop |= _given(fields, places.get(name, table), _PLACE)
        stop |= _given(fields, table, _PLACE | _INHERITED)
        stop |= {
            key: fields.read(table + key, values.seconds, Fraction(0)) for key in ("t", "hold")
        }
        stop |= _version_1(fields, table, stops[-1]["t"] + stops[-1]["hold"] if stops else 0)
        if stops and stop["t"] < stops[-1]["t"]:
            fields.refuse(f"{table}t", "must not come before that of the keyframe above")
        stops.append(stop | {"ease": fields.read(f"{table}ease", _EASE, "smooth")})
    return stops


def _version_1(fields: Fields, table: str, departure: Fraction | int) -> Data:
    """It has other names, and gives the length of each move."""
    names = {"center_x": "re", "center_y": "im", "mag": "zoom"}
    given = _given(fields, table, {old: _PLACE[new] for old, new in names.items()})
    move = _given(fields, table, {"secs": values.seconds})
    return {names[old]: value for old, value in given.items()} | (
        {"t": departure + move["secs"]} if move else {}
    )


def _fractal(stop: Data) -> object:
    return stop.get("fractal", formula_keys("mandelbrot")), stop.get("julia", False)


def _keyframes(stops: list[Data], frame: Fraction) -> list[Data]:
    """A cut becomes a move that lasts one frame."""
    keyframes: list[Data] = []
    for stop in stops:
        view = {
            "center": [stop.get("re", "-0.5"), stop.get("im", 0)],
            "magnification": stop["zoom"],
            "maxiter": stop.get("max_iter", "auto"),
            "ease": _EASES[stop["ease"]],
        }
        if stop.get("julia"):
            view["julia"] = [stop.get("julia_re", 0), stop.get("julia_im", 0)]
        for time in dict.fromkeys((stop["t"], stop["t"] + stop["hold"])):
            if keyframes and keyframes[-1]["time"] >= time:
                cut = keyframes.pop() | {"time": time - frame}
                keyframes += [cut] * (
                    cut["time"] > (keyframes[-1]["time"] if keyframes else -frame)
                )
            keyframes.append(view | {"time": time})
    return keyframes


def _size(text: str) -> tuple[int, int]:
    """A bare width is that of a 16:9 picture."""
    if "x" in text.lower():
        return values.size(text)
    width, _ = values.size((text, 1))
    return width, max(2, round(width * 9 / 32) * 2)


def _captions(fields: Fields) -> list[Data]:
    captions = []
    for table in _tables(fields, "annotation"):
        if fields.read(f"{table}kind", str) == "caption" and (
            text := fields.read(f"{table}text", str)
        ):
            start, length = (fields.read(table + key, values.seconds, 0) for key in ("t", "secs"))
            captions.append(
                {"text": text, "start": start, "end": start + length if length else None}
            )
    return captions
