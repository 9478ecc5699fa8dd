"""`zoomer plan --json`"""

import json
from collections.abc import Iterator
from itertools import islice
from typing import Any

from zoomer.analysis import Analyzer, AnyAnalyzer
from zoomer.cli.display import Display
from zoomer.music.song import Song
from zoomer.planner import View
from zoomer.planner.tracks import Dissolve
from zoomer.scene.dump import plain_value
from zoomer.scene.shots import main_shot
from zoomer.scene.tracks import Track

Keys = dict[str, Any]

_LINES_AT_ONCE = 64


def print_json(planned: AnyAnalyzer, song: Song | None, display: Display) -> None:
    """A frame a line, as they come: a long deep path is too large to build first."""
    scene, lines = planned.scene, _frame_lines(planned)
    display.print('{"frames": [')
    while some := list(islice(lines, _LINES_AT_ONCE)):
        display.print("\n".join(some))
    lists: Keys = {
        name: [
            time for time in getattr(song, name, ()) if time <= float(scene.end) or not scene.end
        ]
        for name in ("beats", "bars", "sections")
    }
    lists["keyframes"] = [
        _place(planned, index, shot.camera.at(keyframe.time))
        for index, shot in enumerate(planned.shots)
        for keyframe in shot.scene.keyframes
    ]
    members = (f"{json.dumps(name)}: {json.dumps(values)}" for name, values in lists.items())
    display.print("],\n" + ",\n".join(members) + "}")


def _frame_lines(planned: AnyAnalyzer) -> Iterator[str]:
    scene = planned.scene
    is_stretched = any(k.stretch != 1 for shot in planned.shots for k in shot.scene.keyframes)
    for count, view in enumerate(planned, start=1):
        frame = _place(planned, index := main_shot(scene, view.time), view)
        frame["maxiter"] = view.maxiter
        if is_stretched:
            frame |= {"stretch": view.stretch, "stretch_angle": view.stretch_angle}
        frame["tracks"] = _tracks(planned.shots[index], view)
        yield json.dumps(frame, default=str) + "," * (count < len(planned))


def _place(planned: AnyAnalyzer, shot: int, view: View) -> Keys:
    real, imaginary, zoom = planned.shots[shot].camera.decimals(view)
    keys = {"time": float(view.time), "center": [real, imaginary], "zoom": zoom}
    return keys | {"rotation": view.rotation} | ({"shot": shot} if planned.scene.shots else {})


def _tracks(shot: Analyzer, view: View) -> Keys:
    def written(track: Track, value: Any) -> object:
        if isinstance(value, Dissolve):
            ends = {"from": written(track, value.before), "to": written(track, value.after)}
            return ends | {"share": value.share}
        if isinstance(value, int | float):
            return value
        return plain_value(track.value_type.write(value), shot.scene.folder)

    animation = shot.camera.animation
    values = animation.values(view.time, view.zoom) if animation else {}
    return {track.path: written(track, values[track.path]) for track in shot.scene.all_tracks}
