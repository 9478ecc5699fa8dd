"""Palette files. Each becomes evenly spaced 8-bit colours, which a scene can also list."""

from collections.abc import Callable
from pathlib import Path

from zoomer.errors import InputError
from zoomer.palettes.entries import split_entry
from zoomer.palettes.files import lists, strip
from zoomer.palettes.files.fractint import fractint_colors
from zoomer.palettes.files.kalles import kalles_colors
from zoomer.palettes.files.lists import MOST_COLORS, Rgb8
from zoomer.palettes.files.toml import rust_fractal_colors
from zoomer.palettes.files.ultra_fractal import ultra_fractal_colors
from zoomer.palettes.stops import Stops
from zoomer.text import LineError, read_text

MAX_BYTES = 4 * 2**20

_READERS: dict[str, Callable[[str], list[Rgb8]]] = {
    ".map": lists.map_colors,
    ".gpl": lists.triples,
    ".rgb": lists.ncl_colors,
    ".kfp": kalles_colors,
    ".kfr": kalles_colors,
    ".toml": rust_fractal_colors,
}
_ENTRY_READERS = {
    ".ugr": ultra_fractal_colors,
    ".gradient": ultra_fractal_colors,
    ".par": fractint_colors,
}
# These often hold a ramp, whose ends would meet in a hard edge.
_MAYBE_RAMPS = (".rgb", *strip.SUFFIXES)
_WIDEST_SEAM = 48


def read_palette(path: Path) -> Stops:
    """The suffix tells the format; any other file is a list of hex colours."""
    path, entry = split_entry(path)
    colors = _colors(path, entry)
    if not 1 <= len(colors) <= MOST_COLORS:
        raise InputError(f"{path}: a palette needs from 1 to {MOST_COLORS:,} colours")
    seam = max(abs(first - last) for first, last in zip(colors[0], colors[-1], strict=True))
    closes = path.suffix.lower() not in _MAYBE_RAMPS or seam <= _WIDEST_SEAM
    return Stops(tuple((r / 255, g / 255, b / 255) for r, g, b in colors), closes=closes)


def _colors(path: Path, entry: str | None) -> list[Rgb8]:
    suffix = path.suffix.lower()
    if suffix in strip.SUFFIXES:
        return strip.strip_colors(path)
    try:
        text = read_text(path, MAX_BYTES)
        if suffix in _ENTRY_READERS:
            return _ENTRY_READERS[suffix](text, entry)
        return _READERS.get(suffix, lists.hex_colors)(text)
    except LineError as error:
        raise error.in_file(path) from None
