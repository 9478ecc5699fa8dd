"""PSNR against 64 samples a pixel, frame by frame over two doublings, with and without reuse.

Also sparkle: how much a frame differs from the one before, once that is enlarged to match.
"""

import argparse
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from PIL import Image

from benchmarks.locations import LOCATIONS, SHEARED_SHIP
from benchmarks.measure import print_heading, print_row, scratch
from zoomer.render.pipeline import open_renderer
from zoomer.scene import Scene, override, scene_from_data
from zoomer.support.options import Options, for_video

SEAHORSE = LOCATIONS["seahorse"].center
VIEWS = {  # centre, zoom at the start, maxiter, degrees turned
    "dense spirals": (SEAHORSE, 2e-4, 2000, 0),
    "dense spirals, turning": (SEAHORSE, 2e-4, 2000, 40),
    "edges and gradients": (("-0.16", "1.035"), 0.4, 300, 0),
    "filaments at 1e-14": (LOCATIONS["deep-1e14"].center, 4e-14, 1500, 15),
    "ship, unshearing": (SHEARED_SHIP, 4e-4, 500, 1),
}


def frames(scene: Scene, samples: int, reuse: bool) -> Iterator[np.ndarray]:
    renderer = open_renderer(override(scene, samples=samples), for_video(Options(reuse=reuse)))
    return (frame.astype(float) for frame in renderer.frames(range(len(renderer.plan))))


def psnr(frame: np.ndarray, truth: np.ndarray) -> float:
    return 10 * np.log10(255**2 / np.mean((frame - truth) ** 2))


def sparkle(video: list[np.ndarray], growth: float) -> float:
    """RMS, in 8-bit steps of green. For a straight dive that grows by `growth` a frame."""
    height, width = video[0].shape[:2]
    inset = (1 - 1 / growth) / 2
    back = 1 / growth, 0, inset * width, 0, 1 / growth, inset * height
    greens = [Image.fromarray(frame[..., 1].astype(np.float32)) for frame in video]
    changes = [
        np.asarray(after)
        - np.asarray(before.transform(before.size, Image.AFFINE, back, Image.BICUBIC))
        for before, after in pairwise(greens)
    ]
    return float(np.sqrt(np.mean(np.square(changes))))


def videos(
    view: tuple, samples: int, size: str, a_doubling: int, version: int
) -> list[list[np.ndarray]]:
    """At 64 samples, with reuse, and without."""
    center, zoom, maxiter, turn = view
    first = {"center": list(center), "zoom": zoom, "maxiter": maxiter}
    last = {"time": 2, "zoom": zoom / 4, "rotation": turn, "ease": "linear"}
    keys = {"version": version, "size": size, "fps": a_doubling, "keyframes": [first, last]}
    if center == SHEARED_SHIP:
        keys["fractal"], first["stretch"] = {"formula": "burning-ship"}, "auto"
    scene = scene_from_data(keys)
    return [list(frames(scene, *way)) for way in ((64, False), (samples, True), (samples, False))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=4)
    parser.add_argument("--size", default="320x180")
    parser.add_argument("--frames-a-doubling", type=int, default=30)
    parser.add_argument("--version", type=int, default=1, help="The scenes'.")
    parser.add_argument("--only", default="", help="Part of the views' names.")
    flags = parser.parse_args()
    columns = (
        "Without, dB",
        "Reuse gains: least",
        "most",
        "Largest step",
        "Sparkle: 64, reuse, without",
    )
    print_heading("View", *columns)
    growth = 2 ** (1 / flags.frames_a_doubling)
    with scratch():
        for name, view in ((name, view) for name, view in VIEWS.items() if flags.only in name):
            truth, *others = videos(
                view, flags.samples, flags.size, flags.frames_a_doubling, flags.version
            )
            reused, direct = (np.array(list(map(psnr, video, truth))) for video in others)
            gains = reused - direct
            figures = gains.min(), gains.max(), abs(np.diff(gains)).max()
            sparkles = [] if view[-1] else [f"{sparkle(v, growth):.1f}" for v in (truth, *others)]
            print_row([name, direct.mean(), *(f"{f:+.2f}" for f in figures), ", ".join(sparkles)])


if __name__ == "__main__":
    main()
