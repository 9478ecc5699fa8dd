"""Viterbi's algorithm."""

import numpy as np

from zoomer.music.spectrum import Floats


def best_path(scores: Floats, costs: Floats) -> list[int]:
    """A state for each row of scores, with the greatest sum less `costs[to, from]` of each step."""
    states = np.arange(len(costs))
    totals, origins = scores[0], []
    for row in scores[1:]:
        options = totals - costs
        origins.append(options.argmax(1))
        totals = options[states, origins[-1]] + row
    path = [int(totals.argmax())]
    for origin in reversed(origins):
        path.append(int(origin[path[-1]]))
    return path[::-1]
