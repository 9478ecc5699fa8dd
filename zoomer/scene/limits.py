"""Every limit on a scene. They lie above real use, and keep a wrong file cheap to refuse."""

from typing import NamedTuple

from zoomer.support.text import MAX_BYTES, MAX_LINES


class Limits(NamedTuple):
    """The largest value or count of each thing."""

    file_bytes: int = MAX_BYTES
    lines: int = MAX_LINES
    nesting: int = 16
    values: int = 100_000
    value_length: int = 1_000_000
    characters: int = 16_000_000
    digits: int = 400_000
    zoom_exponent: int = 100_000
    zoom: int = 1_000
    coordinate: int = 1_000_000
    maxiter: int = 10**15
    side: int = 65_536
    pixels: int = 2**30
    samples: int = 1_024
    fps: int = 1_000
    seconds: int = 1_000_000
    time_places: int = 50
    frames: int = 10_000_000
    keyframes: int = 10_000
    shots: int = 1_000
    captions: int = 1_000
    text: int = 1_000
    colors: int = 65_536
    bands: int = 1_024
    hybrid: int = 16
    stretch: int = 1_000_000
    triangles: int = 256
    depth: int = 1_000_000


LIMITS = Limits()
