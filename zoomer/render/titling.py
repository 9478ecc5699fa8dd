"""Sets titles and credits: which words get which type, and where their lines stand."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from zoomer.fonts import FontStack
from zoomer.render.label import balance
from zoomer.render.lettering import Lettering, Line
from zoomer.render.paragraph import analyze
from zoomer.render.styles import SMALLEST_TYPE
from zoomer.scene import Caption

_LIGHT_TYPE = 30  # Below this many pixels, thin strokes would fade: the weight rises.
_CAP_HEIGHT = 0.72
_GUTTER, _BLANK_LINE = 0.55, 1.0  # In the card's size. The first is on either side of the middle.
_ROLE = re.compile(r"(.+?)(?::$|:\s+|\uff1a\s*)(.*)")


class Face(NamedTuple):
    """The type of one kind of line. `size` and `space` count in the caption's size."""

    size: float
    weight: int
    tracking: float
    space: float
    """From the baseline of another kind of line to the top of its capitals."""
    leading: float
    """The same from a line of its own kind, in its own size."""
    in_capitals: bool = False


_TITLE = Face(1, 380, 0.24, 0.5, 0.55, in_capitals=True)
_BYLINE = Face(0.4, 450, 0.07, 0.58, 0.8)
_HEADLINE = Face(1.55, 380, 0.22, 1.4, 0.6, in_capitals=True)
_HEADING = Face(0.68, 520, 0.2, 1.3, 0.8, in_capitals=True)
_NAME = Face(1, 450, 0.025, 0.7, 0.8)
_SPACED_AS_TYPED = 0.03


class TextEntry(NamedTuple):
    """A line of the caption's text. It is blank if it has no words."""

    face: Face
    words: str
    role: str | None = None
    """For a name that stands beside its role. It is empty for further names."""


class SetLine(NamedTuple):
    line: Line
    size: int
    left: float
    baseline: int


@dataclass(frozen=True)
class Typesetting:
    """Its box runs from the top of the first line's capitals to the last baseline."""

    lines: tuple[SetLine, ...]
    width: int
    height: int


def entries(caption: Caption) -> Iterator[TextEntry]:
    def entry(face: Face, words: str, role: str | None = None) -> TextEntry:
        return TextEntry(face, cased(face, words), role and cased(_HEADING, role))

    def cased(face: Face, words: str) -> str:
        return words.strip().upper() if face.in_capitals and caption.capitals else words.strip()

    follows_role = False
    for number, line in enumerate(caption.text.strip().splitlines()):
        pair = _ROLE.fullmatch(line.strip())
        if caption.style == "title":
            found = entry(_BYLINE if number else _TITLE, line)
        elif follows_role and line[:1].isspace() and line.strip():
            found = entry(_NAME, line, "")
        elif line.startswith("# "):
            found = entry(_HEADLINE, line[2:])
        elif pair:
            found = entry(_NAME, pair[2], pair[1]) if pair[2] else entry(_HEADING, pair[1])
        else:
            found = entry(_NAME, line)
        follows_role = found.role is not None
        yield found


def texts_of(caption: Caption) -> list[str]:
    """As they are set, which decides the fonts that they need."""
    if caption.style == "subtitle":
        return [caption.text]
    return [text for each in entries(caption) for text in (each.role, each.words) if text]


def typeset(
    caption: Caption, fonts: FontStack, size: int, room: tuple[int, float], align: float
) -> Typesetting:
    """The type shrinks until no word is broken, and the lines fit in the room's height."""
    while True:
        setter = _Typesetter(caption, fonts, size, room[0], align)
        if size <= SMALLEST_TYPE:
            return setter.run()
        if setter.keeps_words() and (text := setter.run()).height <= room[1]:
            return text
        size = max(SMALLEST_TYPE, size * 9 // 10)


class _Typesetter:
    """Sets the entries at one size, about an upright axis."""

    def __init__(
        self, caption: Caption, fonts: FontStack, size: int, width: int, align: float
    ) -> None:
        self._caption, self._fonts, self._size = caption, fonts, size
        self._width, self._align = width, align
        self._entries = list(entries(caption))
        self._lines: list[SetLine] = []
        self._last_face: Face | None = None
        self._role_side = -1
        self._height = 0

    def keeps_words(self) -> bool:
        words = (w for each in self._entries for w in self._lettering(each.face).words(each.words))
        return all(word.width <= self._width for word in words)

    def run(self) -> Typesetting:
        in_columns = self._align == 0.5 and all(map(self._fits_in_columns, self._entries))
        for entry in self._entries:
            if not entry.words:
                self._height += round(_BLANK_LINE * self._lettering(entry.face).size)
            elif in_columns and entry.role is not None:
                self._set_in_columns(entry)
            else:
                if entry.role:
                    self._set_across(_HEADING, entry.role)
                self._set_across(entry.face, entry.words)
        left = min((each.left for each in self._lines), default=0)
        right = max((each.left + each.line.width for each in self._lines), default=0)
        if self._align == 0.5:  # The gutter stays in the middle.
            left, right = min(left, -right), max(right, -left)
        lines = (each._replace(left=round(each.left - left)) for each in self._lines)
        return Typesetting(tuple(lines), math.ceil(right - left), self._height)

    def _lettering(self, face: Face) -> Lettering:
        caption, size = self._caption, max(round(face.size * self._size), SMALLEST_TYPE - 1)
        weight = max(face.weight, round(620 - 240 * size / _LIGHT_TYPE))
        tracking = _SPACED_AS_TYPED if face.in_capitals and not caption.capitals else face.tracking
        if face in (_TITLE, _NAME):
            weight = caption.weight or weight
            tracking = tracking if caption.tracking is None else caption.tracking
        return Lettering(size, self._fonts, weight, tracking)

    def _fits_in_columns(self, entry: TextEntry) -> bool:
        pair = (_HEADING, entry.role or ""), (_NAME, entry.words)
        column = self._width / 2 - _GUTTER * self._size
        return entry.role is None or all(self._lettering(f).width(w) <= column for f, w in pair)

    def _set_in_columns(self, entry: TextEntry) -> None:
        """A role that is written from right to left stands on the right."""
        if entry.role:
            letters = analyze(entry.role, self._fonts).graphemes
            self._role_side = 1 if letters and letters[0].level % 2 else -1
        self._advance(_NAME, self._size)
        sides = self._role_side, -self._role_side
        for face, words, side in zip(
            (_HEADING, _NAME), (entry.role, entry.words), sides, strict=True
        ):
            lettering = self._lettering(face)
            line = lettering.line(words or "")
            left = side * _GUTTER * self._size - line.width * (side < 0)
            self._lines.append(SetLine(line, lettering.size, left, self._height))

    def _set_across(self, face: Face, words: str) -> None:
        lettering = self._lettering(face)
        size, lines = lettering.size, lettering.wrap(words, self._width)
        for line in balance(words, lines, lettering, self._width):
            self._advance(face, size)
            self._lines.append(SetLine(line, size, -self._align * line.width, self._height))

    def _advance(self, face: Face, size: int) -> None:
        """To the next baseline."""
        space = face.leading * size if face == self._last_face else face.space * self._size
        self._height += round(space * bool(self._lines) + _CAP_HEIGHT * size)
        self._last_face = face
