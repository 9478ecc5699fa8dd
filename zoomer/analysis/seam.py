"""For `loop: true`: how the last view's counts differ from the first's."""

import numpy as np

from zoomer.analysis.probe import Prober
from zoomer.planner import View, log2
from zoomer.planner.plan import Seam

_SAMPLES = 4096
_LEAST_SHIFT = 0.01  # Of a count. With less, the path has come back to where it began.
_MOST_SCATTER = 0.25  # Of the differences, as a share of the counts' own.


def find_seam(prober: Prober, first: View, last: View) -> Seam | None:
    """None unless the last view is the first with its counts shifted. Both have a maxiter."""
    before, after = (prober.probe(v, v.maxiter or 1, _SAMPLES).counts for v in (first, last))
    if not (both := ~np.isnan(before + after)).any():
        return None
    counts, differences = before[both], (after - before)[both]
    median, shift = float(np.median(counts)), float(np.median(differences))
    scatter = np.median(abs(differences - shift))
    if abs(shift) < _LEAST_SHIFT or scatter > _MOST_SCATTER * np.median(abs(counts - median)):
        return None
    doublings = log2(first.zoom) - log2(last.zoom)
    return Seam(
        round(median, 3), round(shift, 4), doublings, last.offset - first.offset, first.cycle
    )
