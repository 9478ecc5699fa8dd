"""Sets lines of any Unicode text, in as many fonts as they need."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from PIL import ImageDraw, features

from zoomer.render.fonts import font_for, has_glyph, main_font, sized_font

Ink = int | str | tuple[int, ...]

_UNSEEN = ("Cf", "Cc", "Zs", "Zl", "Zp")
_JOINED = ("Mn", "Mc", "Me", "Cf")
_WORD = re.compile(r" *[^ ]+")


@dataclass
class _Run:
    font: Path
    right_to_left: bool
    text: str


def line_width(line: str, size: int) -> float:
    return sum(_width(run, size) for run in _runs(line))


def draw_line(
    draw: ImageDraw.ImageDraw, start: tuple[float, float], line: str, size: int, ink: Ink
) -> None:
    """`start` is the left end of the baseline."""
    x, y = start
    for run in _from_the_left(_runs(line)):
        font = sized_font(run.font, size)
        draw.text((x, y), run.text, ink, font, anchor="ls", direction=_direction(run))
        x += _width(run, size)


def wrapped(text: str, size: int, width: float) -> list[str]:
    """Lines break at spaces, or anywhere in a word that is longer than a line."""
    paragraphs = text.expandtabs(1).strip().splitlines()
    return [line for paragraph in paragraphs for line in _lines(paragraph, size, width)]


def shortened(text: str, size: int, width: float) -> str:
    """One line, which ends in an ellipsis if the text is longer."""
    line = " ".join(text.split())
    if line_width(line, size) <= width:
        return line
    return next(_lines(line, size, width - size)) + "\u2026"


def shortcomings(text: str) -> Iterator[str]:
    """What will not be drawn as it should."""
    if missing := [c for c in dict.fromkeys(text) if _shows(c) and not font_for(c)]:
        named = ", ".join(f"U+{ord(character):04X}" for character in missing[:8])
        more = " and more" * (len(missing) > 8)
        yield f"No font has {named}{more}, so boxes show instead; install one, such as Noto."
    if not features.check("raqm") and any("\u0590" <= c <= "\u17ff" for c in text):
        yield "Install the FriBiDi library to have Arabic, Hebrew and Indic scripts set properly."


def _lines(paragraph: str, size: int, width: float) -> Iterator[str]:
    line = ""
    for word in _WORD.findall(paragraph):
        for part in [word] if line_width(word, size) <= width else _clusters(word):
            if line.strip() and line_width(line + part, size) > width:
                yield line.strip()
                line = ""
            line = (line + part).lstrip()
    yield line


def _clusters(text: str) -> list[str]:
    """Characters with their accents and joiners."""
    clusters: list[str] = []
    for character in text:
        if clusters and (
            unicodedata.category(character) in _JOINED or clusters[-1][-1] == "\u200d"
        ):
            clusters[-1] += character
        else:
            clusters.append(character)
    return clusters


def _shows(character: str) -> bool:
    return unicodedata.category(character) not in _UNSEEN and not "\ufe00" <= character <= "\ufe0f"


def _runs(line: str) -> list[_Run]:
    """Spaces, digits and punctuation stay with the script before them, if its font has them."""
    runs: list[_Run] = []
    plain = "".join(c for c in line if unicodedata.category(c) not in ("Cc", "Cs"))
    for cluster in _clusters(unicodedata.normalize("NFC", plain)):
        first = cluster[0]
        kind = unicodedata.bidirectional(first)
        neutral = bool(runs) and kind not in ("L", "R", "AL")
        right_to_left = runs[-1].right_to_left if neutral else kind in ("R", "AL")
        stays = neutral and _suits(runs[-1].font, first)
        font = runs[-1].font if stays else font_for(first) or main_font()
        if runs and (runs[-1].font, runs[-1].right_to_left) == (font, right_to_left):
            runs[-1].text += cluster
        else:
            runs.append(_Run(font, right_to_left, cluster))
    return runs


def _suits(font: Path, neutral: str) -> bool:
    """An emoji font's spaces and digits are as wide as its faces."""
    return "Emoji" not in font.name and (not _shows(neutral) or has_glyph(font, neutral))


def _from_the_left(runs: list[_Run]) -> list[_Run]:
    """Pillow orders the characters within a run. The first letter sets the line's direction."""
    stretches = [
        list(stretch)[:: -1 if backwards else 1]
        for backwards, stretch in groupby(runs, lambda run: run.right_to_left)
    ]
    lettered = (run for run in runs if any(map(str.isalpha, run.text)))
    if next((run.right_to_left for run in lettered), False):
        stretches.reverse()
    else:
        _move_spaces_to_the_right(stretches)
    return [run for stretch in stretches for run in stretch]


def _move_spaces_to_the_right(stretches: list[list[_Run]]) -> None:
    """The space after a right-to-left phrase would else come out on its left."""
    for stretch in stretches:
        last = stretch[0]
        if last.right_to_left and last.text.endswith(" "):
            last.text = last.text.rstrip(" ")
            stretch.append(_Run(main_font(), False, " "))


def _direction(run: _Run) -> str | None:
    return "rtl" if run.right_to_left and features.check("raqm") else None


def _width(run: _Run, size: int) -> float:
    return sized_font(run.font, size).getlength(run.text, direction=_direction(run))
