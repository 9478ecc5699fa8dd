"""Whole films with the default flags, beside the last release: time, size, memory and quality.

Quality is that of some decoded frames, against the same frames from 16 samples of their own.
"""

import argparse
import re
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from benchmarks.measure import ZOOMER, print_heading, print_row, scratch, timed, zoomer
from benchmarks.released import ROOT, environments
from zoomer.encoder import ffmpeg
from zoomer.render.pipeline import open_renderer
from zoomer.scene import Scene, load_scene, override
from zoomer.support.options import Options
from zoomer.support.pixels import NV12

PLACES, RUN = 6, 4  # Frames in a row, since an encoder gives each of four another quality.


@dataclass(frozen=True)
class Film:
    source: Path | int
    """A scene, or the seed from which one is composed."""
    frames: range | None = None


FILMS = {
    "film": Film(ROOT / "benchmarks" / "film.yaml"),
    "neon": Film(2),
    "enamel": Film(3),
    "demo": Film(ROOT / "scenes" / "seahorse.yaml"),
    "slow dive": Film(ROOT / "benchmarks" / "slow-dive.yaml", frames=range(9000, 9900)),
}


def judged_frames(frames: range) -> list[range]:
    starts = (frames[int((i + 0.5) * (len(frames) - RUN) / PLACES)] for i in range(PLACES))
    return [range(start, start + RUN) for start in starts]


def write_truth(scene: Scene, runs: list[range], path: Path) -> None:
    options = Options(reuse=False, precision="single")
    renderer = open_renderer(override(scene, samples=16), options, pixel_format=NV12)
    with path.open("wb") as file:
        file.writelines(frame.tobytes() for run in runs for frame in renderer.frames(run))


def quality(video: Path, truth: Path, size: tuple[int, int], numbers: Sequence[int]) -> list[float]:
    """PSNR over all three planes, and VMAF, of the video's frames with these numbers."""
    chosen = "+".join(f"eq(n,{number})" for number in numbers)
    # With unlike tags, ffmpeg would convert the colours of one.
    alike = "setparams=colorspace=bt709:range=tv,settb=1/30,setpts=N,format=yuv420p,split"
    graph = (
        f"[0]select='{chosen}',{alike}[a][b];[1]{alike}[c][d];[a][c]psnr;[b][d]libvmaf=n_threads=2"
    )
    raw = "-f", "rawvideo", "-pixel_format", "nv12", "-video_size", "{}x{}".format(*size)
    command = ffmpeg.executable(), "-i", video, *raw, "-i", truth, "-lavfi", graph, "-f", "null"
    said = subprocess.run([*command, "-"], capture_output=True, text=True, check=True).stderr
    return [float(re.findall(name + r"([\d.]+)", said)[-1]) for name in ("average:", "score: ")]


def planned_seconds(path: Path) -> float:
    text = re.search(r"^time +about (\S+)", timed(ZOOMER, "plan", path).output, re.M)[1]
    return (datetime.strptime(text, "%H:%M:%S") - datetime(1900, 1, 1)).total_seconds()


def compare(name: str, film: Film, folder: Path, versions: dict[str, dict[str, str]]) -> None:
    if isinstance(path := film.source, int):
        zoomer("new", "--seed", film.source, "-o", path := folder / f"{name}.yaml")
    scene = load_scene(path)
    frames = film.frames or range(len(open_renderer(scene, Options()).plan))
    part = ["--frames", f"{frames.start}:{frames.stop}"]
    runs, truth = judged_frames(frames), folder / "truth.nv12"
    numbers = [number - frames.start for run in runs for number in run]
    write_truth(scene, runs, truth)
    rows = []
    for version, environment in versions.items():
        video = folder / f"{name}-{version}.mp4"
        command = sys.executable, "-P", "-m", "zoomer", "render", path, "-q", "-o", video, *part
        timed(*command, "--size", "96x54", environment=environment)  # Compiles.
        run = timed(*command, environment=environment, watch_memory=True)
        costs = run.wall, video.stat().st_size / 1e6, run.memory / 1e9
        rows.append([*costs, *quality(video, truth, scene.size, numbers)])
        planned = "" if version == "released" or film.frames else planned_seconds(path)
        print_row([name, version, *costs, *(f"{it:.2f}" for it in rows[-1][3:]), planned])
    old, new = np.array(rows)
    gains = f"{old[0] / new[0]:.2f}x", *(f"{it - 1:+.1%}" for it in new[1:3] / old[1:3])
    print_row([name, "change", *gains, *(f"{it:+.2f}" for it in new[3:] - old[3:]), ""])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=", ".join(FILMS))
    parser.add_argument("--keep", type=Path, help="A folder for the videos.")
    flags = parser.parse_args()
    print_heading("Film", "Version", "Seconds", "MB", "Peak GB", "PSNR", "VMAF", "Planned, s")
    with scratch() as folder:
        versions = environments(folder)
        for name in flags.names or FILMS:
            compare(name, FILMS[name], flags.keep or folder, versions)


if __name__ == "__main__":
    main()
