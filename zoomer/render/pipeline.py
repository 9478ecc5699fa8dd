"""The whole flow from a scene to pixels: analyse, compile, execute."""

from collections.abc import Iterator

import numpy as np

from zoomer.analysis import AnyAnalyzer, analyzer_of
from zoomer.backend import Backend
from zoomer.backend.choice import HOST
from zoomer.planner import AnyPlan, Wanted
from zoomer.render.compiling import (
    CompiledPrograms,
    choose_target,
    compile_programs,
    picture_format,
)
from zoomer.render.renderer import Renderer, miniature
from zoomer.sampler.job import Outputs
from zoomer.scene import Scene
from zoomer.support.options import Options
from zoomer.support.pixels import PixelFormat, Pixels
from zoomer.support.progress import Progress, Pulses


def open_renderer(
    scene: Scene | AnyAnalyzer,
    options: Options,
    progress: Progress | None = None,
    *,
    wanted: Wanted | None = None,
    pixel_format: PixelFormat | None = None,
    backend: Backend | None = None,
    field: Outputs | None = None,
) -> Renderer:
    """One that is ready to draw what is `wanted`: as pixels, or as a `field` of raw counts.

    Without `wanted` it can draw any view of the path, and compiles only what it comes to need.
    """
    progress = progress or Progress()
    analyzer = analyzer_of(scene, progress) if isinstance(scene, Scene) else scene
    target = choose_target(options, pixel_format or picture_format(analyzer.scene), backend, field)
    outline, references = analyzer.outline(wanted or range(len(analyzer))), analyzer.references
    target.announce(outline, progress)
    if wanted:
        compile_programs(outline, target, references)  # A head start, beside the analysis.

    plan = analyzer.plan(outline.wanted, colors=not field)
    programs = compile_programs(plan, target, references) if wanted else CompiledPrograms(target)
    return Renderer(plan, programs, references, progress)


def miniatures_on_host(
    plan: AnyPlan, scene: Scene, longer_side: int, samples: int, analyzer: AnyAnalyzer
) -> Iterator[Pixels]:
    """What the plan is for, in the colours of `scene`, to be judged alike on any machine."""
    plan = plan.for_scene(miniature(scene, longer_side, samples))
    target = choose_target(Options(backend=HOST, reuse=False), picture_format(scene))
    renderer = Renderer(
        plan, CompiledPrograms(target), analyzer.references, Pulses(analyzer.progress)
    )
    if isinstance(plan.wanted, range):
        return renderer.frames(plan.wanted)
    return (np.concatenate(list(renderer.strips(plan.at(time)))) for time in plan.wanted)
