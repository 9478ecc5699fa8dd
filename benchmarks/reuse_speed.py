"""What reuse saves on a dive that pans and turns, and the demo beside its encoding alone."""

import sys

import numpy as np

from benchmarks.locations import LOCATIONS
from benchmarks.measure import print_heading, print_row, scratch, timed, write_scene, zoomer
from zoomer.encoder import Encoding, choose_format, ffmpeg
from zoomer.options import Options
from zoomer.render.renderer import Renderer
from zoomer.scene import load_scene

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


def dive(folder) -> None:
    path = write_scene(folder / "dive.yaml", **DIVE)
    scene = load_scene(path)
    renderer = Renderer(scene, Options())
    frames = sum(1 for _ in renderer.frames(range(len(renderer.plan))))  # It also compiles.
    samples = renderer.engine.samples_iterated, frames * scene.samples * int(np.prod(scene.size))
    walls = [
        zoomer("render", path, "-o", folder / "dive.mp4", *f).wall for f in ([], ["--no-reuse"])
    ]
    print_heading("Dive", "Reuse", "`--no-reuse`", "Ratio")
    print_row(["million samples", *(round(n / 1e6) for n in samples), samples[1] / samples[0]])
    print_row(["seconds", *walls, walls[1] / walls[0]])


def demo(folder) -> None:
    scene, raw, video = load_scene("seahorse"), folder / "frames.rgb", folder / "demo.mp4"
    renderer = Renderer(scene, Options())
    with raw.open("wb") as file:
        file.writelines(frame.tobytes() for frame in renderer.frames(range(len(renderer.plan))))
    whole = zoomer("render", "seahorse", "-o", video, watch_memory=True)
    chosen = choose_format(video, Encoding(), scene.size, scene.fps)
    reading = [{"pipe": "file", "pipe:0": raw}.get(word, word) for word in chosen.input_arguments()]
    writing = [*chosen.encoding_arguments(), folder / "alone.mp4"]
    alone = timed(ffmpeg.executable(), "-loglevel", "error", *reading, *writing)
    print_heading("Demo", "Seconds", "ffmpeg alone", "Ratio", "Peak GB")
    print_row(["seahorse", whole.wall, alone.wall, whole.wall / alone.wall, whole.memory / 1e9])


def main() -> None:
    parts = {"dive": dive, "demo": demo}
    with scratch() as folder:
        for name in sys.argv[1:] or parts:
            parts[name](folder)


if __name__ == "__main__":
    main()
