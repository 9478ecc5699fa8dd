"""What reuse saves on a dive that pans and turns, and on one that is stretched."""

import sys
from functools import partial

import numpy as np

from benchmarks.locations import LOCATIONS, SHEARED_SHIP
from benchmarks.measure import print_heading, print_row, scratch, write_scene, zoomer
from zoomer.render.pipeline import open_renderer
from zoomer.scene import load_scene
from zoomer.support.options import Options, for_video

X, Y = LOCATIONS["seahorse"].center
DOUBLINGS = 4
DIVE = {
    "size": "640x360",
    "fps": 60,
    "samples": 4,
    "keyframes": [
        {"center": ["-0.74364388701", "0.13182590419"], "zoom": 4e-11, "maxiter": 10_000},
        {
            "time": DOUBLINGS,
            "center": [X, Y],
            "zoom": 4e-11 / 2**DOUBLINGS,
            "rotation": 60,
            "ease": "linear",
        },
    ],
}


UNSHEARING = DIVE | {
    "fractal": {"formula": "burning-ship"},
    "keyframes": [
        {"center": SHEARED_SHIP, "zoom": 4e-3, "maxiter": 1000, "stretch": "auto"},
        {"time": 8, "zoom": 4e-3 / 2**8, "ease": "linear"},
    ],
}


def dive(folder, keys: dict = DIVE) -> None:
    path = write_scene(folder / "dive.yaml", **keys)
    scene = load_scene(path)
    renderer = open_renderer(scene, for_video(Options()))
    frames = sum(1 for _ in renderer.frames(range(len(renderer.plan))))
    samples = (
        renderer.painter.engine.samples_iterated,
        frames * scene.samples * int(np.prod(scene.size)),
    )
    render, ways = partial(zoomer, "render", path, "-o", folder / "dive.mp4"), ([], ["--no-reuse"])
    for flags in ways:
        render(*flags, "--frames", "0:2")  # Compiles.
    walls = [render(*flags).wall for flags in ways]
    print_heading("Dive", "Reuse", "`--no-reuse`", "Ratio")
    print_row(["million samples", *(round(n / 1e6) for n in samples), samples[1] / samples[0]])
    print_row(["seconds", *walls, walls[1] / walls[0]])


def main() -> None:
    parts = {"dive": dive, "unshearing": partial(dive, keys=UNSHEARING)}
    with scratch() as folder:
        for name in sys.argv[1:] or parts:
            parts[name](folder)


if __name__ == "__main__":
    main()
