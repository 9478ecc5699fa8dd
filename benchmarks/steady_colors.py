"""How far a small change of a keyframe, or of the shape, moves `mode: auto`'s colours.

Each keyframe's zoom, time and rotation change by 1%, and its centre by 1% of the picture's width
or height. The unchanged film's views are then drawn with the changed film's fit. A figure is the
worst of 13 such frames, as the mean difference of their pixels in levels of 255. The time is the
fit's, in seconds of one core, once the orbits are known.

    python -m benchmarks.steady_colors [SCENE ...]
"""

import sys
import time
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import numpy as np
from gmpy2 import mpq

from benchmarks.measure import print_heading, print_row
from zoomer import load_scene, override
from zoomer.analysis import Analyzer
from zoomer.render.pipeline import open_renderer
from zoomer.scene import Scene
from zoomer.support.options import Options

SCENES = (
    *("seahorse", "deep-145", "flight", "julia-morph", "mini-ship", "hybrid", "elephants"),
    str(Path(__file__).with_name("film.yaml")),
)
SIZE, FRAMES = "128x72", 13


def changes(scene: Scene) -> Iterator[tuple[str, Scene]]:
    for index, key in enumerate(scene.keyframes):
        (x, y), side = key.center, key.zoom / 50
        for kind, change in (
            ("Zoom", {"zoom": key.zoom * mpq(101, 100), "bounds": None}),
            ("Zoom", {"zoom": key.zoom * mpq(99, 100), "bounds": None}),
            ("Centre", {"center": (x + side * mpq(16, 9), y), "bounds": None}),
            ("Centre", {"center": (x, y + side), "bounds": None}),
            (
                "Time, rotation",
                {"time": key.time * Fraction(101, 100), "rotation": key.rotation * 1.01},
            ),
        ):
            keyframes = [*scene.keyframes]
            keyframes[index] = key.model_copy(update=change)
            yield kind, scene.model_copy(update={"keyframes": tuple(keyframes)})
    for size in "128x80", "72x72", "72x128":
        yield "Shape", override(scene, size=size)


def row(scene: Scene) -> list[str]:
    analyzer = Analyzer(scene)
    times = sorted({analyzer.camera.duration * Fraction(i, FRAMES - 1) for i in range(FRAMES)})

    def pictures() -> np.ndarray:
        renderer = open_renderer(analyzer, Options(), wanted=times)
        views = map(renderer.plan.at, times)
        return np.array([np.concatenate(list(renderer.strips(view))) for view in views], float)

    before, own, worst, seconds = pictures(), analyzer.fit, {}, []
    for kind, changed in changes(scene):
        start = time.process_time()
        analyzer.fit = Analyzer(changed, references=analyzer.references).fit
        seconds.append(time.process_time() - start)
        is_same = np.array_equal(analyzer.fit.knots, own.knots)
        moved = 0 if is_same else abs(pictures() - before).mean(axis=(1, 2, 3)).max()
        worst[kind] = max(worst.get(kind, 0), moved)
    return [*(f"{levels:.1f}" for levels in worst.values()), f"{min(seconds):.2f}"]


def main(names: list[str]) -> None:
    print_heading("Scene", "Version", "Zoom", "Centre", "Time, rotation", "Shape", "Seconds")
    for name in names or SCENES:
        scene = override(load_scene(name), size=SIZE, samples=1)
        for version in 2, 3:
            versioned = scene.model_copy(
                update={"version": version, "pace": "steady", "shutter": 0}
            )
            print_row([scene.name, str(version), *row(versioned)])


if __name__ == "__main__":
    main(sys.argv[1:])
