"""Times that are given in beats or bars."""

import re
from collections.abc import Callable
from fractions import Fraction
from typing import Self

from gmpy2 import mpq

from zoomer.music.song import Song, Unit
from zoomer.scene import values
from zoomer.scene.limits import LIMITS
from zoomer.scene.numbers import as_float, exact_string, number
from zoomer.scene.spelling import describe_value, token

_PLACES = 6  # Of a time in seconds.


class MusicalTime(Fraction):
    """A number of seconds that remembers which beat or bar it is. It is 0 until it is `placed`."""

    unit: Unit
    count: mpq

    @classmethod
    def of(cls, unit: Unit, count: mpq, seconds: Fraction = Fraction(0)) -> Self:
        time = cls(seconds)
        time.unit, time.count = unit, count
        return time

    def __reduce__(self) -> tuple[Callable[..., Self], tuple[Unit, mpq, Fraction]]:
        return self.of, (self.unit, self.count, Fraction(self))

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, _: object) -> Self:
        return self

    def __mpq__(self) -> mpq:
        return mpq(self.numerator, self.denominator)

    def placed(self, song: Song | None) -> "MusicalTime":
        """Raises ValueError if the song has no such time."""
        written = write_time(self)
        if not song:
            raise ValueError(f"{written} needs a song; add 'audio: song.mp3', or give seconds")
        if not song.has_beat:
            raise ValueError(
                f"{written} cannot be placed, since the song has no clear beat; give audio.bpm "
                "and audio.first_beat, or seconds"
            )
        if (seconds := song.time_of(self.unit, as_float(self.count))) > LIMITS.seconds:
            raise ValueError(f"{written} lies beyond the limit of {LIMITS.seconds:,} seconds")
        exact = Fraction(round(seconds * 10**_PLACES), 10**_PLACES)
        return MusicalTime.of(self.unit, self.count, exact)


def read_time(value: object) -> Fraction:
    """As `values.seconds`, or `beat 9` or `bar 2.5`."""
    if isinstance(value, MusicalTime):
        return value
    text = token(value) if isinstance(value, str) else ""
    if backwards := re.fullmatch(r"([0-9.]+) ?(beat|bar)s?", text):
        raise ValueError(f"{describe_value(value)} is not a time; write '{backwards[2]} N'")
    if not (musical := re.fullmatch(r"(beat|bar)s? ?(.*)", text)):
        return values.seconds(value)
    if not 1 <= (count := number(musical[2])) <= LIMITS.frames:
        raise ValueError(f"{musical[1]}s count from 1 to {LIMITS.frames:,}, not {musical[2][:40]}")
    return MusicalTime.of("beat" if musical[1] == "beat" else "bar", count)


def write_time(time: Fraction) -> str:
    if isinstance(time, MusicalTime):
        return f"{time.unit} {exact_string(time.count)}"
    return exact_string(time)


def describe_time(time: Fraction) -> str:
    """For a message."""
    seconds = f"{float(time):g} s"
    return f"{write_time(time)} ({seconds})" if isinstance(time, MusicalTime) else seconds
