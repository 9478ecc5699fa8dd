"""Exposes one shot: a film for each of its colourings, with its bloom."""

from collections.abc import Sequence
from dataclasses import replace

from zoomer.color.bloom import Bloom
from zoomer.color.film import Film, Take
from zoomer.color.modes import outputs_for
from zoomer.planner import Plan, View
from zoomer.reference import References
from zoomer.reference.reference import MOST_HELD
from zoomer.render.compiling import CompiledPrograms
from zoomer.render.painters import PAINTERS, RenderContext, Report
from zoomer.render.schedule import Schedule, ScheduledFrame
from zoomer.render.shutter import shutter_views
from zoomer.sampler.job import Grid, Outputs
from zoomer.sampler.lattice import tile_depths
from zoomer.sampler.pixel_grid import Field, sample_field
from zoomer.sampler.screen import Screen
from zoomer.scene import ChangeCost, Color, cost_of_change, family_of
from zoomer.support.errors import raise_hidden_interrupt
from zoomer.support.progress import Progress


class ShotRenderer:
    """A take that it gives holds until its next exposure, and any of those may raise
    MemoryError."""

    def __init__(
        self, plan: Plan, programs: CompiledPrograms, references: References, progress: Progress
    ) -> None:
        """It loads the reference orbits that the programs foresee."""
        self.plan, self._scene, target = plan, plan.scene, programs.target
        self._backend, self._format = target.backend, target.format
        self._context = RenderContext(plan, target, references, progress)
        family = family_of(plan.scene.fractal)
        self.painter = PAINTERS[type(family)](self._context)
        self._reuses = target.options.reuse and family.has_counts
        self._load_references(programs)
        self._films: list[Film] = []
        self._blooms: dict[int, Bloom] = {}
        self._bloomed: Film | None = None
        """Where colours move, it takes the bloom, so that the exposure can serve again."""

    def field(self, view: View, *, distance: bool) -> Field:
        engine = self._context.make_engine(Outputs(distance=distance))
        return sample_field(engine, self._screen(view), self.plan.maxiter(view))

    def gather_blooms(self, view: View) -> None:
        """A still is never whole on the film, so its halo comes from a small picture of its own."""
        colors = [color for color, _ in self.plan.colors(view)]
        if not any(color.bloom for color in colors):
            return
        size = 2 * self._bloom(0).small[0], 2 * self._bloom(0).small[1]
        films = [Film(self._backend, *size, self._format) for _ in colors]
        small = [replace(screen, size=size) for screen in self._screens(view)]
        self.painter.expose(view, small, range(size[1]), films)
        for index, (film, color) in enumerate(zip(films, colors, strict=True)):
            if color.bloom:
                self._bloom(index).gather(film, size, color)

    def expose_strip(self, view: View, rows: range, report: Report) -> list[Take]:
        colors = self.plan.colors(view)
        films = self._films_of(len(colors), len(rows))
        self.painter.expose(view, self._screens(view), rows, films, report)
        for index, (color, _) in enumerate(colors):
            if color.bloom:
                self._bloom(index).add(films[index], rows, films[index])
        return _takes(films, colors)

    def schedule(self, frames: range) -> Schedule:
        hurried = self._backend.is_asynchronous
        return Schedule(self.plan, frames, reuse=self._reuses, hurried=hurried)

    def cost_after(self, last: ScheduledFrame | None, frame: ScheduledFrame) -> ChangeCost:
        """At most."""
        if last is None or not frame.is_held or frame.maxiter != last.maxiter:
            return ChangeCost.SAMPLES
        before, now = last.view, frame.view
        # Its bloom lies elsewhere.
        if before.blend or now.blend or (before.color is None) != (now.color is None):
            return ChangeCost.SAMPLES
        return cost_of_change(self.plan.color(before), self.plan.color(now))

    def expose_frame(
        self, frame: ScheduledFrame, schedule: Schedule, cost: ChangeCost
    ) -> list[Take]:
        size, colors = self._scene.size, self.plan.colors(frame.view)
        cost = cost if self._films else ChangeCost.SAMPLES
        films = bloomed = self._films_of(len(colors), size[1])
        if cost > ChangeCost.DEVELOPING:
            self.painter.expose_frame(frame, schedule, films)
        if frame.view.color and frame.view.color.bloom and not frame.view.blend:
            self._bloomed = self._bloomed or Film(self._backend, *size, self._format)
            bloomed = [self._bloomed]
        for index, (color, _) in enumerate(colors):
            if color.bloom and cost:
                self._bloom(index).gather(films[index], size, color)
                self._bloom(index).add(films[index], range(size[1]), bloomed[index])
        return _takes(bloomed, colors)

    def release_memory(self) -> None:
        """Give up what is held only for speed."""
        self._films, self._bloomed = [], None
        self.painter.release_memory()

    def _load_references(self, programs: CompiledPrograms) -> None:
        """Each one's tables are made once, for the highest maxiter that is asked of them."""
        longest: dict[object, tuple[int, Grid]] = {}
        for grid, view in (each for each in programs.grids if each[0].anchor):
            maxiter, key = self.plan.maxiter(view), (grid.system, grid.anchor, grid.single)
            if self._reuses and isinstance(self.plan.wanted, range):
                maxiter = max(maxiter, self.plan.highest_maxiter(*tile_depths(view, view)))
            longest[key] = max(longest.get(key, (0, grid)), (maxiter, grid), key=lambda it: it[0])
        if longest:
            outputs = programs.target.field or outputs_for(self.plan.color(programs.grids[0][1]))
            engine = self._context.make_engine(outputs)
            try:
                for maxiter, grid in reversed(list(longest.values())[:MOST_HELD]):
                    engine.tables(grid, maxiter)
            except MemoryError as error:  # Drawing will meet it again, and has the remedies.
                raise_hidden_interrupt(error)

    def _films_of(self, count: int, height: int) -> list[Film]:
        self._films = [film for film in self._films[:count] if film.height >= height]
        while len(self._films) < count:
            self._films.append(Film(self._backend, self._scene.size[0], height, self._format))
        return self._films

    def _bloom(self, index: int) -> Bloom:
        if index not in self._blooms:
            alpha = self._format.has_alpha
            self._blooms[index] = Bloom(self._backend, self._scene.size, alpha=alpha)
        return self._blooms[index]

    def _screens(self, view: View) -> list[Screen]:
        return [self._screen(seen) for seen in shutter_views(self.plan.camera, view)]

    def _screen(self, view: View) -> Screen:
        return Screen(view, self._scene.size, self._scene.mirror)


def _takes(films: list[Film], colors: Sequence[tuple[Color, float]]) -> list[Take]:
    return [Take(film, *shown) for film, shown in zip(films, colors, strict=True)]
