"""The second stage: from a plan to the programs that will draw it on a back end."""

from dataclasses import dataclass, replace

import numpy as np

from zoomer.backend import Backend, Program
from zoomer.backend.choice import open_backend
from zoomer.color.modes import outputs_for
from zoomer.color.programs import color_programs
from zoomer.planner import AnyPlan, Plan, View
from zoomer.reference import References
from zoomer.reference.budget import limit_note
from zoomer.sampler.cost import frame_cost
from zoomer.sampler.engine import Engine
from zoomer.sampler.job import Grid, Outputs
from zoomer.sampler.pixel_grid import grid_of
from zoomer.sampler.precision import double_remark
from zoomer.sampler.screen import Screen
from zoomer.scene import Scene, family_of, transparent_key
from zoomer.support.options import Options
from zoomer.support.pixels import PixelFormat, rgb_format
from zoomer.support.progress import Progress

_SAMPLED_FRAMES = 24  # By which a video's programs are foreseen.


@dataclass(frozen=True)
class Target:
    """What draws a scene, and in which form the result is wanted."""

    backend: Backend
    options: Options
    """With no `auto` left."""
    format: PixelFormat
    field: Outputs | None = None
    """Where raw counts are wanted in place of pixels."""

    @property
    def single(self) -> bool:
        return self.options.precision == "single"

    def announce(self, plan: AnyPlan, progress: Progress, remark: str = "") -> None:
        """Tell the user what computes."""
        if self.single and (exception := double_remark(plan)):
            remark = exception + ", on the CPU" * bool(self.backend.for_double) + remark
        progress.note(f"{self.backend.description}; float{32 if self.single else 64}{remark}")
        if note := limit_note(plan.scene, self.backend.memory):
            progress.note(note)


@dataclass(frozen=True)
class CompiledPrograms:
    """They compile in the background. One that was not foreseen compiles when it is first run."""

    target: Target
    programs: frozenset[Program] = frozenset()
    grids: tuple[tuple[Grid, View], ...] = ()
    """Those from which the iteration's programs were foreseen, each with its view."""


def picture_format(scene: Scene, bit_depth: int = 8) -> PixelFormat:
    return rgb_format(bit_depth, alpha=bool(transparent_key(scene)))


def choose_target(
    options: Options,
    format: PixelFormat,
    backend: Backend | None = None,
    field: Outputs | None = None,
) -> Target:
    backend = backend or open_backend(options.backend)
    single = options.precision == "single" or (
        options.precision == "auto" and backend.prefers_single
    )
    backend = backend if single else backend.for_double or backend
    resolved = replace(options, backend=backend.name, precision="single" if single else "double")
    return Target(backend, resolved, format, field)


def compile_programs(plan: AnyPlan, target: Target, references: References) -> CompiledPrograms:
    """It does not wait, and needs no maxiter or fit. So it also takes a plan's outline."""
    if not isinstance(plan, Plan):
        shots = (compile_programs(shot, target, references) for shot in plan.shots.values())
        return CompiledPrograms(target, frozenset().union(*(shot.programs for shot in shots)))
    scene, backend, (views, reuses) = plan.scene, target.backend, _foresee(plan, target)
    colors = dict.fromkeys(color for view in views for color, _ in plan.colors(view))
    chains = [color_programs(scene.model_copy(update={"color": c}), target.format) for c in colors]
    programs = [] if target.field else [each for it in chains for each in it.after_exposure]
    grids, iterating = list[Grid](), list[Program]()
    if not family_of(scene.fractal).has_counts:
        from zoomer.ifs.tables import ifs_program

        programs.append(ifs_program(gpu=backend.lanes_are_threads, alpha=target.format.has_alpha))
    else:
        for outputs in dict.fromkeys(target.field or outputs_for(color) for color in colors):
            engine = Engine(
                scene,
                backend,
                single=target.single,
                outputs=outputs,
                progress=Progress(),
                references=references,
            )
            screens = (Screen(view, scene.size, False) for view in views)
            grids = grids or [
                replace(grid_of(engine, screen, maxiter=0), is_resampled=is_resampled)
                for screen, is_resampled in zip(screens, reuses, strict=True)
            ]
            for program, grid in {grid.program(outputs): grid for grid in grids}.items():
                engine.prepare(grid)
                iterating.append(program)
        for chain in chains:
            programs += chain.on_lattices if True in reuses else ()
            programs += chain.on_pixels if False in reuses and not target.field else ()
    backend.prepare(dict.fromkeys(programs))
    return CompiledPrograms(
        target, frozenset([*programs, *iterating]), tuple(zip(grids, views, strict=False))
    )


def _foresee(plan: Plan, target: Target) -> tuple[list[View], list[bool]]:
    """Some of the wanted views, and whether each is drawn from the lattices."""
    camera, wanted = plan.camera, plan.wanted
    if not isinstance(wanted, range):
        return [camera.at(time) for time in wanted], [False] * len(wanted)
    frames = sorted(set(np.linspace(wanted[0], wanted[-1], _SAMPLED_FRAMES).astype(int).tolist()))
    reuses = [frame_cost(camera, frame, reuse=target.options.reuse).reuses for frame in frames]
    return list(map(camera.frame, frames)), reuses
