"""The shadow that sets lettering off from a busy ground: a soft one, and a tight one."""

import math

import numpy as np
from numpy.typing import NDArray
from PIL import Image

# For each: the Gaussian's deviation in the type's size, and the optical density under solid ink.
_SOFT, _TIGHT = (0.3, 2.4), (0.05, 0.9)
_DEVIATIONS = 3
_FINEST = 1.5  # The deviation that a blur keeps, in the pixels of its reduced picture.


def shadow_reach(size: float) -> int:
    return math.ceil(_DEVIATIONS * _SOFT[0] * size) + 1


def shadow(coverage: NDArray[np.uint8], size: float) -> NDArray[np.float32]:
    """Its opacity. The coverage needs a blank border of `shadow_reach`."""
    picture = Image.fromarray(coverage).convert("F")
    soft, tight = (_blurred(picture, width * size) * dense for width, dense in (_SOFT, _TIGHT))
    return np.asarray(-np.expm1(np.maximum(soft + tight, 0) / -255), np.float32)


def _blurred(picture: Image.Image, deviation: float) -> NDArray[np.float32]:
    """Pillow's own blur has 8 bits, whose steps the density would magnify."""
    factor = max(1, int(deviation / _FINEST))
    small, deviation = np.asarray(picture.reduce(factor)), deviation / factor
    radius = math.ceil(_DEVIATIONS * deviation)
    weights = np.exp(-0.5 * (np.arange(-radius, radius + 1, dtype=np.float32) / deviation) ** 2)
    for _ in "xy":
        padded = np.pad(small, ((radius, radius), (0, 0)))
        windows = np.lib.stride_tricks.sliding_window_view(padded, len(weights), axis=0)
        small = np.einsum("yxk,k->xy", windows, weights / weights.sum())
    box = 0, 0, picture.width / factor, picture.height / factor
    return np.asarray(Image.fromarray(small).resize(picture.size, Image.Resampling.BICUBIC, box))
