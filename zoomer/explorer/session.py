"""What one run of the explorer holds, and the files that it writes."""

from fractions import Fraction
from pathlib import Path
from threading import Lock
from typing import Any

from zoomer.backend.choice import HOST
from zoomer.explorer.background import BackgroundRender
from zoomer.explorer.document import formulas, looks, page_scene, palettes
from zoomer.explorer.live import LiveRenderer
from zoomer.explorer.merging import Saving, describe, merge
from zoomer.explorer.saving import Original, edit_scene_text
from zoomer.explorer.songs import Songs
from zoomer.explorer.workspace import NameTaken, Workspace, free_path
from zoomer.library import api
from zoomer.locations import open_source
from zoomer.scene import LIMITS, VERSION, Scene, parse_scene, scene_from_data, shipped_scenes
from zoomer.scene.audio import audio_fields
from zoomer.scene.listening import listen
from zoomer.scene.musical import MusicalTime
from zoomer.scene.spelling import describe_value
from zoomer.scene.times import times_of, with_times
from zoomer.support.errors import InputError
from zoomer.support.files import back_up, refuse_to_replace
from zoomer.support.options import Options
from zoomer.support.progress import Progress
from zoomer.support.text import read_text

_SCENES = (".yaml", ".yml")
_RENDERS = {
    "still": (api.render_still, "picture", (".png", ".jpg", ".jpeg")),
    "video": (api.render_video, "video", (".mp4", ".mkv", ".mov", ".webm", ".gif", ".webp")),
}


class Session:
    """The open scene, the live renderers and the render under way, for one run of the server."""

    def __init__(
        self, folder: Path, scene: Scene | None, file: Path | None, options: Options
    ) -> None:
        """`file` is where `scene` came from. Without a scene, the timeline starts empty."""
        self._options, self.workspace = options, Workspace(folder)
        self._begin(scene, file)
        self.songs = Songs()
        self.renderer = LiveRenderer(options)
        self.side_renderer = LiveRenderer(Options(backend=HOST))
        """For previews and thumbnails, which must not wait for the large picture."""
        self.job: BackgroundRender | None = None
        self._writing = Lock()

    def open(self, name: str, *, shipped: bool) -> dict[str, Any]:
        """As `opening`, of another file."""
        file = shipped_scenes().get(name) if shipped else self.workspace.source(name)
        if not file:
            raise InputError(f"there is no shipped scene {describe_value(name)}")
        scene, warnings = open_source(file)
        with self._writing:
            self._begin(scene, file)
            return self.opening() | {"warnings": warnings}

    def _begin(self, scene: Scene | None, file: Path | None) -> None:
        if scene and scene.shots:
            raise InputError(
                f"{scene.name}: shots: the explorer edits one shot; give that a file of its own, "
                "name it in the film with 'scene:', and open it"
            )
        self._is_blank = scene is None
        scene = scene or scene_from_data({"version": VERSION, "keyframes": [formulas()[0]["home"]]})
        is_text = file and file.suffix.lower() in (*_SCENES, ".json")
        text = read_text(file, LIMITS.file_bytes, strict=True) if file and is_text else None
        self.original = Original(scene, text)
        self._file = file and file.resolve()
        self.workspace.allow_files_of(scene)
        self._name = self._name_to_save(scene, file)

    def opening(self) -> dict[str, Any]:
        return page_scene(self.original.scene, self.workspace.folder) | {
            "blank": self._is_blank,
            "name": self._name,
            "formulas": formulas(),
            "palettes": palettes(),
            "looks": looks(),
            "backend": self.renderer.backend.description,
        }

    def save(self, scene: Scene, name: str, *, overwrite: bool) -> dict[str, str]:
        """The file's name, and that of a copy of the old one if any of that was lost."""
        with self._writing:
            path = self.workspace.target(name, _SCENES, overwrite=True)
            scene = _timed_as(self.original.scene, scene)
            text, losses = self._saving(scene, path)
            if losses and not overwrite:
                raise NameTaken(
                    f"{self.workspace.name_of(path)} would lose {'; and '.join(losses)}."
                )
            kept = self.workspace.name_of(back_up(path)) if losses else None
            self._name = self.workspace.write(
                path, lambda partial: partial.write_text(text, "utf-8"), overwrite=path.exists()
            )
            self.original = Original(scene.model_copy(update={"folder": path.parent}), text)
            self._file, self._is_blank = self.workspace.folder / self._name, False
            return {"name": self._name} | ({"kept": kept} if kept else {})

    def _saving(self, scene: Scene, path: Path) -> Saving:
        if not path.exists():
            return Saving(edit_scene_text(self.original, scene, path.parent), [])
        try:
            on_disk = read_text(path, LIMITS.file_bytes, strict=True)
            if path == self._file:
                return merge(self.original.scene, scene, on_disk, path.parent)
            held = f"another scene, {describe(parse_scene(on_disk, folder=path.parent))}"
        except InputError:
            on_disk, held = "", "all that it holds"
        text = edit_scene_text(self.original, scene, path.parent)
        return Saving(text, [held] * (text != on_disk))

    def render(self, kind: str, scene: Scene, name: str, *, overwrite: bool) -> BackgroundRender:
        render, task, suffixes = _RENDERS[kind]

        def work(progress: Progress) -> str:
            def writer(partial: Path) -> None:
                render(scene, partial, options=self._options, progress=progress)  # type: ignore[operator]

            return self.workspace.write(path, writer, overwrite=overwrite)

        with self._writing:
            if self.job and self.job.running:
                raise InputError("A render is under way; wait for it, or cancel it.")
            path = self.workspace.target(name, suffixes, overwrite=True)
            refuse_to_replace([*scene.input_files, *filter(None, [self._file])], path)
            self.workspace.target(name, suffixes, overwrite=overwrite)
            self.job = BackgroundRender(self.workspace.name_of(path), task, work)
            return self.job

    def result(self) -> Path:
        """The file that the last render wrote."""
        if not (self.job and self.job.status["state"] == "done"):
            raise InputError("Nothing has been rendered yet.")
        return self.workspace.source(self.job.status["name"])

    def stop_job(self) -> None:
        if self.job:
            self.job.stop()

    def _name_to_save(self, scene: Scene, file: Path | None) -> str:
        folder = self.workspace.folder
        if file and file.suffix.lower() in _SCENES and file.resolve().is_relative_to(folder):
            return self.workspace.name_of(file.resolve())
        return free_path(folder / f"{scene.name}.yaml").name


def _timed_as(known: Scene, scene: Scene) -> Scene:
    """The page has real times. While the length holds, the file keeps those that it scales.
    While the song does, a time that has not moved stays on its beat."""
    if all(getattr(known, name) == getattr(scene, name) for name in audio_fields(None)):
        cues: dict[object, Fraction] = {
            (at[0], it): it for at, it in times_of(known) if isinstance(it, MusicalTime)
        }
        scene = with_times(scene, lambda at, time: cues.get((at[0], time), time))
        scene = listen(scene.model_copy(update={"heard": known.heard}))
    lengths = {(each.duration, each.keyframes[-1].time) for each in (known, scene)}
    is_held = known.held_until and not scene.duration and scene.end is known.keyframes[-1].time
    timing = {name: getattr(known, name) for name in ("duration", "time_scale", "held_until")}
    return scene.model_copy(update=timing) if len(lengths) == 1 or is_held else scene
