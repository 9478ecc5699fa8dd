"""Finds a font for each character: Noto Sans and its sister scripts, and then the system's."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from importlib.resources import files
from pathlib import Path

from PIL import ImageFont

_PROBE_SIZE = 24
_NO_CHARACTER = "\U0010ffff"
_WEIGHT = 500


def main_font() -> Path:
    return _shipped_fonts()[0]


@cache
def font_for(character: str) -> Path | None:
    return next((path for path in _all_fonts() if has_glyph(path, character)), None)


@lru_cache(maxsize=64)
def sized_font(path: Path, size: int) -> ImageFont.FreeTypeFont:
    font = ImageFont.truetype(path, size)
    with suppress(OSError):  # Not a variable font.
        if len(font.get_variation_axes()) == 1:
            font.set_variation_by_axes([_WEIGHT])
    return font


def has_glyph(path: Path, character: str) -> bool:
    """A font draws the same box for all that it lacks."""
    return _drawn(path, character) != _drawn(path, _NO_CHARACTER)


@lru_cache(maxsize=4096)
def _drawn(path: Path, character: str) -> tuple[float, bytes] | None:
    try:
        font = _probe(path)
        return font.getlength(character), bytes(font.getmask(character))
    except OSError:  # Damaged, or made of bitmaps.
        return None


@lru_cache(maxsize=32)
def _probe(path: Path) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, _PROBE_SIZE, layout_engine=ImageFont.Layout.BASIC)


def _all_fonts() -> Iterator[Path]:
    yield from _shipped_fonts()
    yield from _system_fonts()


@cache
def _shipped_fonts() -> list[Path]:
    fonts = Path(str(files("manimgx_fonts"))).glob("*.ttf")
    upright = (font for font in fonts if "Italic" not in font.name)
    return sorted(upright, key=lambda font: (font.stem.partition("[")[0] != "NotoSans", font.name))


@cache
def _system_fonts() -> list[Path]:
    """Plain sans-serif faces first. A last-resort font has a box of its own for everything."""
    import find_system_fonts_filename as finder  # type: ignore[import-untyped]

    names: set[str] = set()
    with suppress(Exception):  # No fontconfig, say: then there are only the shipped fonts.
        names = finder.get_system_fonts_filename()
    fonts = (Path(name) for name in names if "lastresort" not in name.lower())
    return sorted(fonts, key=lambda font: (_oddness(font.stem.lower()), font))


def _oddness(name: str) -> int:
    odd = ("italic", "oblique", "bold", "black", "light", "thin", "mono", "serif", "condensed")
    return sum(word in name for word in odd) + ("sans" not in name)
