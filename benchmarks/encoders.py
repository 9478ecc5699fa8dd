"""Each codec's default beside its preset `medium`, on clips of composed films.

Quality is against the same frames at 16 samples.
"""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.films import quality
from benchmarks.measure import print_heading, print_row, scratch, zoomer
from benchmarks.released import ROOT
from zoomer.encoder.encoding import Encoding
from zoomer.encoder.segments import encode_segment
from zoomer.jobs.executor import define_job
from zoomer.render.pipeline import open_renderer
from zoomer.scene import Scene, load_scene, override
from zoomer.support.options import Options, for_video
from zoomer.support.pixels import NV12

SIZE, FRAMES = (960, 540), range(700, 760)
CODECS = "h264", "hevc", "vp9"  # The default of av1 is `medium`.


def clip(scene: Scene) -> list[np.ndarray]:
    renderer = open_renderer(scene, for_video(Options()), pixel_format=NV12)
    return list(map(np.array, renderer.frames(FRAMES)))


def compare(name: str, scene: Scene, folder: Path) -> None:
    truth, video, frames = folder / "truth.nv12", folder / "clip.mp4", clip(scene)
    np.array(clip(override(scene, samples=16))).tofile(truth)
    for codec in CODECS:
        default, rows = define_job(scene, video, FRAMES, Encoding(codec)).format, []
        for format in replace(default, preset="medium"), default:
            before = os.times().children_user
            encode_segment(video, frames, format, video)
            cost = os.times().children_user - before, video.stat().st_size
            rows.append([*cost, *quality(video, truth, SIZE, range(len(frames)))])
        medium, tuned = np.array(rows)
        speed, size = f"{medium[0] / tuned[0]:.1f}x", f"{tuned[1] / medium[1] - 1:+.0%}"
        print_row([name, codec, speed, size, *(f"{it:+.2f}" for it in tuned[2:] - medium[2:])])


def main() -> None:
    print_heading("Clip", "Codec", "Speed", "Size", "PSNR", "VMAF")
    with scratch() as folder:
        zoomer("new", "--seed", 2, "-o", neon := folder / "neon.yaml")
        for name, path in ("film", ROOT / "benchmarks" / "film.yaml"), ("neon", neon):
            compare(name, override(load_scene(path), size=SIZE), folder)


if __name__ == "__main__":
    main()
