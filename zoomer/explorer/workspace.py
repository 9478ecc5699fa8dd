"""The folder that the explorer was started in, beyond which the page can reach nothing."""

import os
import re
import shutil
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from itertools import count, islice
from pathlib import Path

from zoomer.encoder.file_access import work_folder
from zoomer.palettes import split_entry
from zoomer.scene import Scene, scene_from_data
from zoomer.scene.document import Unreadable, document_from_data
from zoomer.scene.logo import EMBEDDED
from zoomer.scene.paths import is_file
from zoomer.scene.spelling import canonical_path, describe_value
from zoomer.support.errors import InputError
from zoomer.support.files import as_on_disk, commit, partial_file

_MOST_LOOKED_AT = 5000


class NameTaken(InputError):
    """A file of this name exists, and the user has not agreed to replace it."""


class Workspace:
    """Checks every file name that the page sends, and writes its files."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self._chosen: set[Path] = set()

    def allow_files_of(self, opened: Scene) -> None:
        """Whoever wrote the scene also chose its files."""
        self._chosen |= {file.resolve() for file in opened.named_files}

    def source(self, name: str) -> Path:
        """A file to read."""
        self._check_inside(name, path := self._resolve(name))
        if _is_hidden(path.relative_to(self.folder)) or not is_file(path):
            raise InputError(f"there is no file {describe_value(name)}")
        return path

    def listing(self) -> list[str]:
        """The shallowest files first. A home folder is too large to go through."""
        names, folders, budget = list[str](), deque([self.folder]), _MOST_LOOKED_AT
        while folders and budget:
            with suppress(OSError), os.scandir(folders.popleft()) as entries:
                paths = sorted(Path(each) for each in islice(entries, budget))
                budget -= len(paths)
                plain = [path for path in paths if path.name[0] != "." and not path.is_symlink()]
                folders += filter(Path.is_dir, plain)
                names += map(self.name_of, plain)
        return [name for name in names if name.isprintable()]

    def scene(self, data: object) -> Scene:
        """Files are checked first, since reading a scene opens them and suggests their names."""
        if not isinstance(data, dict):
            raise InputError(f"expected a scene, not {describe_value(data)}")
        for name in _file_names(data):
            plain = name.strip().replace("\\", "/")
            file = plain.rpartition("#")[0] if split_entry(plain)[1] else plain
            if self._resolve(file) not in self._chosen:
                for path in map(self._resolve, (plain, file)):
                    self._check_inside(name, path)
        return scene_from_data(data, folder=self.folder)

    def target(self, name: str, suffixes: tuple[str, ...], *, overwrite: bool) -> Path:
        path = self._resolve(name.strip())
        self._check_inside(name, path)
        if _is_hidden(path.relative_to(self.folder)):
            raise InputError(
                f"{describe_value(name)} is hidden; choose a name without a leading dot"
            )
        if path.suffix.lower() not in suffixes:
            raise InputError(f"{describe_value(name)} must end in one of {' '.join(suffixes)}")
        if path.is_dir():
            raise InputError(f"{describe_value(name)} is a folder; choose another name")
        if path.exists() and not overwrite:
            raise NameTaken(f"{self.name_of(path)} already exists.")
        return path

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.folder).as_posix()

    def write(self, path: Path, writer: Callable[[Path], object], *, overwrite: bool) -> str:
        """Returns the file's name, which is numbered if another took it during the work."""
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial_file(path.parent, path.suffix) as partial:
            try:
                writer(partial)
            finally:
                shutil.rmtree(work_folder(partial), ignore_errors=True)
            return self.name_of(commit(partial, path if overwrite else free_path(path)))

    def _resolve(self, name: str) -> Path:
        # On Windows, even looking at a share's path would contact its host.
        if not name or re.search(r"^[/\\]{2}|[\x00-\x1f\ud800-\udfff]", name):
            raise InputError(f"{name[:40]!a} is not a file name")
        try:
            return as_on_disk(self.folder / name).resolve()
        except (OSError, RuntimeError) as error:  # Links in a circle.
            raise InputError(f"{describe_value(name)} is not a usable file name") from error

    def _check_inside(self, name: str, path: Path) -> None:
        if not path.is_relative_to(self.folder):
            raise InputError(
                f"{describe_value(name)} is outside the folder that the explorer started in"
            )


def _is_hidden(relative: Path) -> bool:
    return any(part.startswith(".") for part in relative.parts)


def free_path(path: Path) -> Path:
    numbered = (path.with_stem(f"{path.stem}-{n}") if n > 1 else path for n in count(1))
    return next(other for other in numbered if not os.path.lexists(other))


def _file_names(data: object) -> list[str]:
    """Under whichever spelling of their keys."""
    try:
        keys = document_from_data(data).data
    except Unreadable:
        return []  # Reading the scene fails in the same way, before it opens anything.
    if "shots" in keys:
        raise InputError("shots: the explorer edits one shot at a time")
    tracks = keys["tracks"] if isinstance(keys.get("tracks"), dict) else {}
    palettes = [it for path, it in tracks.items() if canonical_path(path) == "color.palette"]
    images = _values_of(keys.get("captions"), "image")
    names = [
        *(keys.get(key) for key in ("audio", "font")),
        *_values_of(keys.get("audio"), "file", "beats"),
        *_values_of(keys.get("color"), "palette"),
        *(name for track in palettes for name in _values_of(track, "value")),
        *(name for name in images if not str(name).startswith(EMBEDDED)),
    ]
    return [name for name in names if isinstance(name, str) and name.strip()]


def _values_of(sections: object, *keys: str) -> list[object]:
    """In one section, or in a list of them."""
    listed = sections if isinstance(sections, tuple) else [sections]
    return [each.get(key) for each in listed if isinstance(each, dict) for key in keys]
