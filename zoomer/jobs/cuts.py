"""Where a video is cut. The scene and the settings alone decide, since cuts change the encoding."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from zoomer.encoder import Format

_SEGMENTS = 24  # Of a render that is neither very short nor long.

# In nominal core seconds. Starting an encoder costs a few hundredths of one.
_LEAST_WORK = 1.5
_MOST_WORK = 60.0

_FEWEST_FRAMES = 30  # Where each cut costs a keyframe.
_MOST_FRAMES = 600
_MOST_BYTES = 500_000_000  # Of raw frames that are stored without prediction, and stay large.


def cut(frames: range, work: NDArray[np.float64], format: Format) -> list[range]:
    """Segments of about equal `work`, which is given for each frame."""
    target = min(max(work.sum() / _SEGMENTS, _LEAST_WORK), _MOST_WORK)
    if format.predicts_frames:
        return divide(frames, work / target, _FEWEST_FRAMES, _MOST_FRAMES)
    return divide(frames, work / target, 1, min(_MOST_FRAMES, frames_in_memory(format)))


def frames_in_memory(format: Format) -> int:
    """How many frames one message may hold, if they are not compressed."""
    return max(1, _MOST_BYTES // format.frame_bytes)


def divide(frames: range, shares: NDArray[np.float64], fewest: int, most: int) -> list[range]:
    """Ranges whose `shares` add up to about 1, as far as the limits on their length allow."""
    filled = np.cumsum(np.clip(shares, 1 / most, 1 / fewest))
    count = max(1, math.floor(filled[-1] + 1e-6), math.ceil(len(frames) / most))
    inner = np.searchsorted(filled, filled[-1] * np.arange(1, count) / count - 1e-6) + 1
    borders = sorted({0, *inner.tolist(), len(frames)})
    return [frames[start:stop] for start, stop in pairwise(borders)]


def stretches(numbers: Iterable[int]) -> Iterator[range]:
    """Rising numbers as the fewest ranges."""
    stretch = range(0)
    for number in numbers:
        if stretch and number != stretch.stop:
            yield stretch
            stretch = range(0)
        stretch = range(stretch.start if stretch else number, number + 1)
    if stretch:
        yield stretch
