"""Brings a gallery's folder up to date."""

import math
from pathlib import Path

from PIL import Image

from zoomer.api import render_image, render_still
from zoomer.backend.choice import open_backend
from zoomer.encoder.destination import check_destination, writing
from zoomer.errors import InputError
from zoomer.gallery.contact import miniature
from zoomer.gallery.exhibits import FILES, Exhibit
from zoomer.gallery.manifest import Manifest
from zoomer.gallery.page import page_text
from zoomer.jobs.identity import work_key
from zoomer.options import Options
from zoomer.progress import Progress
from zoomer.scene import carried_text

_THUMBNAIL_SIDE = 880
_MOST_PIXELS_READ = 40_000_000  # A poster's thumbnail is cheaper to render than to shrink.


class Site:
    def __init__(self, folder: Path, options: Options) -> None:
        self._folder, self._options = folder, options
        self.page = folder / "index.html"
        check_destination(self.page)
        self._manifest = Manifest(folder)
        for path in (self.page, folder / FILES):
            if path.exists() and not self._manifest.path.exists():
                raise InputError(f"{path} is not a gallery's; move it, or choose another -o")
        if options.backend == "cuda":
            open_backend(options.backend)  # Without a GPU, fail once and not for each scene.

    def update(
        self, exhibits: list[Exhibit], title: str, progress: Progress
    ) -> dict[str, Exception]:
        """The page shows all the scenes that rendered. Gives the errors of the others."""
        failures = {}
        for done, exhibit in enumerate(exhibits, start=1):
            try:
                self._refresh(exhibit, progress)
            except Exception as error:
                failures[exhibit.source] = error
            progress.advance("gallery", done, len(exhibits))
        shown = [exhibit for exhibit in exhibits if exhibit.source not in failures]
        _write_text(self.page, page_text(title, shown))
        self._manifest.keep_only({exhibit.slug for exhibit in exhibits})
        return failures

    def _refresh(self, exhibit: Exhibit, progress: Progress) -> None:
        text = carried_text(exhibit.scene)
        key = work_key(exhibit.scene, self._options, text)
        if self._manifest.is_current(exhibit.slug, key):
            return
        progress.note(f"Rendering {exhibit.source}")
        picture, thumbnail, scene = (self._folder / name for name in exhibit.files)
        self._manifest.claim(exhibit.slug)
        render_still(exhibit.scene, picture, options=self._options, progress=progress)
        with writing(thumbnail) as partial:
            self._thumbnail(exhibit, picture, progress).save(partial, quality=88, subsampling=0)
        _write_text(scene, text)
        self._manifest.record(exhibit.slug, key)

    def _thumbnail(self, exhibit: Exhibit, picture: Path, progress: Progress) -> Image.Image:
        if math.prod(exhibit.scene.size) > _MOST_PIXELS_READ:
            small = miniature(exhibit.scene, _THUMBNAIL_SIDE, samples=9)
            return Image.fromarray(render_image(small, options=self._options, progress=progress))
        with Image.open(picture) as opened:
            image = opened.convert("RGB")
        image.thumbnail((_THUMBNAIL_SIDE, _THUMBNAIL_SIDE), Image.Resampling.LANCZOS)
        return image


def _write_text(path: Path, text: str) -> None:
    with writing(path) as partial:
        partial.write_text(text, encoding="utf-8", errors="replace")
