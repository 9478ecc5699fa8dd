"""`zoomer plan`"""

import math
import sys
from datetime import timedelta
from itertools import compress
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from zoomer.cli import flags
from zoomer.cli.display import Display, columns
from zoomer.support.errors import InputError
from zoomer.support.options import Options, for_video

if TYPE_CHECKING:
    from zoomer.analysis import Analyzer, AnyAnalyzer
    from zoomer.music.song import Song
    from zoomer.planner import View
    from zoomer.render.compiling import Target
    from zoomer.scene import Scene

_DIGITS_SHOWN = 22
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
    from zoomer.analysis import analyzer_of
    from zoomer.jobs.flash_preview import preview_flashes
    from zoomer.jobs.sound import describe_sound
    from zoomer.planner import Camera
    from zoomer.reference.budget import limit_note
    from zoomer.render.advice import advise
    from zoomer.render.compiling import choose_target, picture_format
    from zoomer.scene.listening import song_of_scene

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
            flags.open_scene(scene, display, audio=audio), size, samples, quality, **styles
        )
        sound, song = describe_sound(shown), song_of_scene(shown, display)
        for shot in shown.shots or [shown]:
            Camera(shot).check_tracks()
        if sheet := sheet or bool(output):
            from zoomer.gallery.contact_sheet import write_contact_sheet

            path = flags.destination(output or picture, f"{shown.name}-sheet.png")
            write_contact_sheet(shown, path, display)
        planned = analyzer_of(shown, display)
        if as_json:
            if note := limit_note(shown):
                display.note(note)
            from zoomer.cli.plan_json import print_json

            print_json(planned, song, display)
        else:
            options = Options(backend=backend, precision=precision, reuse=not no_reuse)
            target = choose_target(for_video(options), picture_format(shown))
            target.announce(planned.outline(range(len(planned))), display)
            display.print("\n".join([_heading(shown), *_keyframe_table(planned), ""]))
            display.print(_cost(planned, target))
        if sound:
            display.print(f"sound    {sound}", sys.stderr if as_json else None)
        if song:
            display.print(
                f"music    {_describe_beat(song, shown)}", sys.stderr if as_json else None
            )
        advise(planned, range(len(planned)), display)
        preview_flashes(planned, display)
        if sheet:
            display.print(f"sheet    {path}", sys.stderr if as_json else None)


def _heading(scene: "Scene") -> str:
    return (
        f"{scene.title or scene.name}: {scene.size[0]}x{scene.size[1]}, {len(scene.frames):,} "
        f"frames ({float(scene.end):g} s at {scene.fps} fps), {scene.samples} samples a pixel\n"
    )


def _keyframe_table(planned: "AnyAnalyzer") -> list[str]:
    from zoomer.scene.musical import MusicalTime, write_time

    rows: list[tuple[str, ...]] = [("shot", "time", "", "zoom", "rotation", "maxiter", "center")]
    is_short = sum(len(shot.scene.keyframes) for shot in planned.shots) <= _MOST_PROBED_ROWS
    for number, shot in enumerate(planned.shots, start=1):
        view_at = shot.at if is_short else shot.camera.at
        for time in (keyframe.time for keyframe in shot.scene.keyframes):
            cue = write_time(time) if isinstance(time, MusicalTime) else ""
            rows.append((str(number), f"{float(time):g}", cue, *_row(shot, view_at(time))))
    is_shown = [planned.scene.shots, 1, any(row[2] for row in rows), 1, 1, _has_counts(planned), 1]
    return columns([tuple(compress(row, is_shown)) for row in rows])


def _has_counts(planned: "AnyAnalyzer") -> bool:
    from zoomer.scene import family_of

    return any(family_of(shot.scene.fractal).has_counts for shot in planned.shots)


def _row(planned: "Analyzer", view: "View") -> tuple[str, str, str, str]:
    from decimal import Decimal

    *center, zoom = planned.camera.decimals(view)
    short = (
        text if len(text) <= _DIGITS_SHOWN else f"{text[:_DIGITS_SHOWN]}..." for text in center
    )
    return (
        f"{Decimal(zoom):.3g}",
        f"{view.rotation:g}",
        f"{view.maxiter:,}" if view.maxiter else "auto",
        ", ".join(short),
    )


def _cost(planned: "AnyAnalyzer", target: "Target") -> str:
    from zoomer.jobs.forecast import forecast

    shots = forecast(planned, target)
    parts = (
        (it.cost.added.sum(), it.seconds, timed.samples, timed.views, timed.seconds)
        for it in shots
        for timed in [it.measurement]
    )
    added, seconds, timed_samples, views, timed_seconds = map(sum, zip(*parts, strict=True))
    unshared = planned.scene.samples * math.prod(planned.scene.size) * len(planned)
    samples = f"samples  about {added:.2g} ({unshared:.2g} without reuse)\n"
    return (
        f"timed    {timed_samples:.2g} samples of {views} view{'s' * (views > 1)} in "
        f"{timed_seconds:.2g} s, on {target.backend.description}; "
        f"float{32 if target.single else 64}\n"
        f"{samples if _has_counts(planned) else ''}"
        f"time     about {timedelta(seconds=math.ceil(seconds))} at that speed, "
        f"with {shots[0].encoder}\n"
        f"memory   about {max(it.cost.memory for it in shots) / 1e9:.1f} GB"
    )


def _describe_beat(song: "Song", scene: "Scene") -> str:
    from zoomer.gallery.waveform import describe_tempo

    tempo = describe_tempo(song, float(scene.end) or song.seconds)
    if not song.has_beat:
        return f"{tempo}, so beat, bar and pulse follow the loudness"
    first = f"; bar 1 at {song.bars[0]:.2f} s" if song.bars else ""
    changes = ", ".join(f"{song.count('bar', time):.0f}" for time in song.sections)
    return tempo + first + f"; new sections at bar {changes}" * bool(changes)
