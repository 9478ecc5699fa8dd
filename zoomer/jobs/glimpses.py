"""A glimpse is a frame's colours at 900 sites: enough to find flashes, and cheap to take."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from zoomer.support.pixels import PixelFormat, Pixels, Size

SIDE = 30
"""There is one site in each cell of a grid with so many rows and columns."""
SHAPE = 3, SIDE * SIDE
SUFFIX = ".glimpses1"
"""Of a file that holds their bytes. The number is the format's version."""

Glimpses = NDArray[np.uint8]
"""sRGB, by frame, channel and site."""

# A site is the mean of some pixels of a row, which evens out patterns of under 0.1 degrees.
_TAPS, _FINEST = 4, 1 / 300  # Those 0.1 degrees, as a share of the width.
_STAGGER = 0.618034  # Sites in line would all cross a straight edge at once.
_ROWS_A_CELL = 6  # More would touch more pages of memory.
_BATCH = 16  # Frames.

# BT.709 in video range, to sRGB from 0 to 255.
_FROM_YCBCR = np.array([[1, 0, 1.5748], [1, -0.1873, -0.4681], [1, 1.8556, 0]]) * 255
_YCBCR_ZERO, _YCBCR_RANGE = np.array([16, 128, 128]), np.array([219, 224, 224])


class Glimpser:
    """Takes glimpses of frames of one format and size. What is transparent is seen over black."""

    def __init__(self, format: PixelFormat, size: Size) -> None:
        width, height = size
        rows, columns = _sites(size)
        taps = rows * width + columns
        self._has_alpha = format.has_alpha
        if format.is_rgb:
            channels = 3 + format.has_alpha
            places = [taps * channels + channel for channel in range(channels)]
            mix, zero = np.eye(channels) / (257 if format.bit_depth > 8 else 1), np.zeros(channels)
        else:
            blue = (height + rows // format.rows_a_chroma_row) * width + columns[1:2] // 2 * 2
            places, mix = [taps, blue, blue + 1], _FROM_YCBCR / _YCBCR_RANGE
            mix, zero = mix / (256 if format.bit_depth > 8 else 1), mix @ _YCBCR_ZERO
        counts = [len(each) for each in places]
        self._places = np.concatenate(places)
        self._mix = np.repeat(mix / counts, counts, axis=1).astype(np.float32)
        self._offset = (0.5 - zero[:, None]).astype(np.float32)

    def of(self, frame: Pixels) -> bytes:
        return self._colors([self._codes(frame)])

    def watch(self, frames: Iterable[Pixels], keep: Callable[[bytes], None]) -> Iterator[Pixels]:
        """Pass the frames on, and after the last give all their glimpses to `keep`."""
        batches, codes = list[bytes](), list[Pixels]()
        for frame in frames:
            if len(codes) == _BATCH:
                batches.append(self._colors(codes))
                codes.clear()
            codes.append(self._codes(frame))
            yield frame
        keep(b"".join([*batches, self._colors(codes)]))

    def _codes(self, frame: Pixels) -> Pixels:
        return frame.take(self._places, mode="wrap")  # Nothing wraps, but this is the quickest.

    def _colors(self, codes: list[Pixels]) -> bytes:
        colors = self._mix @ np.array(codes, np.float32)
        if self._has_alpha:
            colors = colors[:, :3] * colors[:, 3:] / 255
        colors += self._offset[:3]
        return bytes(colors.clip(0, 255, out=colors).astype(np.uint8))


def read_glimpses(content: bytes) -> Glimpses:
    return np.frombuffer(content, np.uint8).reshape(-1, *SHAPE)


def _sites(size: Size) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Each one's row, and the column of each of its taps."""
    width, height = size
    row, column = np.divmod(np.arange(SIDE * SIDE), SIDE)
    down = row + ((column * _STAGGER % 1 * _ROWS_A_CELL) // 1 + 0.5) / _ROWS_A_CELL
    across = column + (row + 0.5) * _STAGGER % 1
    finest = int(width * _FINEST)
    taps = (np.arange(_TAPS)[:, None] - _TAPS // 2) * (finest and finest // 2 | 1)
    columns = (across * width / SIDE).astype(np.intp) + taps
    return (down * height / SIDE).astype(np.intp), columns.clip(0, width - 1)
