"""A scene on a back end: its fields, pictures and frames."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property
from typing import TypeVar

from zoomer.backend import Backend
from zoomer.backend.choice import open_backend
from zoomer.color.canvas import FRAME_PROGRAM, Canvas, Pixels
from zoomer.color.coloring import Coloring
from zoomer.color.modes import is_classic, outputs_for
from zoomer.errors import ZoomerError
from zoomer.ifs import IfsPainter
from zoomer.options import Options
from zoomer.planner import View
from zoomer.progress import Progress
from zoomer.reference import References
from zoomer.render.direct import expose_directly
from zoomer.render.overlay import Overlay
from zoomer.render.reuse import Reuse
from zoomer.render.shutter import shutter_views
from zoomer.sampler.direct import Field, grid_of, sample_field, strips_of
from zoomer.sampler.economy import frame_cost
from zoomer.sampler.engine import Engine
from zoomer.sampler.outputs import Outputs
from zoomer.sampler.plan import Plan
from zoomer.sampler.screen import Screen
from zoomer.scene import Scene

_SPARE_BYTES = 400_000_000  # For tiles that have left the screen and will be back.

Result = TypeVar("Result")


class Renderer:
    def __init__(
        self,
        scene: Scene,
        options: Options,
        progress: Progress | None = None,
        *,
        deep: bool = False,
        backend: Backend | None = None,
        references: References | None = None,
    ) -> None:
        """`deep` asks for 16 bits a channel."""
        self.scene, self._options, self._deep = scene, options, deep
        self._progress = progress or Progress()
        self.backend = backend or open_backend(options.backend)
        self.single = options.precision == "single" or (
            options.precision == "auto" and self.backend.prefers_single
        )
        self._progress.note(f"{self.backend.description}; float{32 if self.single else 64}")
        self.plan = Plan(scene, self._progress, references)
        self._is_ifs = scene.fractal.formula == "ifs"
        self._overlay = Overlay(scene, self._progress)
        self._reuse: Reuse | None = None
        self._canvas: Canvas | None = None
        self._spare_bytes = _SPARE_BYTES

    @cached_property
    def engine(self) -> Engine:
        return self._engine(outputs_for(self.scene.color))

    def field(self, view: View, *, distance: bool = False) -> Field:
        engine = self._engine(Outputs(distance=distance))
        return self._retried(sample_field, engine, self._screen(view), self.plan.maxiter(view))

    def strips(self, view: View, first_row: int = 0) -> Iterator[Pixels]:
        """A still from the top down, in memory that does not grow with its height."""
        return _overlapped(self._strips(view, first_row))

    def frames(self, frames: range) -> Iterator[Pixels]:
        return _overlapped(self._frames(frames))

    def _strips(self, view: View, top: int) -> Iterator[Callable[[], Pixels]]:
        screens, height = self._screens(view), self.scene.size[1]
        while top < height:
            rows, arriving = self._retried(self._strip, view, screens, top)
            yield self._overlay.onto(arriving, view, top)
            top = rows.stop
            self._progress.advance("picture", top, height)

    def _strip(
        self, view: View, screens: list[Screen], top: int
    ) -> tuple[range, Callable[[], Pixels]]:
        width, height = self.scene.size
        rows = range(top, top + len(strips_of(height - top, width, self.backend.batch)[0]))
        return rows, self._exposed_directly(view, screens, rows)

    def _frames(self, frames: range) -> Iterator[Callable[[], Pixels]]:
        for frame in frames:
            if frame == frames.start or not self._repeats(frame):
                arriving = cache(self._retried(self._frame, frame, frames.stop))
            yield self._overlay.onto(arriving, self.plan.camera.frame(frame), 0)
            self._progress.pulse()

    def _repeats(self, frame: int) -> bool:
        """In a hold. How a frame is drawn also depends on its neighbours, so they must agree."""
        if frame < 2:
            return False
        views = [replace(self.plan.camera.frame(frame + i), time=Fraction()) for i in range(-2, 2)]
        return len(set(views)) == 1 and self.plan[frame].maxiter == self.plan[frame - 1].maxiter

    def _frame(self, frame: int, stop: int) -> Callable[[], Pixels]:
        camera, rows = self.plan.camera, range(self.scene.size[1])
        view = camera.frame(frame)
        screens = self._screens(view)
        reuses = not self._is_ifs and frame_cost(camera, frame, reuse=self._options.reuse).reuses
        if not reuses or len({screen.view.julia for screen in screens}) > 1:
            return self._exposed_directly(view, screens, rows)
        maxiter = self._prepared(view, screens[0])
        self._reuse = self._reuse or Reuse(
            self.engine, self.plan, self._coloring, self._spare_bytes
        )
        canvas = self._canvas_of(len(rows))
        self._reuse.expose(range(frame, stop), screens, maxiter, canvas)
        return self._developed(canvas, rows)

    def _exposed_directly(
        self, view: View, screens: list[Screen], rows: range
    ) -> Callable[[], Pixels]:
        canvas = self._canvas_of(len(rows))
        if self._is_ifs:
            self._ifs.expose(screens, rows, canvas)
        else:
            maxiter = self._prepared(view, screens[0])
            expose_directly(self.engine, self._coloring, screens, maxiter, rows, canvas)
        return self._developed(canvas, rows)

    def _retried(self, work: Callable[..., Result], *arguments: object) -> Result:
        """Short of memory, give up what is held only for speed. The pixels stay the same."""
        while True:
            try:
                return work(*arguments)
            except MemoryError as error:
                if self.backend.batch == 1:
                    raise ZoomerError(
                        f"Out of memory on {self.backend.description}. Try --no-reuse, "
                        "fewer --samples, a smaller --size or --backend cpu."
                    ) from error
            self._progress.note("Short of memory; going on with a smaller working set.")
            self.backend.batch = max(1, self.backend.batch // 4)
            self._reuse, self._canvas, self._spare_bytes = None, None, 0
            self.plan.references.drop_tables()

    def _canvas_of(self, height: int) -> Canvas:
        if self._canvas is None or self._canvas.height < height:
            self._canvas = Canvas(self.backend, self.scene.size[0], height)
        return self._canvas

    def _screens(self, view: View) -> list[Screen]:
        return [self._screen(seen) for seen in shutter_views(self.plan.camera, view)]

    def _prepared(self, view: View, screen: Screen) -> int:
        """The view's maxiter. Meanwhile all the kernels compile at once."""
        self.engine.prepare(grid_of(self.engine, screen))
        self.backend.prepare([FRAME_PROGRAM, self._coloring.program])
        return self.plan.maxiter(view)

    @cached_property
    def _ifs(self) -> IfsPainter:
        return IfsPainter(self.scene, self.backend, self._progress)

    @cached_property
    def _coloring(self) -> Coloring:
        return Coloring(self.scene.color, self.backend, self.plan.survey, deep=self._deep)

    def _developed(self, canvas: Canvas, rows: range) -> Callable[[], Pixels]:
        return canvas.develop(rows, deep=self._deep, dither=not is_classic(self.scene.color))

    def _screen(self, view: View) -> Screen:
        return Screen(view, self.scene.size, self.scene.mirror)

    def _engine(self, outputs: Outputs) -> Engine:
        kept = None
        if self._options.keep_samples:
            from zoomer.sampler.kept import KeptSamples

            kept = KeptSamples()
        return Engine(
            self.scene,
            self.backend,
            single=self.single,
            outputs=outputs,
            progress=self._progress,
            references=self.plan.references,
            kept=kept,
        )


def _overlapped(started: Iterable[Callable[[], Pixels]]) -> Iterator[Pixels]:
    """Wait for each copy from the device only once the next has been set going."""
    previous = None
    for arriving in started:
        if previous:
            yield previous()
        previous = arriving
    if previous:
        yield previous()
