"""What a user knows better than the ear."""

import re
from dataclasses import dataclass
from pathlib import Path

from zoomer.support.text import LineError, numbered_lines, quote_briefly, read_text

SHORTEST_BEAT = 0.02
"""In seconds."""
LATEST_BEAT = 360_000

_TIME = re.compile(
    r"(?:(?:(\d{1,3}):)?(\d{1,4}):(?=[0-5]?\d(?!\d)))?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?s?",
    re.ASCII | re.IGNORECASE,
)


@dataclass(frozen=True)
class Corrections:
    """Times are in seconds of the file."""

    bpm: float | None = None
    first_beat: float | None = None
    """It begins a bar."""
    beats_per_bar: int | None = None
    beats: tuple[float, ...] | None = None


def read_beats(path: Path) -> tuple[float, ...]:
    """A time a line. Further columns, as editors write them for labels, are passed over."""
    beats: list[float] = []
    try:
        for number, line in numbered_lines(read_text(path)):
            # Audacity puts a label's frequencies on a line that begins with a backslash.
            if not line.startswith(("#", "\\")):
                beats.append(_beat(line, number, beats[-1] if beats else None))
        if len(beats) < 2:
            raise LineError("has fewer than two beats; write a time in seconds on each line")
    except LineError as error:
        raise error.in_file(path) from None
    return tuple(beats)


def _beat(line: str, number: int, previous: float | None) -> float:
    column = re.split(r"[\s;#]", line, maxsplit=1)[0]
    if re.fullmatch(r"[\d:]+,\d\d+|0,\d", column):
        raise LineError(f"{quote_briefly(column)} has a decimal comma; write a point", number)
    word = column.partition(",")[0].strip('"')
    if len(word) > 40 or not (match := _TIME.fullmatch(word)):
        raise LineError(f"{quote_briefly(word)} is not a time; write 90.5 or 1:30.5", number)
    hours, minutes, seconds, exponent = match.groups("")
    time = round(3600 * int(hours or 0) + 60 * int(minutes or 0) + float(seconds + exponent), 4)
    if time > LATEST_BEAT:
        raise LineError(f"{word} is later than any song ends; write times in seconds", number)
    if previous is not None and time - previous < SHORTEST_BEAT:
        raise LineError(
            f"{word} must be at least {SHORTEST_BEAT} s after the beat before it, at {previous}; "
            "list each beat once, in order",
            number,
        )
    return time
