"""Deep stills against Fraktaler 3 and Fractalshades: whole process, one sample, no cached orbit."""

import argparse
import statistics
from pathlib import Path

from benchmarks import peers
from benchmarks.locations import FOLDED_LOCATIONS, LOCATIONS, Location
from benchmarks.measure import (
    forget_orbits,
    keyframe_of,
    print_heading,
    print_row,
    scratch,
    write_scene,
    zoomer,
)

TRIAL_SIZE = 320, 180


def ours(folder: Path, location: Location, **color: float) -> float:
    """The median of three, after a tiny still that compiles the kernels. Relief needs distances."""
    keys = {"fractal": {"formula": location.formula}, "keyframes": [keyframe_of(location)]}
    scene = write_scene(folder / "view.yaml", color=color, **keys)

    def still(size: str) -> float:
        forget_orbits()
        return zoomer("still", scene, "--size", size, "--samples", 1, "-o", folder / "out.png").wall

    still("1920x1080" if location.name == "seahorse" else "64x36")
    return statistics.median(still("{}x{}".format(*location.size)) for _ in range(3))


def faster_backend(binary: Path, location: Location) -> peers.Backend:
    def time_per_picture(backend: peers.Backend) -> float:
        small, large = (
            peers.time_fraktaler(binary, location, size, backend).wall
            for size in ((32, 18), TRIAL_SIZE)
        )
        return small + (large - small) * (location.size[0] / TRIAL_SIZE[0]) ** 2

    return min(peers.BACKENDS, key=time_per_picture)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fraktaler", type=Path, help="Fraktaler 3's binary")
    parser.add_argument("--fractalshades", type=Path, help="a Python that has Fractalshades")
    parser.add_argument("--folded", action="store_true", help="Other formulas than the Mandelbrot")
    paths = parser.parse_args()
    ratios: dict[str, list[tuple[float, float]]] = {"Fraktaler 3": [], "Fractalshades": []}
    print_heading(
        "View", "zoomer", "with distance", "Fraktaler 3", "Ratios", "Fractalshades", "Ratios"
    )
    with scratch() as folder:
        for location in (FOLDED_LOCATIONS if paths.folded else LOCATIONS).values():
            times = ours(folder, location), ours(folder, location, relief=1)
            theirs = {}
            if paths.fraktaler:
                backend = faster_backend(paths.fraktaler, location)
                timing = peers.time_fraktaler(paths.fraktaler, location, location.size, backend)
                theirs["Fraktaler 3"] = timing.wall, f" ({backend})"
            if paths.fractalshades and not paths.folded:
                timing = peers.time_fractalshades(paths.fractalshades, location, location.size)
                theirs["Fractalshades"] = timing.wall, ""
            cells: list[object] = [location.name, *times]
            for peer, (wall, remark) in theirs.items():
                ratios[peer].append((wall / times[0], wall / times[1]))
                cells += [f"{wall:.1f}{remark}", "{:.1f}x, {:.1f}x".format(*ratios[peer][-1])]
            print_row(cells)
    for peer, pairs in ratios.items():
        if pairs:
            means = map(statistics.geometric_mean, zip(*pairs, strict=True))
            print("Geometric mean against {}: {:.1f}x, {:.1f}x with distance".format(peer, *means))


if __name__ == "__main__":
    main()
