"""A film whose colours follow the beat, beside the same film with still colours.

Each is the whole command, with its encoder and its song. The path is the demo's, whose samples are
cheap. Names choose some of the rows.
"""

import os
import shutil
import sys
from pathlib import Path

from benchmarks.measure import print_heading, print_row, scratch, zoomer
from benchmarks.released import ROOT

FILM = """
version: 3
audio: song.opus
keyframes:
  - {center: [-0.75, 0], zoom: 1.3}
  - {time: 20, center: [-0.74364341, 0.13182584], zoom: 3.3e-6, rotation: 31.7}
"""
GOLD, BLOOM = "{look: gold}", "{look: gold, bloom: 0.45}"
STEPS = ", ".join(
    f"{{time: bar {bar}, value: {('gold', 'enamel')[bar % 2]}, ease: step}}" for bar in range(1, 13)
)
DISSOLVE = "color.look: [{time: bar 6, value: gold}, {time: bar 7, value: enamel}]"

# Each with the still colours that it is held to.
TRACKS = {
    "palette-steps": (GOLD, "color.offset: floor(beat) / 8"),
    "palette-flows": (GOLD, "color.offset: beat / 16"),
    "palette-pulses": (GOLD, "color.offset: 0.1 * pulse"),
    "exposure": (GOLD, "color.exposure: 0.4 * pulse"),
    "specular": (GOLD, "color.specular: 0.5 + bass"),
    "look-steps": (GOLD, f"color.look: [{STEPS}]"),
    "bloom": (BLOOM, "color.bloom: 0.2 + 0.5 * bass"),
    "three": (BLOOM, f"color.bloom: 0.2 + 0.5 * bass, color.offset: floor(bar) / 8, {DISSOLVE}"),
    "all-pulse": (
        GOLD,
        "color.offset: 0.1 * pulse, color.exposure: 0.4 * pulse, color.bloom: bass",
    ),
    "always-dissolving": (GOLD, "color.look: [{value: gold}, {time: 20, value: enamel}]"),
}


def seconds(folder: Path, color: str, tracks: str = "") -> tuple[float, float]:
    """On the clock, and of the processor."""

    (scene := folder / "film.yaml").write_text(f"{FILM}color: {color}\ntracks: {{{tracks}}}")
    zoomer("render", scene, "--frames", "330:332", "-o", folder / "compiles.mp4")
    before, run = os.times(), zoomer("render", scene, "-o", folder / "film.mp4")
    return run.wall, sum(os.times()[2:4]) - sum(before[2:4])


def main() -> None:
    print_heading("Tracks", "Still", "Moving", "Ratio", "Of processor time")
    with scratch() as folder:
        shutil.copy(ROOT / "scenes" / "song.opus", folder)
        still: dict[str, tuple[float, float]] = {}
        for name in sys.argv[1:] or TRACKS:
            color, tracks = TRACKS[name]
            still[color] = plain = still.get(color) or seconds(folder, color)
            moving = seconds(folder, color, tracks)
            ratios = (f"{a / b:.2f}" for a, b in zip(moving, plain, strict=True))
            print_row([name, plain[0], moving[0], *ratios])


if __name__ == "__main__":
    main()
