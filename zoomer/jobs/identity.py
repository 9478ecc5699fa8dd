"""Keys that change whenever the pixels would."""

from dataclasses import replace
from functools import cache

from zoomer import __version__
from zoomer.cache import digest
from zoomer.files import shipped
from zoomer.options import Options
from zoomer.palettes import find_palette
from zoomer.render.renderer import Renderer
from zoomer.scene import Scene, dump_scene

_LAYOUT_VERSION = 1  # Of the work folder.


@cache
def build() -> str:
    """zoomer's version, and that of its kernels."""
    sources = sorted(p for p in shipped("kernels").rglob("*") if p.suffix in (".h", ".cpp", ".cu"))
    return f"{__version__}+{digest(*(path.read_text('ascii') for path in sources))[:8]}"


def settled(options: Options, renderer: Renderer) -> Options:
    """`options`, with what `auto` has come to mean."""
    return replace(
        options,
        backend="cpu" if renderer.backend.name == "cpu" else "cuda",
        precision="single" if renderer.single else "double",
    )


def work_key(scene: Scene, options: Options, *others: object) -> str:
    """For settled options. The sound and the title are added last, so they may change freely."""
    palette = scene.color.palette
    return digest(
        f"{_LAYOUT_VERSION} {build()} {options.backend} {options.precision} {options.reuse}",
        dump_scene(scene.model_copy(update={"audio": None, "title": ""})),
        repr(palette and find_palette(palette)),
        *map(str, others),
    )
