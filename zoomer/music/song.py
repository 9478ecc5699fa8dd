"""What was heard in a song, and its state at any time."""

import math
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import Literal

from zoomer.support.lazy import lazy

LEVELS = "loudness", "bass", "mid", "treble"
LEVEL_RATE = 50
"""Levels a second. Level i is that at the time i / LEVEL_RATE."""

_PULSE_LEAD = 0.008  # In seconds. A beat that is heard just after a frame's time belongs to it.
_PULSE_DECAY = 5.0  # In e-folds a beat.

Unit = Literal["beat", "bar"]


@dataclass(frozen=True)
class Song:
    """Times are in seconds, and rise. Where there is no clear beat, there are no beats or bars."""

    seconds: float
    beats: tuple[float, ...] = ()
    bars: tuple[float, ...] = ()
    """Those of the beats on which a bar begins."""
    sections: tuple[float, ...] = ()
    """Where each but the first begins."""
    levels: Mapping[str, bytes] = field(default_factory=dict, hash=False, repr=False)
    """For each of LEVELS, from 0 to 255 over the song, and smoothed."""

    @property
    def has_beat(self) -> bool:
        return len(self.beats) > 1

    def after(self, start: float) -> "Song":
        """The rest of it, with its times counted from there. What all but begins it, does."""

        def shifted(times: Sequence[float]) -> tuple[float, ...]:
            kept = times[bisect_left(times, start - _PULSE_LEAD) :]
            return tuple(round(t - start, 4) if t > start + _PULSE_LEAD else 0.0 for t in kept)

        levels = {name: each[round(start * LEVEL_RATE) :] for name, each in self.levels.items()}
        times = {name: shifted(getattr(self, name)) for name in ("beats", "bars", "sections")}
        times["sections"] = tuple(time for time in times["sections"] if time > 0)
        return replace(self, seconds=max(round(self.seconds - start, 4), 0), levels=levels, **times)

    def with_levels_until(self, seconds: float) -> "Song":
        count = math.ceil(seconds * LEVEL_RATE)
        return replace(self, levels={name: each[:count] for name, each in self.levels.items()})

    def time_of(self, unit: Unit, number: float) -> float:
        """Of a beat or bar, counted from 1. Beyond both ends the tempo stays as it is there."""
        times = self._grid(unit)
        index = min(max(math.floor(number) - 1, 0), len(times) - 2)
        return times[index] + (number - 1 - index) * (times[index + 1] - times[index])

    def count(self, unit: Unit, time: float) -> float:
        """The inverse of `time_of`. Without a beat, it rises with the loudness."""
        if not self.has_beat:
            return 1 + self._loudness_until(time) * (4 if unit == "beat" else 1)
        times = self._grid(unit)
        index = min(max(bisect_right(times, time) - 1, 0), len(times) - 2)
        return index + 1 + (time - times[index]) / (times[index + 1] - times[index])

    def pulse(self, time: float) -> float:
        """1 on a beat, and then falling. Without a beat, it is the loudness."""
        if not self.has_beat:
            return self.level("loudness", time)
        if (index := bisect_right(self.beats, time + _PULSE_LEAD) - 1) < 0:
            return 0.0
        since = max(self.count("beat", time) - 1 - index, 0)
        return math.exp(-_PULSE_DECAY * since)

    def level(self, name: str, time: float) -> float:
        """From 0 to 1. After the song it is 0."""
        index, part = divmod(max(time, 0) * LEVEL_RATE, 1)
        first, second, *_ = *self.levels[name][int(index) : int(index) + 2], 0, 0
        return (first + (second - first) * part) / 255

    def _grid(self, unit: Unit) -> Sequence[float]:
        if unit == "beat" or len(self.bars) > 1:
            return self.beats if unit == "beat" else self.bars
        first = self.bars[0] if self.bars else self.beats[0]
        return first, first + 4 * (self.beats[1] - self.beats[0])

    def _loudness_until(self, time: float) -> float:
        """Its integral."""
        index, part = divmod(max(time, 0) * LEVEL_RATE, 1)
        levels = self.levels["loudness"]
        now = levels[int(index)] if index < len(levels) else 0
        return (self._loudness_sums[min(int(index), len(levels))] + part * now) / 255 / LEVEL_RATE

    @lazy
    def _loudness_sums(self) -> Sequence[int]:
        return array("q", accumulate(self.levels["loudness"], initial=0))
