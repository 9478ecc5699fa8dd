"""A composition as a scene file, with comments for whoever edits it."""

import re
from pathlib import Path

from zoomer.composer.dive import Composition
from zoomer.scene import dump_scene

_NOTES = {
    "size": "Also 720p, 4k, vertical, square or WIDTHxHEIGHT.",
    "samples": "For each pixel. More are smoother, and slower.",
    "duration": "Every time below is scaled to this. Seconds, or audio for the song's length.",
    "pace": "auto lingers where there is something new to see; steady does not.",
    "audio": "Also {file: song.mp3, start: '0:42', fade: 3}.",
    "color": "`zoomer palettes` shows other looks. offset and cycle darken each shape's ground.",
}


def commented_text(composition: Composition, heading: str, folder: Path) -> str:
    """`heading` is one line."""
    remarks = iter(composition.remarks)

    def comment(line: re.Match[str]) -> str:
        return f"  # {next(remarks)}\n{line[0]}"

    settings, key, path = dump_scene(composition.scene, folder).rpartition("\nkeyframes:\n")
    for name, note in _NOTES.items():
        settings = re.sub(rf"(?m)^(?={name}:)", f"# {note}\n", settings)
    return f"# {heading}\n{settings}{key}{re.sub('(?m)^  - time:', comment, path)}"
