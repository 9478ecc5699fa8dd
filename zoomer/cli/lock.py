"""`zoomer lock`"""

import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from zoomer.cli import flags
from zoomer.cli.display import Display
from zoomer.support.errors import InputError

if TYPE_CHECKING:
    from zoomer.scene import Scene


def lock(
    scene: Annotated[str, flags.scene_argument("A scene, location, picture or video.")],
    output: Annotated[
        Path | None, Option("--output", "-o", help="The .yaml scene to write [standard output]")
    ] = None,
    quiet: flags.Quiet = False,
) -> None:
    """Write a scene's fitted colours into it, so that they stay."""
    from zoomer.analysis.locking import has_loose_colors, locked
    from zoomer.encoder.file_access import check_destination
    from zoomer.support.files import save_text

    if output and output.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{output}: a scene is written as YAML; end its name in .yaml")
    with Display(quiet) as display:
        opened = flags.open_scene(scene, display)
        if output:
            flags.check_scene_output(output, opened)
            check_destination(output)
        if not has_loose_colors(opened):
            display.warn(f"{scene} has nothing to lock: no path or size changes its colours")
        done = locked(opened, display)
        text = _text_of(done, opened, (output or Path("-")).absolute().parent)
        if output:
            save_text(output, text, display)
    if output:
        print(output)
    else:
        sys.stdout.buffer.write(text.encode())  # UTF-8 in any locale.


def _text_of(done: "Scene", opened: "Scene", folder: Path) -> str:
    """The author's own text with one line changed, or else as much of it as can be kept."""
    from zoomer.explorer.saving import Original, edit_scene_text
    from zoomer.scene import dump_scene, parse_scene
    from zoomer.support.text import read_text

    if not flags.is_scene(source := opened.read_from[0]):
        return dump_scene(done, folder)
    edited = text = read_text(source, strict=True)
    if opened.lock:
        edited = text.replace(str(opened.lock), str(done.lock))
    elif done.lock:
        edited = text.removesuffix("\n") + f"\nlock: {done.lock}\n"
    with suppress(InputError):
        if dump_scene(parse_scene(edited, folder=folder), folder) == dump_scene(done, folder):
            return edited
    return edit_scene_text(Original(opened, text), done, folder)
