"""Counts beside Imagina's: whole process, one sample, no distances, no cached orbit.

Imagina has no command line, so IMAGINA is a small program round its evaluator, which is run as

    IMAGINA RE IM MAGNIFICATION MAXITER WIDTH HEIGHT OUT

and writes each pixel's count to OUT as a float64, from the top row down, with 0 for the interior.
The exit status is 1 if a view is slower than Imagina or disagrees with it, or the mean is missed.
"""

import argparse
import statistics
import sys
from pathlib import Path

import numpy as np

from benchmarks.locations import HARD_LOCATIONS, LOCATIONS, Location
from benchmarks.measure import (
    Run,
    forget_orbits,
    keyframe_of,
    print_heading,
    print_row,
    scratch,
    timed,
    write_scene,
    zoomer,
)

LEAST_SECONDS = 15  # Short views are run more often: their times vary most.
LEAST_MEAN = 2.5
LEAST_AGREEMENT = 0.9  # The share of the pixels whose counts are within 1%.


def ours(folder: Path, location: Location, *, watch_memory: bool = False) -> Run:
    keyframes = [keyframe_of(location)]
    scene = write_scene(folder / "view.yaml", size=location.size, keyframes=keyframes)
    forget_orbits()
    (folder / "ours.npz").unlink(missing_ok=True)
    flags = "--backend", "cpu", "-o", folder / "ours.npz"
    return zoomer("still", scene, *flags, watch_memory=watch_memory)


def theirs(binary: Path, folder: Path, location: Location) -> Run:
    view = *location.center, location.magnification, location.maxiter, *location.size
    (folder / "theirs.f64").unlink(missing_ok=True)
    return timed(binary, *view, folder / "theirs.f64")


def agreement(folder: Path) -> float:
    own, other = np.load(folder / "ours.npz")["count"].ravel(), np.fromfile(folder / "theirs.f64")
    return float(np.mean(abs(own - other) <= 0.01 * np.maximum(own, other)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("imagina", type=Path)
    parser.add_argument("--runs", type=int, default=3, help="of each program in turn, at least")
    flags = parser.parse_args()
    ratios, shares = [], []
    print_heading("View", "Size", "zoomer, s", "Imagina, s", "Ratio", "Agreement", "zoomer, GB")
    with scratch() as folder:
        ours(folder, LOCATIONS["deep-1e14"])  # Compiles the kernels.
        for location in (LOCATIONS | HARD_LOCATIONS).values():
            pairs: list[tuple[float, float]] = []
            while len(pairs) < flags.runs or np.sum(pairs) < LEAST_SECONDS:
                own = ours(folder, location).wall
                pairs.append((own, theirs(flags.imagina, folder, location).wall))
            own, other = map(statistics.median, zip(*pairs, strict=True))
            ratios.append(other / own)
            shares.append(agreement(folder))
            memory = ours(folder, location, watch_memory=True).memory / 1e9
            size = "{}x{}".format(*location.size)
            figures = f"{ratios[-1]:.2f}x", f"{shares[-1]:.1%}", f"{memory:.2f}"
            print_row([location.name, size, own, other, *figures])
    mean = statistics.geometric_mean(ratios)
    print(f"Geometric mean: {mean:.2f}x")
    sys.exit(min(ratios) < 1 or mean < LEAST_MEAN or min(shares) < LEAST_AGREEMENT)


if __name__ == "__main__":
    main()
