"""Two figures that a picture must reach to be neither flat nor noise."""

import numpy as np


def contrast_and_form(pixels):
    luma = pixels @ np.array([0.2126, 0.7152, 0.0722])
    blocks = luma.reshape(len(luma) // 4, 4, -1, 4).swapaxes(1, 2).reshape(-1, 16)
    blocks = blocks[blocks.min(axis=1) > 0]
    return np.ptp(np.percentile(blocks, [2, 98])), blocks.mean(axis=1).var() / blocks.var()


def looks_right(pixels):
    contrast, form = contrast_and_form(pixels)
    return contrast >= 110 and form >= 0.4
