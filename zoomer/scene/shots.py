"""What a shot takes from its film, and which shots a moment shows."""

from bisect import bisect_right
from collections.abc import Iterator
from fractions import Fraction

from zoomer.scene.checks import conflicts, non_empty
from zoomer.scene.color import Color
from zoomer.scene.families import Keys
from zoomer.scene.fractal import Fractal
from zoomer.scene.keys import Section
from zoomer.scene.limits import LIMITS
from zoomer.scene.model import OF_THE_FILM, Scene, SceneFile, ShotFile
from zoomer.scene.problems import Problem

_NOT_INHERITED = "duration", "captions", "tracks", "fade", "loop", "keyframes", "shots"
_MERGED: dict[str, type[Section]] = {"fractal": Fractal, "color": Color}  # Key by key.

KEPT_BY_THE_FILM = frozenset(("version", *OF_THE_FILM, *_NOT_INHERITED))
"""Its other keys only stand for those of its shots."""


def shot_keys(film: Keys, *overriding: Keys) -> Keys:
    """A shot's own keys override those of the scene that it names, and those the film's."""
    keys = {key: value for key, value in film.items() if key not in _NOT_INHERITED}
    for more in map(non_empty, overriding):
        sections = (key for key in _MERGED if key in keys and key in more)
        keys |= more | {key: non_empty(keys[key]) | non_empty(more[key]) for key in sections}
    return keys


def shot_file(film: SceneFile, named: SceneFile | None, own: ShotFile) -> SceneFile:
    """As `shot_keys`, once they are read. A scene that is named keeps its version."""
    theirs = _given(named) | {"version": named.version} if named else {}
    keys = shot_keys(_given(film), theirs, _given(own))
    keys |= {key: kind.model_construct(**keys.get(key, {})) for key, kind in _MERGED.items()}
    unwanted = {"scene", "dissolve", *OF_THE_FILM} - {"size", "fps", "samples"}
    return SceneFile.model_construct(**{k: v for k, v in keys.items() if k not in unwanted})


def _given(section: Section) -> Keys:
    """The sections that are merged become keys as well."""
    keys = {key: getattr(section, key) for key in section.model_fields_set}
    return keys | {key: _given(keys[key]) for key in _MERGED if isinstance(keys.get(key), Section)}


def film_conflicts(film: Keys) -> Iterator[Problem]:
    """As `conflicts`. A shot that names a scene is checked once that is read."""
    if "keyframes" in film:
        yield Problem(("keyframes",), "cannot go with shots; make them one of the shots")
    if not isinstance(entries := film["shots"], list | tuple) or len(entries) > LIMITS.shots:
        return  # The model reports it.
    if not entries:
        yield Problem(("shots",), "needs at least one entry, such as '- {scene: other.yaml}'")
    for index, shot in enumerate(map(non_empty, entries)):
        problems = [] if "scene" in shot else list(conflicts(shot_keys(film, shot)))
        for key in sorted(shot.keys() & OF_THE_FILM & ShotFile.model_fields.keys()):
            problems.append(Problem((key,), "is the whole film's; move it to the top level"))
        if "dissolve" in shot and not index:
            message = "the first shot has none before it; to begin from black, write 'fade: 1'"
            problems.append(Problem(("dissolve",), message))
        yield from (problem.inside("shots", index) for problem in problems)


def shares_at(film: Scene, time: Fraction) -> list[tuple[int, float]]:
    """The shots that show, by their index. Two overlap in a dissolve."""
    shots = film.shots
    index = max(0, bisect_right(shots, time, key=lambda shot: shot.start) - 1)
    if not index or time >= shots[index - 1].end:
        return [(index, 1.0)]
    share = float((time - shots[index].start) / shots[index].dissolve)
    return [(index - 1, 1 - share), (index, share)] if share else [(index - 1, 1.0)]


def main_shot(film: Scene, time: Fraction) -> int:
    """The one that shows most."""
    return max(reversed(shares_at(film, time)), key=lambda pair: pair[1])[0]


def shot_at(film: Scene, time: Fraction) -> Scene:
    """A scene without shots is its own."""
    return film.shots[main_shot(film, time)] if film.shots else film


def with_each_shot(scene: Scene, changes: Keys) -> Scene:
    """The film changes too."""
    shots = tuple(shot.model_copy(update=changes) for shot in scene.shots)
    return scene.model_copy(update=changes | {"shots": shots})


def with_all_captions(film: Scene) -> Scene:
    """A shot's captions end with it."""
    own = (
        caption.model_copy(update={"end": min(caption.end, shot.end)})
        for shot in film.shots
        for caption in shot.captions
        if caption.start < shot.end
    )
    return film.model_copy(update={"captions": (*film.captions, *own)}) if film.shots else film
