"""The shadow that sets lettering off from a busy ground: a soft one, and a tight one."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from zoomer.support.pixels import Size

# For each: the Gaussian's deviation in the type's size, and the optical density under solid ink.
_SOFT, _TIGHT = (0.3, 2.4), (0.05, 0.9)
_DEVIATIONS = 3
_FINEST = 1.5  # The deviation that a blur keeps, in the pixels of its reduced picture.


def shadow_reach(size: float) -> int:
    return math.ceil(_DEVIATIONS * _SOFT[0] * size) + 1


def shadow(coverage: NDArray[np.uint8], size: float, strength: float) -> NDArray[np.uint8]:
    """Its own coverage. That of the lettering needs a blank border of `shadow_reach`."""
    whole = Image.fromarray(coverage)
    factor = _reduction(_TIGHT[0] * size)
    small, size = whole.reduce(factor).convert("F"), size / factor
    soft, tight = (_blurred(small, width * size) * dense for width, dense in (_SOFT, _TIGHT))
    opacity = -strength * np.expm1(np.maximum(soft + tight, 0) / -255)
    return _enlarged(np.rint(255 * opacity).astype(np.uint8), factor, whole.size)


def _blurred(picture: Image.Image, deviation: float) -> NDArray[np.float32]:
    """Pillow's own blur has 8 bits, whose steps the density would magnify."""
    factor = _reduction(deviation)
    small, deviation = np.asarray(picture.reduce(factor)), deviation / factor
    radius = math.ceil(_DEVIATIONS * deviation)
    weights = np.exp(-0.5 * (np.arange(-radius, radius + 1, dtype=np.float32) / deviation) ** 2)
    for _ in "xy":
        padded = np.pad(small, ((radius, radius), (0, 0)))
        windows = np.lib.stride_tricks.sliding_window_view(padded, len(weights), axis=0)
        small = np.einsum("yxk,k->xy", windows, weights / weights.sum())
    return _enlarged(small, factor, picture.size)


def _reduction(deviation: float) -> int:
    return max(1, int(deviation / _FINEST))


def _enlarged(small: NDArray[Any], factor: int, size: Size) -> NDArray[Any]:
    box = 0, 0, size[0] / factor, size[1] / factor
    return np.asarray(Image.fromarray(small).resize(size, Image.Resampling.BICUBIC, box))
