"""A finished 1080p dive from 1e-1 to 1e-50, against Fraktaler 3's exponential-map strips alone.

Both take one sample for a pixel in the frame's corner. Only a spread of the strips is timed.
The same dive on the centre of deep-1e50, whose counts are 100 times higher, is timed beside it.
"""

import argparse
import math
import statistics
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from benchmarks import peers
from benchmarks.locations import LOCATIONS, Location
from benchmarks.measure import print_heading, print_row, scratch, write_scene, zoomer

LOCATION = replace(LOCATIONS["deep-4e533"], maxiter=10_000)  # Counts reach about 2,000 at 1e-50.
HIGH_COUNTS = LOCATIONS["deep-1e50"]
SIZE = 1920, 1080
FIRST, LAST = Decimal("1e-1"), Decimal("1e-50")
STRIPS = math.ceil(math.log2(FIRST / LAST))


def strip_seconds(binary: Path, index: float) -> float:
    """On the back end that is faster for a strip of an eighth the width."""
    radius = FIRST * Decimal(math.hypot(*SIZE) / SIZE[1] * 2**-index)

    def seconds(backend: peers.Backend, samples: float = 1) -> float:
        size = peers.strip_size(SIZE, samples)
        magnification = peers.strip_magnification(size, radius)
        return peers.time_fraktaler_strip(binary, LOCATION, size, magnification, backend).wall

    return seconds(min(peers.BACKENDS, key=lambda backend: seconds(backend, 1 / 64)))


def dive_seconds(location: Location, seconds: int) -> float:
    first = {"center": list(location.center), "zoom": str(FIRST), "maxiter": location.maxiter}
    keyframes = [first, {"time": seconds, "zoom": str(LAST), "ease": "linear"}]
    with scratch() as folder:
        scene = write_scene(folder / "dive.yaml", size=SIZE, samples=1, keyframes=keyframes)
        run = zoomer("render", scene, "-o", folder / "dive.mp4", watch_memory=True)
    print(f"zoomer on {location.name}: {run.wall:.0f} s, {run.memory / 1e9:.2f} GB", flush=True)
    return run.wall


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fraktaler", type=Path, nargs="?", help="Fraktaler 3's binary")
    parser.add_argument("--strips", type=int, default=3, help="how many to time")
    parser.add_argument("--seconds", type=int, default=30, help="the video's length, at 30 fps")
    flags = parser.parse_args()
    ours = dive_seconds(LOCATION, flags.seconds)
    print(f"Ratio: {dive_seconds(HIGH_COUNTS, flags.seconds) / ours:.2f}", flush=True)
    if not flags.fraktaler:
        return
    middles = ((i + 0.5) / flags.strips * STRIPS for i in range(flags.strips))
    strips = [strip_seconds(flags.fraktaler, index) for index in middles]
    theirs = STRIPS * statistics.mean(strips)
    print_heading("zoomer, s", "Strips timed, s", f"All {STRIPS} strips, s", "Ratio")
    print_row([round(ours), ", ".join(f"{s:.0f}" for s in strips), round(theirs), theirs / ours])


if __name__ == "__main__":
    main()
