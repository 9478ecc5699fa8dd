"""PSNR against 64 samples a pixel, frame by frame over two doublings, with and without reuse."""

import argparse
from collections.abc import Iterator

import numpy as np

from benchmarks.locations import LOCATIONS
from benchmarks.measure import print_heading, print_row, scratch
from zoomer.options import Options
from zoomer.render.renderer import Renderer
from zoomer.scene import Scene, override, scene_from_data

SEAHORSE = LOCATIONS["seahorse"].center
VIEWS = {  # centre, zoom at the start, maxiter, degrees turned
    "dense spirals": (SEAHORSE, 2e-4, 2000, 0),
    "dense spirals, turning": (SEAHORSE, 2e-4, 2000, 40),
    "edges and gradients": (("-0.16", "1.035"), 0.4, 300, 0),
    "filaments at 1e-14": (LOCATIONS["deep-1e14"].center, 4e-14, 1500, 15),
}


def frames(scene: Scene, samples: int, reuse: bool) -> Iterator[np.ndarray]:
    renderer = Renderer(override(scene, samples=samples), Options(reuse=reuse))
    return (frame.astype(float) for frame in renderer.frames(range(len(renderer.plan))))


def psnr(frame: np.ndarray, truth: np.ndarray) -> float:
    return 10 * np.log10(255**2 / np.mean((frame - truth) ** 2))


def compare(view: tuple, samples: int, size: str, a_doubling: int) -> np.ndarray:
    """A row for each frame: PSNR with reuse, and without."""
    center, zoom, maxiter, turn = view
    first = {"center": list(center), "zoom": zoom, "maxiter": maxiter}
    last = {"time": 2, "zoom": zoom / 4, "rotation": turn, "ease": "linear"}
    scene = scene_from_data({"size": size, "fps": a_doubling, "keyframes": [first, last]})
    runs = frames(scene, 64, False), frames(scene, samples, True), frames(scene, samples, False)
    return np.array([[psnr(a, truth), psnr(b, truth)] for truth, a, b in zip(*runs, strict=True)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=4)
    parser.add_argument("--size", default="320x180")
    parser.add_argument("--frames-a-doubling", type=int, default=30)
    flags = parser.parse_args()
    print_heading("View", "Without, dB", "Reuse gains: least", "most", "Largest step")
    with scratch():
        for name, view in VIEWS.items():
            reused, direct = compare(view, flags.samples, flags.size, flags.frames_a_doubling).T
            gains = reused - direct
            figures = gains.min(), gains.max(), abs(np.diff(gains)).max()
            print_row([name, direct.mean(), *(f"{figure:+.2f}" for figure in figures)])


if __name__ == "__main__":
    main()
