"""The frame rate that the host allows a GPU. It is a ceiling, not a measurement of any GPU.

The real CUDA host code and the real pipe run, but the kernels do nothing, and ffmpeg discards each
frame where it would encode it. Exits with 1 below the targets. Needs Linux or macOS.
"""

import json
import os
import subprocess
import sys
import time
from itertools import repeat
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.measure import print_heading, print_row, scratch
from benchmarks.released import environments
from zoomer import Encoding
from zoomer.encoder import ffmpeg
from zoomer.encoder.choice import choose_format
from zoomer.encoder.segments import encode_segment

SCENES = {"seahorse": 3, "deep-145": 1}  # With their rounds. The long one evens out by itself.
SIZE = 1920, 1080
LEAST_GAIN, LEAST_SHARE = 6, 0.5
FIRST_RELEASE = "ad3b540"

DISCARDING = """#!{python} -IS
import os, sys
arguments = sys.argv[1:]
if "pipe:0" in arguments:
    open(arguments[-1].removeprefix("file:"), "w").close()
    arguments[arguments.index("-c:v") :] = ["-f", "null", "-"]
os.execv({ffmpeg!r}, ["ffmpeg", *arguments])
"""


def discard_frames(folder: Path) -> None:
    script = folder / "ffmpeg"
    script.write_text(DISCARDING.format(python=sys.executable, ffmpeg=str(ffmpeg.executable())))
    script.chmod(0o755)
    os.environ["IMAGEIO_FFMPEG_EXE"] = str(script)


def pipe_rate(folder: Path, frames: int = 1200) -> float:
    """ffmpeg alone, sent one frame again and again."""
    path = folder / "alone.mp4"
    format = choose_format(path, Encoding(), SIZE, 30)
    frame = np.full(format.pixels.shape(SIZE), 128, format.pixels.dtype)
    began = time.perf_counter()
    encode_segment(path, repeat(frame, frames), format, path)
    return frames / (time.perf_counter() - began)


def render(scene: str, environment: dict[str, str], output: Path) -> dict[str, float]:
    script = Path(__file__).with_name("null_gpu.py")
    command = [sys.executable, "-P", script, scene, "{}x{}".format(*SIZE), output]
    return json.loads(subprocess.check_output(command, env=environment, cwd=output.parent))


def main() -> int:
    print("A ceiling, not a GPU measurement: the kernels do nothing, and no frame is encoded.")
    columns = "Released", "Now", "ffmpeg alone", "Now / released", "Now / ffmpeg alone"
    print_heading("Frames a second, 1080p", *columns, "Seconds to the first frame")
    is_met = True
    with scratch() as folder:
        discard_frames(folder)
        versions = environments(folder, FIRST_RELEASE)
        for scene, rounds in SCENES.items():
            runs = {name: [] for name in versions}
            alone = []
            for number in range(rounds):
                for name, environment in versions.items():
                    output = folder / f"{scene}-{name}-{number}.mp4"
                    runs[name].append(render(scene, environment, output))
                alone.append(pipe_rate(folder))
            released, now = (median(run["fps"] for run in runs[name]) for name in versions)
            gain, share = now / released, now / median(alone)
            before = median(run["before"] for run in runs["now"])
            print_row([scene, released, now, median(alone), gain, share, before])
            is_met &= gain >= LEAST_GAIN and share >= LEAST_SHARE
    print(f"\nTargets: {LEAST_GAIN}x and {LEAST_SHARE}: {'met' if is_met else 'MISSED'}")
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
