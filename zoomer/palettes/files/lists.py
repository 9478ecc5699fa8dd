"""Palettes that list their colours: Fractint's, GIMP's, NCL's and plain hex."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

from zoomer.text import LineError, numbered_lines, quote_briefly

Rgb8 = tuple[int, int, int]

MOST_COLORS = 16_384

_COMMENT = ("#", ";", "//")
_HEADING = re.compile(r"[^\W\d]{2}|[^0-9]*+$")
# A fourth number is a comment after a space, but after a comma it may be a decimal's second half.
_TRIPLE = re.compile(r"([0-9]++)[\s,;]++([0-9]++)[\s,;]++([0-9]++)(?![.,][0-9])")
_UNSIGNED = r"\+?((?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?)"
_NCL_TRIPLE = re.compile(rf"{_UNSIGNED}\s++{_UNSIGNED}\s++{_UNSIGNED}(?![.,][0-9])")
_HEX = re.compile(r"(?:#|0x)?([0-9a-f]{6})|#([0-9a-f]{3})", re.IGNORECASE)
_HEX_COMMENT = re.compile(r"^;.*|\s;.*|//.*|#(?:[\s#].*|$)")


def triples(text: str) -> list[Rgb8]:
    """Lines of `R G B`, after a heading if there is one."""
    colors: list[Rgb8] = []
    for number, line in numbered_lines(text):
        if match := _TRIPLE.match(line):
            colors.append(channels(match.groups(), number))
        elif not line.startswith(_COMMENT) and (colors or not _HEADING.match(line)):
            message = f"expected three whole numbers such as '255 128 0', not {quote_briefly(line)}"
            raise LineError(message, number)
    return colors


def map_colors(text: str) -> list[Rgb8]:
    """Fractint stops at text after the colours, and some of its maps have 256 for full."""
    lines = text.split("\n")
    last = max(
        (i for i, line in enumerate(lines) if re.match(r"\s*+-?[0-9]++[\s,;.]++[0-9]", line)),
        default=len(lines),
    )
    return triples(re.sub(r"\b256\b", "255", "\n".join(lines[: last + 1])))


def channels(numbers: Sequence[str], line: int | None) -> Rgb8:
    for text in numbers:
        if not re.fullmatch("[0-9]{1,9}", text) or int(text) > 255:
            raise LineError(
                f"a colour's channels are from 0 to 255, not {quote_briefly(text)}", line
            )
    first, second, third = map(int, numbers)
    return first, second, third


def flat_colors(numbers: Sequence[str], line: int | None) -> list[Rgb8]:
    """One list of all the colours' channels."""
    if len(numbers) % 3 or len(numbers) > 3 * MOST_COLORS:
        message = f"needs 3 numbers for each of up to {MOST_COLORS:,} colours, not {len(numbers):,}"
        raise LineError(message, line)
    return [channels(numbers[start : start + 3], line) for start in range(0, len(numbers), 3)]


def ncl_colors(text: str) -> list[Rgb8]:
    """From 0 to 1 if no value is over 1, and else from 0 to 255."""
    rows = list(islice(_ncl_rows(text), MOST_COLORS + 1))
    scale = 255 if all(max(row) <= 1 for row in rows) else 1
    return [(round(r * scale), round(g * scale), round(b * scale)) for r, g, b in rows]


def _ncl_rows(text: str) -> Iterator[list[float]]:
    for number, line in numbered_lines(text):
        match = _NCL_TRIPLE.match(line)
        if match and max(row := [float(value) for value in match.groups()]) <= 255:
            yield row
        elif match or re.fullmatch(r"[-0-9.,;]++\s*+[-0-9.,;\s]++", line):
            message = "expected three numbers from 0 to 255, or from 0 to 1 with decimal points"
            raise LineError(f"{message}, not {quote_briefly(line)}", number)


def hex_colors(text: str) -> list[Rgb8]:
    """`#rrggbb`, `rrggbb` or `#rgb`, however they are separated, quoted or bracketed."""
    if re.search(r"(?m)^[ \t]*+[0-9]{1,3}[ \t,]++[0-9]{1,3}[ \t,]++[0-9]{1,3}\b", text):
        return triples(text)
    words = (
        (word[0], number)
        for number, line in numbered_lines(text)
        for word in re.finditer(r"""[^\s,;"'\[\]]+""", _HEX_COMMENT.sub("", line))
    )
    return [_hex_color(word, number) for word, number in islice(words, MOST_COLORS + 1)]


def _hex_color(word: str, line: int) -> Rgb8:
    if not (match := _HEX.fullmatch(word)):
        formats = "other palettes are named .map, .rgb, .gpl, .kfp, .ugr, .par or .toml"
        raise LineError(f"{quote_briefly(word)} is not a colour such as #ff8800; {formats}", line)
    red, green, blue = bytes.fromhex(match[1] or re.sub("(.)", r"\1\1", match[2]))
    return red, green, blue
