"""What the benchmarks share: timing a whole zoomer process, scenes, and tables."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from benchmarks.locations import Location

ZOOMER = str(Path(sys.executable).with_name("zoomer"))


@dataclass(frozen=True)
class Run:
    wall: float
    memory: float
    """The peak of the sum over the process and its children, in bytes; 0 unless watched."""
    output: str


@contextmanager
def scratch() -> Iterator[Path]:
    """An empty folder that also holds the cache, so that nothing is left from earlier runs."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["ZOOMER_CACHE_DIR"] = str(Path(folder, "cache"))
        yield Path(folder)


def forget_orbits() -> None:
    shutil.rmtree(Path(os.environ["ZOOMER_CACHE_DIR"], "orbits"), ignore_errors=True)


def timed(
    *command: object, watch_memory: bool = False, environment: dict[str, str] | None = None
) -> Run:
    start, peak, words = time.perf_counter(), 0, [str(word) for word in command]
    with (
        tempfile.TemporaryFile("w+", errors="replace") as output,
        subprocess.Popen(words, stdout=output, env=environment) as process,
    ):
        while watch_memory and process.poll() is None:
            peak = max(peak, _resident(process.pid))
            time.sleep(0.1)
        process.wait()
        wall = time.perf_counter() - start
        output.seek(0)
        printed = output.read()
    if process.returncode:
        raise RuntimeError(f"{command} ended with status {process.returncode}")
    return Run(wall, peak, printed)


def zoomer(*arguments: object, watch_memory: bool = False) -> Run:
    return timed(ZOOMER, *arguments, "--quiet", watch_memory=watch_memory)


def _resident(pid: int) -> int:
    with suppress(psutil.Error):
        parent = psutil.Process(pid)
        # A child that has not yet run its own program still shows its parent's memory.
        children = (p for p in parent.children(recursive=True) if p.cmdline() != parent.cmdline())
        return sum(p.memory_info().rss for p in [parent, *children])
    return 0


def keyframe_of(location: Location) -> dict[str, object]:
    stretch = {"stretch": location.stretch, "stretch_angle": location.stretch_angle}
    return {
        "center": list(location.center),
        "magnification": location.magnification,
        "maxiter": location.maxiter,
    } | (stretch if location.stretch != 1 else {})


def write_scene(path: Path, **scene: object) -> Path:
    path.write_text(json.dumps(scene), encoding="utf-8")
    return path


def print_heading(*columns: str) -> None:
    print()
    print_row(columns)
    print_row(["---"] * len(columns))


def print_row(cells: Sequence[object]) -> None:
    """A Markdown row, as docs/performance.md has them."""
    texts = (
        f"{cell:.3g}" if isinstance(cell, float) and cell < 1e3 else str(cell) for cell in cells
    )
    print("|", " | ".join(texts), "|", flush=True)
