"""How each family of fractal gets onto the film."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, TypeVar

from zoomer.backend import AREA, Backend, pack
from zoomer.color.coloring import Coloring
from zoomer.color.film import Film
from zoomer.color.modes import outputs_for
from zoomer.planner import Plan, View
from zoomer.reference import References
from zoomer.render.compiling import Target
from zoomer.render.schedule import Schedule, ScheduledFrame
from zoomer.sampler.engine import Engine
from zoomer.sampler.job import Outputs
from zoomer.sampler.lattice import density_for
from zoomer.sampler.pixel_grid import (
    Strip,
    sample_scattered,
    start_strip,
    strips_of,
    subpixel_offsets,
)
from zoomer.sampler.screen import Screen
from zoomer.scene import Scene
from zoomer.scene.families import EscapeTime, Family, Ifs
from zoomer.support.machine import usable_memory
from zoomer.support.progress import Progress

if TYPE_CHECKING:
    from zoomer.ifs import IfsRasterizer
    from zoomer.render.reuse import Reuse

_SPARE_BYTES = 400_000_000  # For tiles that have left the screen and will be back.

# Into how many strips a frame is divided as memory gets shorter, and the share of the memory that
# then keeps the other strips' tiles from being computed again for each frame.
_DIVISIONS = (4, 0.6), (16, 0.3), (64, 0.0)

Result = TypeVar("Result")
Report = Callable[[float], None]
"""Hears what share of an exposure is done."""


@dataclass(frozen=True)
class RenderContext:
    """What a painter works with."""

    plan: Plan
    target: Target
    references: References
    progress: Progress

    @property
    def backend(self) -> Backend:
        return self.target.backend

    def make_engine(self, outputs: Outputs) -> Engine:
        kept = None
        if self.target.options.keep_samples:
            from zoomer.sampler.kept import KeptSamples

            kept = KeptSamples(self.backend, outputs, self.progress)
        return Engine(
            self.plan.scene,
            self.backend,
            single=self.target.single,
            outputs=outputs,
            progress=self.progress,
            references=self.references,
            kept=kept,
        )


class Painter(ABC):
    """Exposes the film to a fractal. Nothing is allocated before the first exposure, and any
    exposure may raise MemoryError."""

    def __init__(self, context: RenderContext) -> None:
        self._context = context

    @abstractmethod
    def expose(
        self,
        view: View,
        screens: list[Screen],
        rows: range,
        films: list[Film],
        report: Report | None = None,
    ) -> None:
        """Some rows of a picture, as the mean of `screens`: its views under the shutter. There
        is a film for each of the view's colourings."""

    @abstractmethod
    def try_out(self, view: View, samples: int) -> int:
        """Compute about so many samples of a view, and wait for them. Returns how many."""

    def expose_frame(self, frame: ScheduledFrame, schedule: Schedule, films: list[Film]) -> None:
        """A whole frame of a video, which may share work with its neighbours."""
        self.expose(frame.view, frame.screens, range(self._context.plan.scene.size[1]), films)

    def release_memory(self) -> None:
        """Give up what is held only for speed."""
        self._context.references.drop_tables()

    def divide_frames(self) -> bool:
        """Expose frames in smaller parts from now on, if that would save memory."""
        return False


class EscapeTimePainter(Painter):
    """Iterates samples and colours them: on a picture's own pixels, or on the shared lattices.
    Colourings that need the same of a sample share it."""

    _strips, _spare_bytes = 1, _SPARE_BYTES
    _is_on_lattices = False

    def __init__(self, context: RenderContext) -> None:
        super().__init__(context)
        self._engines: dict[Outputs, Engine] = {}
        self._reuses: dict[Engine, Reuse] = {}
        self._colorings: list[Coloring] = []

    @property
    def engine(self) -> Engine:
        """That of the scene's own colours."""
        return self._engine_for(outputs_for(self._context.plan.scene.color))

    def expose(
        self,
        view: View,
        screens: list[Screen],
        rows: range,
        films: list[Film],
        report: Report | None = None,
    ) -> None:
        maxiter = self._context.plan.maxiter(view)
        for engine, colored in self._follow(view, films).items():
            _expose_on_pixels(engine, colored, screens, maxiter, rows, report)

    def try_out(self, view: View, samples: int) -> int:
        """At the spacing that a video's have, since that decides the method."""
        plan = self._context.plan
        screen = _scaled_screen(plan.scene, view, density_for(plan.scene.samples))
        engine = self._engine_for(outputs_for(plan.color(view)))
        reuses = self._context.target.options.reuse
        return sample_scattered(engine, screen, plan.maxiter(view), samples, is_resampled=reuses)

    def expose_frame(self, frame: ScheduledFrame, schedule: Schedule, films: list[Film]) -> None:
        self._is_on_lattices = bool(frame.exposures)
        if not frame.exposures:
            super().expose_frame(frame, schedule, films)
            return
        schedule.divide(self._strips)
        groups = self._follow(frame.view, films)
        # Work that is cut short leaves tiles half computed, so none may be kept if it fails.
        reuses = {engine: self._reuses.get(engine) or self._new_reuse(engine) for engine in groups}
        self._reuses = {}
        for engine, colored in groups.items():
            reuses[engine].expose(frame, schedule, colored)
        self._reuses = reuses

    def release_memory(self) -> None:
        super().release_memory()
        self._reuses, self._spare_bytes = {}, 0

    def divide_frames(self) -> bool:
        for strips, share in _DIVISIONS if self._is_on_lattices else ():
            if strips > self._strips:
                memory = self._context.backend.memory or usable_memory()
                self._strips, self._spare_bytes = strips, round(share * memory)
                return True
        return False

    def _follow(self, view: View, films: list[Film]) -> dict[Engine, dict[Coloring, Film]]:
        """Take up its colour settings. The samples stay, unless those need other outputs."""
        context, groups = self._context, dict[Engine, dict[Coloring, Film]]()
        del self._colorings[len(films) :]
        for index, (color, _) in enumerate(context.plan.colors(view)):
            if index == len(self._colorings):
                depth = context.target.format.bit_depth
                self._colorings += [Coloring(context.plan, context.backend, color, bit_depth=depth)]
            (coloring := self._colorings[index]).follow(color)
            groups.setdefault(self._engine_for(coloring.outputs), {})[coloring] = films[index]
        return groups

    def _engine_for(self, outputs: Outputs) -> Engine:
        if outputs not in self._engines:
            self._engines[outputs] = self._context.make_engine(outputs)
        return self._engines[outputs]

    def _new_reuse(self, engine: Engine) -> "Reuse":
        from zoomer.render.reuse import Reuse
        from zoomer.sampler.tiles import Tiles

        return Reuse(
            engine, Tiles(engine, self._context.plan, self._spare_bytes), self._spare_bytes
        )


class IfsPainter(Painter):
    """Rasterises an IFS's pieces."""

    def expose(
        self,
        view: View,
        screens: list[Screen],
        rows: range,
        films: list[Film],
        report: Report | None = None,
    ) -> None:
        for (color, _), film in zip(self._context.plan.colors(view), films, strict=True):
            self._rasterizer.expose(screens, rows, film, color.background)

    def try_out(self, view: View, samples: int) -> int:
        scene, backend = self._context.plan.scene, self._context.backend
        share = min(samples / scene.samples / math.prod(scene.size), 1)
        screen = _scaled_screen(scene, view, share)
        film = Film(backend, *screen.size, self._context.target.format)
        self._rasterizer.expose([screen], range(screen.size[1]), film, scene.color.background)
        backend.read(film.light.part(0, 4))
        return math.prod(screen.size) * scene.samples

    @cached_property
    def _rasterizer(self) -> "IfsRasterizer":
        from zoomer.ifs import IfsRasterizer

        context = self._context
        return IfsRasterizer(context.plan.scene, context.backend, context.progress)


def _expose_on_pixels(
    engine: Engine,
    films: dict[Coloring, Film],
    screens: list[Screen],
    maxiter: int,
    rows: range,
    report: Report | None = None,
) -> None:
    """One pass for each sample of a pixel. The passes share out the views of an open shutter."""
    passes = max(engine.scene.samples, len(screens))

    def paint(strip: Strip, screen: Screen, part: range, index: int) -> None:
        def report_pass(share: float) -> None:
            if report:
                report((part.start + len(part) * (index + share) / passes) / len(rows))

        strip.computation.wait(report_pass)
        for coloring, film in films.items():
            job = pack(
                "Paint",
                coloring.programs.paint,
                shading=coloring.shading(
                    coloring.shading_state(screen, maxiter, screen.exponent), maxiter
                ),
                samples=strip.samples,
                block_bytes=engine.outputs.block.itemsize,
                patches_across=strip.columns,
                light=film.light,
                stride=film.stride,
                top=part.start,
                share=1 / passes,
                adds=index > 0,
            )
            engine.backend.launch(
                coloring.programs.paint, "paint", job, AREA, strip.columns * strip.rows
            )

    def start_passes() -> Iterator[Callable[[], None]]:
        for part in strips_of(len(rows), screens[0].size[0], engine.backend.batch):
            for index, offset in enumerate(subpixel_offsets(passes)):
                screen = screens[index * len(screens) // passes]
                strip = start_strip(engine, screen, maxiter, rows[part.start : part.stop], offset)
                yield partial(paint, strip, screen, part, index)

    # A batch of one means that memory is short.
    started = start_passes()
    for _ in overlap(started) if engine.backend.batch > 1 else (finish() for finish in started):
        pass


def overlap(started: Iterable[Callable[[], Result]]) -> Iterator[Result]:
    """Wait for each piece of work only once the next has been set going."""
    previous = None
    for wait in started:
        if previous:
            yield previous()
        previous = wait
    if previous:
        yield previous()


def _scaled_screen(scene: Scene, view: View, area: float) -> Screen:
    width, height = (math.ceil(side * math.sqrt(area)) for side in scene.size)
    return Screen(view, (width, height), scene.mirror)


PAINTERS: dict[type[Family], type[Painter]] = {EscapeTime: EscapeTimePainter, Ifs: IfsPainter}
