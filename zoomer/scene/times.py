"""All the times in a scene, wherever they stand."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

from zoomer.scene.keys import Section
from zoomer.scene.limits import LIMITS
from zoomer.scene.model import Scene
from zoomer.scene.musical import MusicalTime
from zoomer.scene.problems import Location

Move = Callable[[Location, Fraction], Fraction]
Item = TypeVar("Item", bound=Section)

_NEVER = Fraction(LIMITS.seconds)  # The end of a caption that stays.


def with_times(scene: Scene, move: Move) -> Scene:
    """But for those of its shots. A `duration` and a `fit_to` count only where they are musical."""

    def moved(item: Item, at: Location, *keys: str, musical: bool = False) -> Item:
        kind = MusicalTime if musical else Fraction
        old = {key: time for key in keys if isinstance(time := getattr(item, key), kind)}
        new = {key: move((*at, key), time) for key, time in old.items() if time != _NEVER}
        return item.model_copy(update=new)

    def each(name: str, *keys: str, musical: bool = False) -> tuple[Section, ...]:
        items = enumerate(getattr(scene, name))
        return tuple(moved(item, (name, index), *keys, musical=musical) for index, item in items)

    tracks = (
        replace(
            track,
            keys=tuple(
                key._replace(time=move(("tracks", track.path, index, "time"), key.time))
                for index, key in enumerate(track.keys)
            ),
        )
        for track in scene.tracks
    )
    lists = {
        "keyframes": each("keyframes", "time"),
        "fit_to": each("fit_to", "time", musical=True),
        "captions": each("captions", "start", "end"),
        "tracks": tuple(tracks),
    }
    return moved(moved(scene, (), "still_time"), (), "duration", musical=True).model_copy(
        update=lists
    )


def times_of(scene: Scene) -> list[tuple[Location, Fraction]]:
    found: list[tuple[Location, Fraction]] = []

    def note(location: Location, time: Fraction) -> Fraction:
        found.append((location, time))
        return time

    with_times(scene, note)
    return found


def retimed(scene: Scene, start: Fraction, scale: Fraction) -> Scene:
    """Each time that was written in seconds is multiplied by `scale`, and counts from `start`."""
    if (start, scale) == (scene.start, scene.time_scale):
        return scene

    def move(_: Location, time: Fraction) -> Fraction:
        if isinstance(time, MusicalTime):
            return time
        return min(start + (time - scene.start) / scene.time_scale * scale, _NEVER)

    moved = with_times(scene, move)
    captions = tuple(each for each in moved.captions if each.start != _NEVER)
    return moved.model_copy(update={"start": start, "time_scale": scale, "captions": captions})
