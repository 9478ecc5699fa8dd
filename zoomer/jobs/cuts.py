"""Where a video is cut. That changes its encoding, so only the scene, the settings and a GPU's
remembered speed decide."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from zoomer.encoder.format import Format
from zoomer.render.estimate import H264_SECONDS_A_PIXEL

_SEGMENTS = 12  # Of a render that is neither very short nor long.

# The least and the most nominal seconds of a segment, on one core and with a GPU. A software
# encoder starts in hundredths of a second, and NVENC in tenths. GPUs differ more than cores do.
_SECONDS = {False: (1.5, 60.0), True: (4.0, 12.0)}

_CORES_BESIDE_A_GPU = 8

_NVENC_SECONDS_A_PIXEL = 2e-9

_FEWEST_FRAMES = 30  # Where each cut costs a keyframe.
_MOST_FRAMES = 3600
_MOST_BYTES = 500_000_000  # Of raw frames that are stored without prediction, and stay large.


def cut(
    frames: range, work: NDArray[np.float64], format: Format, gpu_speed: float | None = None
) -> list[range]:
    """Segments of about equal time."""
    seconds = nominal_seconds(work, format, gpu_speed)
    shares = seconds / np.clip(seconds.sum() / _SEGMENTS, *_SECONDS[bool(gpu_speed)])
    if format.predicts_frames:
        return divide(frames, shares, _FEWEST_FRAMES, _MOST_FRAMES)
    return divide(frames, shares, 1, min(_MOST_FRAMES, frames_in_memory(format)))


def nominal_seconds(
    work: NDArray[np.float64], format: Format, gpu_speed: float | None
) -> NDArray[np.float64]:
    """To draw and encode each frame. `work` is its drawing time on a nominal core, and `gpu_speed`
    is in such cores."""
    cores = _CORES_BESIDE_A_GPU if gpu_speed else 1
    return work / (gpu_speed or 1) + encoding_seconds(format, cores)


def encoding_seconds(format: Format, cores: int) -> float:
    """For a frame."""
    effort = math.prod(format.size) * format.tuning.effort
    if format.nvenc:
        return effort * _NVENC_SECONDS_A_PIXEL
    return effort * format.recipe.effort * H264_SECONDS_A_PIXEL / cores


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
