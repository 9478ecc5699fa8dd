"""Trying colours: part of a film without kept samples, while keeping them, and from them.

The palette turns all the while. Times are processor seconds, with no encoder.
"""

import time
from pathlib import Path

from benchmarks.measure import print_heading, print_row, scratch, zoomer
from benchmarks.released import ROOT
from zoomer.render.pipeline import open_renderer
from zoomer.scene import Scene, load_scene, override
from zoomer.support.cache import cache_files, clear
from zoomer.support.options import Options
from zoomer.support.pixels import NV12

FRAMES, SIZE = range(800, 920), "1280x720"
TURNS_A_SECOND = 0.2


def turning(path: Path) -> Scene:
    scene = override(load_scene(path), size=SIZE)
    keyframes = tuple(
        key.model_copy(update={"offset": TURNS_A_SECOND * float(key.time)})
        for key in scene.keyframes
    )
    return scene.model_copy(update={"keyframes": keyframes})


def draw(scene: Scene, frames: range, *, keep: bool) -> tuple[float, int]:
    """The seconds, and the samples that were iterated."""
    options = Options(backend="cpu", precision="single", keep_samples=keep)
    renderer = open_renderer(scene, options, wanted=frames, pixel_format=NV12)
    began = time.process_time()
    for _ in renderer.frames(frames):
        pass
    return time.process_time() - began, renderer.painter.engine.samples_iterated


def main() -> None:
    print_heading("Film", "Not kept", "First", "Again", "Again / first", "Bytes a sample")
    with scratch() as folder:
        zoomer("new", "--seed", 3, "-o", composed := folder / "seed-3.yaml")
        for path in ROOT / "benchmarks" / "film.yaml", composed:
            for _ in range(2):  # Compiles.
                draw(scene := turning(path), FRAMES[:1], keep=True)
            clear(["samples"])
            runs = [draw(scene, FRAMES, keep=keep) for keep in (False, True, True)]
            (plain, _), (first, samples), (again, _) = runs
            size = sum(file.size for file in cache_files("samples")) / samples
            print_row([path.stem, plain, first, again, f"{again / first:.2f}", f"{size:.1f}"])


if __name__ == "__main__":
    main()
