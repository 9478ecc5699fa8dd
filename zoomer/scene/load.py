"""From a file, text or data to a checked scene."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from zoomer.scene.checks import conflicts, non_empty
from zoomer.scene.document import Document, Unreadable, document_from_data, document_from_text
from zoomer.scene.duration import lay_out
from zoomer.scene.explain import explain
from zoomer.scene.families import Keys
from zoomer.scene.limits import LIMITS
from zoomer.scene.listening import lacks_its_beat
from zoomer.scene.model import OF_THE_FILM, Scene, SceneFile
from zoomer.scene.paths import NO_FILES, file_beside, is_file, shipped_scenes
from zoomer.scene.problems import Location, Problem, Problems, located, refusal
from zoomer.scene.resolving import resolve, resolve_film
from zoomer.scene.shots import film_conflicts, shot_file, shot_keys
from zoomer.scene.spelling import describe_value, nearest
from zoomer.scene.traps import cut_texts, stops
from zoomer.support.errors import InputError
from zoomer.support.files import as_on_disk
from zoomer.support.text import read_text

Warn = Callable[[str], object]


def load_scene(source: str | Path, warn: Warn | None = None, audio: Path | None = None) -> Scene:
    """Load a file, or a shipped scene by a name such as `seahorse` or `classic/bands`. Other
    `audio` takes the place of its own, which it then need not have."""
    path = find_scene(source)
    text = read_text(path, LIMITS.file_bytes, strict=True)
    return _load(lambda: document_from_text(text), path.stem, path.parent, str(path), warn, audio)


def parse_scene(
    text: str,
    *,
    name: str = "scene",
    folder: Path | None = None,
    source: str | None = None,
    warn: Warn | None = None,
) -> Scene:
    """Read YAML or JSON. Files are looked for in `folder`; errors begin with `source` or `name`.

    `warn` hears of whatever is allowed but looks like a mistake.
    """
    return _load(lambda: document_from_text(text), name, folder, source or name, warn)


def scene_from_data(
    data: Mapping[str, Any],
    *,
    name: str = "scene",
    folder: Path | None = None,
    source: str | None = None,
) -> Scene:
    """As `parse_scene`, from dicts and lists. A number may be text or any Python number."""
    return _load(lambda: document_from_data(data), name, folder, source or name)


def find_scene(source: str | Path) -> Path:
    """A file of the user's own comes before a shipped scene of the same name."""
    for path in map(as_on_disk, (Path(source), Path(f"{source}.yaml"))):
        if is_file(path):
            return path
    scenes = shipped_scenes()
    name = Path(source).as_posix().lower().removeprefix("scenes/").removesuffix(".yaml")
    if name in scenes:
        return scenes[name]
    raise InputError(f"{source}: no such scene file; {_other_names(name, scenes)}")


def _other_names(name: str, scenes: Mapping[str, Path]) -> str:
    in_a_folder = (other for other in scenes if other.endswith(f"/{name}"))
    if guess := next(in_a_folder, None) or nearest(name, scenes):
        return f"did you mean the shipped scene {guess}?"
    return f"give a path, or a shipped scene: {', '.join(scenes)}"


def _load(
    read: Callable[[], Document],
    name: str,
    folder: Path | None,
    source: str,
    warn: Warn | None = None,
    audio: Path | None = None,
) -> Scene:
    folder = folder.absolute() if folder and folder is not NO_FILES else folder
    document = _document(read, source)
    keys, replaced = document.data, list[Path]()
    if audio:
        own = non_empty(keys.get("audio")) or {"file": keys.get("audio")}
        keys = keys | {"audio": {"file": audio, "fade": own.get("fade")}}
        with suppress(ValueError):  # No output may take its place either.
            replaced.append(file_beside(own.get("file"), folder))
    written = _validate(document, keys, folder, source)
    home, paths = None if folder is NO_FILES else folder, [written.keyframes]
    try:
        if written.shots:
            shots, files = zip(*_shots(written, keys, name), strict=True)
            scene, paths = resolve_film(written, shots, name, home), [it.keyframes for it in files]
        else:
            scene = resolve(written, name, home)
        scene = lay_out(scene.model_copy(update={"read_from": tuple(replaced)}))
    except Problems as error:
        raise refusal(source, error.problems, document.lines) from None
    if warn:
        traps = [*cut_texts(document.comments, ()), *lacks_its_beat(scene)]
        for index, (path, shot) in enumerate(zip(paths, scene.shots or [scene], strict=True)):
            at: Location = ("shots", index) if scene.shots else ()
            traps += (problem.inside(*at) for problem in stops(path, shot.keyframes))
        for line in str(refusal(source, traps, document.lines)).splitlines():
            warn(line)
    return scene


def _document(read: Callable[[], Document], source: str) -> Document:
    try:
        document = read()
    except Unreadable as error:
        raise refusal(source, error.problems, {}) from None
    if not isinstance(data := document.data, dict):
        problem = Problem((), f"expected a scene with 'keyframes:', not {describe_value(data)}")
        raise refusal(source, [*document.problems, problem], document.lines)
    # `x-` keys are the user's own, to hang anchors on; `$schema` is the editor's.
    document.data = {k: v for k, v in data.items() if not k.startswith(("x-", "$schema"))}
    return document


def _validate(
    document: Document,
    keys: Keys,
    folder: Path | None,
    source: str,
    problems: list[Problem] | None = None,
) -> SceneFile:
    """`problems` stand in for those that the keys have with each other."""
    if problems is None:
        is_film = "shots" in non_empty(keys)
        problems = list(film_conflicts(non_empty(keys)) if is_film else conflicts(keys))
    try:
        written = SceneFile.model_validate(keys, context={"folder": folder})
    except ValidationError as error:
        problems = [*explain(error), *problems]
    if problems or document.problems:
        cut = cut_texts(document.comments, problems)
        raise refusal(source, [*document.problems, *problems, *cut], document.lines)
    return written


def _shots(film: SceneFile, keys: Keys, name: str) -> list[tuple[Scene, SceneFile]]:
    """Each with the keys that it comes to have."""
    shots, read = [], cache(_named_scene)
    for index, (own, own_keys) in enumerate(zip(film.shots, keys["shots"], strict=True)):
        with located("shots", index):
            named, named_keys = read(own.scene) if own.scene else (None, {})
            if named and (problems := list(conflicts(shot_keys(keys, named_keys, own_keys)))):
                raise Problems(problems)
            written = shot_file(film, named, own)
            shot = resolve(written, f"{name}, shot {index + 1}", None, film.tracks)
        place = {"is_shot": True, "dissolve": own.dissolve}
        shots.append(
            (shot.model_copy(update=place | {"read_from": (own.scene,) * bool(named)}), written)
        )
    return shots


def _named_scene(path: Path) -> tuple[SceneFile, Keys]:
    """Its size, rate and sound are left unread."""
    try:
        text = read_text(path, LIMITS.file_bytes, strict=True)
        document = _document(lambda: document_from_text(text), str(path))
        keys = {key: value for key, value in document.data.items() if key not in OF_THE_FILM}
        if "shots" in keys:
            raise InputError(f"{path.name} has shots of its own; copy them into this list")
        return _validate(document, keys, path.parent, str(path), []), keys
    except InputError as error:
        raise Problems([Problem(("scene",), str(error))]) from None
