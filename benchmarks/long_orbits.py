"""Time and memory of stills with very long orbits or high counts, and of searches at high periods.

The first two views are from FractalShark's presets and rust-fractal-core's locations.
"""

import numpy as np

from benchmarks.locations import HARD_LOCATIONS, LOCATIONS, Location
from benchmarks.measure import (
    forget_orbits,
    keyframe_of,
    print_heading,
    print_row,
    scratch,
    write_scene,
    zoomer,
)

SIZE = 160, 90
VIEWS = (
    Location(
        "long-orbit",
        ("-0.16052610934381988640787614121154767560", "-1.03761676708487572853169840996682123906"),
        "0.796193e18",
        500_000_000,
    ),
    Location("no-progress", ("-1.941512096352034464", "0.006634987401130247"), "1.5e16", 10**7),
    # An orbit takes pi / y steps to pass the neck at -0.75, and none of them repeats another.
    Location("neck", ("-0.75", "3e-9"), "1e30", 10**10),
    # In the neck of a minibrot of period 12 on the needle, a point has to be kept every few steps.
    # This orbit runs to maxiter.
    Location(
        "needle",
        ("-1.999999117587418613258416784972396110620", "2.10384300088075179478e-19"),
        "1e33",
        10**8,
    ),
)


def main() -> None:
    with scratch() as folder:

        def run(command: str, keyframe: dict[str, object], *flags: object) -> tuple[float, float]:
            scene = write_scene(folder / "view.yaml", size=SIZE, keyframes=[keyframe])
            forget_orbits()
            done = zoomer(command, scene, *flags, watch_memory=True)
            return done.wall, done.memory / 1e9

        output = "-o", folder / "out.npz"
        run("still", keyframe_of(LOCATIONS["deep-1e14"]), *output)  # Compiles the kernels.
        print_heading("View", "Median count", "Seconds", "Peak GB")
        for view in VIEWS:
            figures = run("still", keyframe_of(view), *output)
            counts = np.load(folder / "out.npz")["count"]
            print_row(
                [view.name, f"{np.median(np.where(counts, counts, view.maxiter)):.2e}", *figures]
            )

        print_heading("View", "find, s", "A still with maxiter: auto, s")
        for name in ("shark28-e50", "shark16-e301"):
            keyframe = keyframe_of(HARD_LOCATIONS[name]) | {"maxiter": "auto"}
            print_row([name, run("find", keyframe)[0], run("still", keyframe, *output)[0]])


if __name__ == "__main__":
    main()
