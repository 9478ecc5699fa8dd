"""Sets any Unicode text at one size: wraps its paragraphs into lines of glyphs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from zoomer.fonts import FontStack
from zoomer.fonts.shaping import MEDIUM, Glyph, rasterize, shape
from zoomer.render.paragraph import Paragraph, analyze, paragraphs

if TYPE_CHECKING:
    from PIL.ImageDraw import ImageDraw

Ink = int | str | tuple[int, ...]


@dataclass(frozen=True)
class Line:
    text: str
    glyphs: tuple[Glyph, ...]
    """From left to right."""

    @property
    def width(self) -> float:
        trailing = self.glyphs[-1].tracking if self.glyphs else 0
        return sum(glyph.advance for glyph in self.glyphs) - trailing


@dataclass(frozen=True)
class Lettering:
    """Text at one size, in pixels to the em."""

    size: int
    fonts: FontStack = field(default_factory=FontStack)
    weight: int = MEDIUM
    tracking: float = 0
    """In ems."""

    def line(self, text: str) -> Line:
        """However long it is."""
        paragraph = analyze(text, self.fonts)
        return self._set(paragraph, range(len(paragraph.graphemes)))

    def width(self, text: str) -> float:
        return self.line(text).width

    def words(self, text: str) -> Iterator[Line]:
        """The parts between the places where a line may break."""
        for paragraph in paragraphs(text, self.fonts):
            yield from (self._set(paragraph, paragraph.trim(word)) for word in paragraph.words)

    def wrap(self, text: str, width: float) -> list[Line]:
        """A word that is longer than a line breaks between any two graphemes."""
        return [
            self._set(paragraph, line)
            for paragraph in paragraphs(text, self.fonts)
            for line in self._lines(paragraph, width)
        ]

    def shorten(self, text: str, width: float) -> str:
        """One line, which ends in an ellipsis if the text is longer."""
        line = " ".join(text.split())
        if self.width(line) <= width:
            return line
        return self.wrap(line, width - self.size)[0].text + "\u2026"

    def draw(self, draw: "ImageDraw", start: tuple[float, float], text: str, ink: Ink) -> None:
        """One line, onto a Pillow picture. `start` is the left end of the baseline."""
        from PIL import Image

        line, size = self.line(text), self.size
        box = math.ceil(line.width) + 2 * size, 3 * size
        mask = Image.fromarray(rasterize([(line.glyphs, (size, 2 * size))], box))
        draw.bitmap((round(start[0]) - size, round(start[1]) - 2 * size), mask, ink)

    def _lines(self, paragraph: Paragraph, width: float) -> Iterator[range]:
        def fits(part: range) -> bool:
            return self._set(paragraph, paragraph.trim(part)).width <= width

        line = range(0)
        for word in paragraph.words:
            for stop in [word.stop] if fits(word) else range(word.start + 1, word.stop + 1):
                if paragraph.trim(line) and not fits(range(line.start, stop)):
                    yield paragraph.trim(line)
                    line = range(line.stop, stop)
                line = range(line.start, stop)
        yield paragraph.trim(line)

    def _set(self, paragraph: Paragraph, line: range) -> Line:
        runs = (shape(run, self.size, self.weight, self.tracking) for run in paragraph.runs(line))
        return Line(paragraph.text_of(line), tuple(glyph for run in runs for glyph in run))
