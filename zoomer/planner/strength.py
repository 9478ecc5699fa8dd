"""For `pace: music`: how strong a song is at any time of its video."""

import math

import numpy as np
from numpy.typing import NDArray

from zoomer.music.song import LEVEL_RATE, Song
from zoomer.planner.pace import smooth

_CALM = 2.0  # In seconds, to each side: no single beat is left.
_QUIET_AND_LOUD = 0.1, 0.9  # Quantiles of the loudness.
_LEAST_RANGE = 0.1  # Of the loudness. The ripples of an even song are not blown up.


class Strength:
    """The loudness, from 0 in the video's quiet parts to 1 in its loud ones, however close."""

    def __init__(self, song: Song, seconds: float) -> None:
        levels = song.levels["loudness"][: math.ceil(seconds * LEVEL_RATE) + 1] or b"\0"
        calm = smooth(np.frombuffer(levels, np.uint8) / 255, round(_CALM * LEVEL_RATE), "reflect")
        quiet, loud = np.quantile(calm, _QUIET_AND_LOUD)
        spread = max(loud - quiet, _LEAST_RANGE)
        self._values = np.clip(0.5 + (calm - (quiet + loud) / 2) / spread, 0, 1)
        self._times = np.arange(len(calm)) / LEVEL_RATE

    def at(self, times: NDArray[np.float64]) -> NDArray[np.float64]:
        """After the song's end it falls to 0."""
        fade = np.clip(1 - (times - self._times[-1]) / _CALM, 0, 1)
        return np.asarray(np.interp(times, self._times, self._values) * fade)
