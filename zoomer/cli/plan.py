"""`zoomer plan`"""

import json
import math
import sys
from datetime import timedelta
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from zoomer.cli import flags
from zoomer.cli.display import Display, columns
from zoomer.support.errors import InputError
from zoomer.support.options import Options, for_video

if TYPE_CHECKING:
    from zoomer.analysis import Analyzer
    from zoomer.planner import View
    from zoomer.render.compiling import Target

_DIGITS_SHOWN = 22
_LINES_AT_ONCE = 64
_MOST_PROBED_ROWS = 16


def plan(
    scene: Annotated[str, flags.scene_argument("A scene file or a shipped scene's name.")],
    picture: Annotated[
        str | None, Argument(metavar="[SHEET]", help="Where --sheet goes [output/NAME-sheet.png]")
    ] = None,
    sheet: Annotated[bool, Option("--sheet", help="Write a contact sheet of the path.")] = False,
    output: Annotated[
        str | None, Option("--output", "-o", metavar="PATH", help="The same as SHEET.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print every frame's view.")] = False,
    size: flags.Size = None,
    fps: flags.Fps = None,
    samples: flags.Samples = None,
    quality: flags.Quality = None,
    look: flags.Look = None,
    palette: flags.Palette = None,
    duration: flags.Duration = None,
    audio: flags.Audio = None,
    no_reuse: flags.NoReuse = False,
    backend: flags.Backend = "auto",
    precision: flags.Floats = "auto",
    quiet: flags.Quiet = False,
) -> None:
    """Check a scene, and show its path and what it will cost."""
    from zoomer.analysis import Analyzer
    from zoomer.jobs.sound import describe_sound
    from zoomer.reference.budget import limit_note
    from zoomer.render.advice import advise
    from zoomer.render.compiling import choose_target, picture_format

    if picture and flags.is_picture(scene) and not flags.is_picture(picture):  # --sheet SHEET SCENE
        scene, picture = picture, scene
    if picture and (output or not sheet):
        raise InputError(f"{picture}: plan takes one scene, and after --sheet one picture")
    with Display(quiet) as display:
        styles = {
            "fps": fps,
            "look": look,
            "palette": palette,
            "duration": duration,
            "audio": audio,
        }
        shown = flags.apply_flags(
            flags.open_scene(scene, display), size, samples, quality, **styles
        )
        sound = describe_sound(shown)
        if sheet := sheet or bool(output):
            from zoomer.gallery.sheets import write_contact_sheet

            path = flags.destination(output or picture, f"{shown.name}-sheet.png")
            write_contact_sheet(shown, path, display)
        planned = Analyzer(shown, display)
        if as_json:
            if note := limit_note(shown):
                display.note(note)
            _print_json(planned, display)
        else:
            options = Options(backend=backend, precision=precision, reuse=not no_reuse)
            target = choose_target(for_video(options), picture_format(shown))
            target.announce(planned.outline(range(len(planned))), display)
            display.print("\n".join([_heading(planned), *_keyframe_table(planned), ""]))
            display.print(_cost(planned, target))
        if sound:
            display.print(f"sound    {sound}", sys.stderr if as_json else None)
        advise(planned, range(len(planned)), display)
        if sheet:
            display.print(f"sheet    {path}", sys.stderr if as_json else None)


def _has_counts(planned: "Analyzer") -> bool:
    from zoomer.scene import family_of

    return family_of(planned.scene.fractal).has_counts


def _print_json(planned: "Analyzer", display: Display) -> None:
    """A frame a line, as they come: a long deep path is too large to build first."""
    is_stretched = any(keyframe.stretch != 1 for keyframe in planned.scene.keyframes)
    lines = ['{"frames": [']
    for index, view in enumerate(planned, start=1):
        real, imaginary, zoom = planned.camera.decimals(view)
        frame = {"time": float(view.time), "center": [real, imaginary], "zoom": zoom}
        frame |= {"rotation": view.rotation, "maxiter": view.maxiter}
        if is_stretched:
            frame |= {"stretch": view.stretch, "stretch_angle": view.stretch_angle}
        if len(lines) == _LINES_AT_ONCE:
            display.print("\n".join(lines))
            lines.clear()
        lines.append(json.dumps(frame) + "," * (index < len(planned)))
    display.print("\n".join([*lines, "]}"]))


def _heading(planned: "Analyzer") -> str:
    scene = planned.scene
    return (
        f"{scene.title or scene.name}: {scene.size[0]}x{scene.size[1]}, {len(planned):,} frames "
        f"({float(planned.camera.duration):g} s at {scene.fps} fps), "
        f"{scene.samples} samples a pixel\n"
    )


def _keyframe_table(planned: "Analyzer") -> list[str]:
    rows: list[tuple[str, ...]] = [("time", "zoom", "rotation", "maxiter", "center")]
    keyframes = planned.scene.keyframes
    view_at = planned.at if len(keyframes) <= _MOST_PROBED_ROWS else planned.camera.at
    rows += (_row(planned, view_at(keyframe.time)) for keyframe in keyframes)
    if not _has_counts(planned):
        rows = [(*row[:3], row[4]) for row in rows]
    return columns(rows)


def _row(planned: "Analyzer", view: "View") -> tuple[str, str, str, str, str]:
    from decimal import Decimal

    *center, zoom = planned.camera.decimals(view)
    short = (
        text if len(text) <= _DIGITS_SHOWN else f"{text[:_DIGITS_SHOWN]}..." for text in center
    )
    return (
        f"{float(view.time):g}",
        f"{Decimal(zoom):.3g}",
        f"{view.rotation:g}",
        f"{view.maxiter:,}" if view.maxiter else "auto",
        ", ".join(short),
    )


def _cost(planned: "Analyzer", target: "Target") -> str:
    from zoomer.jobs.forecast import forecast

    expected = forecast(planned, target)
    cost, timed = expected.cost, expected.measurement
    unshared = planned.scene.samples * math.prod(planned.scene.size) * len(planned)
    samples = f"samples  about {cost.added.sum():.2g} ({unshared:.2g} without reuse)\n"
    return (
        f"timed    {timed.samples:.2g} samples of {timed.views} view{'s' * (timed.views > 1)} in "
        f"{timed.seconds:.2g} s, on {target.backend.description}; "
        f"float{32 if target.single else 64}\n"
        f"{samples if _has_counts(planned) else ''}"
        f"time     about {timedelta(seconds=math.ceil(expected.seconds))} at that speed, "
        f"with {expected.encoder}\n"
        f"memory   about {cost.memory / 1e9:.1f} GB"
    )
