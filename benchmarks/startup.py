"""How soon the command answers, and how soon a video has its first frame. Each figure is the median
of five. Scenes may be named in place of the usual ones."""

import os
import shutil
import statistics
import sys
from pathlib import Path

from benchmarks.gpu_ceiling import discard_frames, render
from benchmarks.measure import ZOOMER, print_heading, print_row, scratch, timed, zoomer

SCENES = "seahorse", "mini-ship", "deep-145"


def first_frames(scenes: list[str], folder: Path) -> None:
    """The host's part: the GPU's kernels do nothing, as in `gpu_ceiling`. Needs Linux or macOS."""
    discard_frames(folder)
    print_heading("1080p, no real GPU", "Seconds to the first frame", "Longest pause after it")
    for scene in scenes:
        source = str(Path(scene).resolve()) if Path(scene).is_file() else scene
        outputs = (folder / f"{Path(scene).stem}-{number}.mp4" for number in range(6))
        _, *runs = (render(source, dict(os.environ), output) for output in outputs)  # One compiles.
        medians = (statistics.median(run[key] for run in runs) for key in ("before", "pause"))
        print_row([Path(scene).stem, *medians])


def main() -> None:
    with scratch() as folder:

        def still(*arguments: str, cached: bool = False) -> float:
            if not cached:
                shutil.rmtree(folder / "cache", ignore_errors=True)
            return zoomer("still", *arguments, "-o", folder / "still.png").wall

        commands = {
            "`zoomer --help`": lambda: timed(ZOOMER, "--help").wall,
            "`zoomer still`, compiling included": still,
            "`zoomer still`, kernels cached": lambda: still(cached=True),
        }
        print_heading("Command", "Seconds")
        for name, command in commands.items():
            print_row([name, statistics.median(command() for _ in range(5))])
        first_frames(sys.argv[1:] or list(SCENES), folder)


if __name__ == "__main__":
    main()
