"""Fits one equalising curve to a whole path, so that a point keeps its colour in every frame."""

import numpy as np

from zoomer.color.spaces import Floats

_KNOTS = 1024


def fit_quantiles(views: list[Floats]) -> tuple[Floats, float]:
    """Rising smooth counts that split the samples evenly, and how many a typical view spans."""
    views = [view for view in views if view.size] or [np.array([0.0, 1.0])]
    shares = np.linspace(0, 1, _KNOTS)
    # Each view counts the same, however much of it is interior.
    knots = np.quantile(np.concatenate([np.quantile(view, shares) for view in views]), shares)
    knots = _smoothed(knots) + np.arange(_KNOTS) * max(1e-9, 1e-14 * knots[-1])
    spans = [np.ptp(np.searchsorted(knots, np.quantile(view, [0.002, 0.998]))) for view in views]
    return knots, max(1.0, float(np.median(spans)))


def _smoothed(knots: Floats) -> Floats:
    """Sampling noise in the quantiles would show as creases along the contours."""
    window = np.hanning(17)
    padded = np.pad(knots, len(window) // 2, mode="edge")
    return np.convolve(padded, window / window.sum(), mode="valid").astype(np.float64)
