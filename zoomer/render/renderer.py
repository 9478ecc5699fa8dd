"""The third stage: draws a plan's fields, pictures and frames."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from zoomer.color.film import OutputTransform, Take
from zoomer.planner import AnyPlan, View
from zoomer.planner.film import brightness_at, wanted_of_shots
from zoomer.reference import References
from zoomer.render.compiling import CompiledPrograms, compile_programs
from zoomer.render.overlay import Overlay, Placed
from zoomer.render.painters import Painter, overlap
from zoomer.render.schedule import Schedule, ScheduledFrame
from zoomer.render.shot import ShotRenderer
from zoomer.sampler.pixel_grid import Field, report_rows, strips_of
from zoomer.scene import ChangeCost, Scene, override
from zoomer.scene.fades import Fades
from zoomer.scene.shots import main_shot, shares_at, with_all_captions, with_each_shot
from zoomer.support.errors import ZoomerError, raise_hidden_interrupt
from zoomer.support.pixels import Pixels
from zoomer.support.progress import Progress

Result = TypeVar("Result")


def miniature(scene: Scene, longer_side: int, samples: int) -> Scene:
    """Without lettering, which could not be read, blur or fades."""
    size = [max(1, round(side * longer_side / max(scene.size))) for side in scene.size]
    plain = {"captions": (), "depth_counter": False, "shutter": 0.0, "fade": Fades()}
    return override(with_each_shot(scene, plain), size=size, samples=samples)


class _ShotShare(NamedTuple):
    """A shot's, in a picture."""

    shot: int
    share: float
    brightness: float

    def of(self, takes: list[Take]) -> Iterator[Take]:
        return (Take(it.film, it.color, it.share * self.share, self.brightness) for it in takes)


@dataclass
class _ShotRun:
    """A shot's way through some frames."""

    shot: ShotRenderer
    schedule: Schedule
    frames: Iterator[ScheduledFrame]
    frame: ScheduledFrame | None = None
    cost = ChangeCost.SAMPLES

    def advance(self, number: int) -> ScheduledFrame:
        last, self.frame = self.frame, next(it for it in self.frames if it.number == number)
        self.cost = self.shot.cost_after(last, self.frame)
        return self.frame


class Renderer:
    """Has each shot that shows exposed, mixes them, and applies the output transform.

    Each frame or strip is started before the one before it is awaited. When memory runs out, the
    work is retried in smaller pieces, which changes no pixel.
    """

    def __init__(
        self,
        plan: AnyPlan,
        programs: CompiledPrograms,
        references: References,
        progress: Progress,
        system_fonts: tuple[Path, ...] | None = None,
    ) -> None:
        """`system_fonts` stand in for this machine's."""
        scene, target = plan.scene, programs.target
        self.plan, self.scene, self.target, self.references = plan, scene, target, references
        self.backend, self._progress = target.backend, progress
        self._overlay = Overlay(with_all_captions(scene), self.backend, progress, system_fonts)
        self._output = OutputTransform(self.backend, target.format)
        self._is_short = False
        """Whether memory has run out before."""
        self._shots: dict[int, ShotRenderer] = {}
        """Of a film, only those that show."""
        if not scene.shots:
            self._shots[0] = ShotRenderer(plan.shots[0], programs, references, progress)

    @property
    def painter(self) -> Painter:
        """That of a scene with one shot."""
        return self._shots[0].painter

    def field(self, view: View, *, distance: bool = False) -> Field:
        self._open(index := main_shot(self.scene, view.time))
        return self._retry_with_less_memory(
            partial(self._shots[index].field, distance=distance), view
        )

    def strips(self, view: View, first_row: int = 0) -> Iterator[Pixels]:
        """A still from the top down, in memory that does not grow with its height."""
        strips = overlap(self._strips(view, first_row))
        # Callers keep them, so they must not stay in a GPU's pinned memory.
        return map(np.array, strips) if self.backend.is_asynchronous else strips

    def frames(self, frames: range) -> Iterator[Pixels]:
        """They may lie in pinned memory, which is scarce: few should be kept at a time."""
        return overlap(self._frames(frames))

    def _strips(self, view: View, top: int) -> Iterator[Callable[[], Pixels]]:
        parts, main = self._parts_at(view.time), main_shot(self.scene, view.time)
        views = {
            part: view if part.shot == main else self._shots[part.shot].plan.at(view.time)
            for part in parts
        }
        for part, seen in views.items():
            self._retry_with_less_memory(self._shots[part.shot].gather_blooms, seen)
        labels = self._overlay.labels(view)
        while top < (height := self.scene.size[1]):
            rows, arriving = self._retry_with_less_memory(self._strip, views, labels, top)
            yield arriving
            top = rows.stop
            self._progress.advance("picture", top, height)

    def _strip(
        self, views: dict[_ShotShare, View], labels: list[Placed], top: int
    ) -> tuple[range, Callable[[], Pixels]]:
        (width, height), takes = self.scene.size, list[Take]()
        rows = range(top, top + len(strips_of(height - top, width, self.backend.batch)[0]))
        report = partial(report_rows, self._progress, rows, height)
        for part, view in views.items():
            takes += part.of(self._shots[part.shot].expose_strip(view, rows, report))
        return rows, self._output.develop(takes, rows, self._overlay.upload(labels))

    def _frames(self, numbers: range) -> Iterator[Callable[[], Pixels]]:
        spans, runs, shown = wanted_of_shots(self.scene, numbers), dict[int, _ShotRun](), object()
        for number in numbers:
            parts = self._parts_at(number / self.scene.fps)
            runs = {i: runs.get(i) or self._run(i, spans[i]) for i, *_ in parts}
            views = [(part.share, runs[part.shot].advance(number).view) for part in parts]
            labels = self._overlay.labels(views[-1 if views[-1][0] >= 0.5 else 0][1])
            if (parts, labels) != shown or any(run.cost for run in runs.values()):
                arriving = self._retry_with_less_memory(self._frame, parts, runs, labels)
            shown = parts, labels
            yield arriving
            self._progress.pulse()

    def _run(self, index: int, frames: object) -> _ShotRun:
        assert isinstance(frames, range)
        schedule = self._shots[index].schedule(frames)
        return _ShotRun(self._shots[index], schedule, iter(schedule))

    def _frame(
        self, parts: list[_ShotShare], runs: dict[int, _ShotRun], labels: list[Placed]
    ) -> Callable[[], Pixels]:
        takes: list[Take] = []
        for part in parts:
            run = runs[part.shot]
            assert run.frame
            takes += part.of(run.shot.expose_frame(run.frame, run.schedule, run.cost))
        return self._output.develop(takes, range(self.scene.size[1]), self._overlay.upload(labels))

    def _parts_at(self, time: Fraction) -> list[_ShotShare]:
        """Their shots are then open."""
        shares = shares_at(self.scene, time)
        self._open(*(index for index, _ in shares))
        return [_ShotShare(i, share, brightness_at(self.scene, i, time)) for i, share in shares]

    def _open(self, *indices: int) -> None:
        """The other shots give up their memory first."""
        if tuple(self._shots) == indices:
            return
        self._shots = {index: shot for index, shot in self._shots.items() if index in indices}
        for index in set(indices) - self._shots.keys():
            plan = self.plan.shots[index]
            programs = compile_programs(plan, self.target, self.references)
            self._shots[index] = ShotRenderer(plan, programs, self.references, self._progress)
        self._shots = dict(sorted(self._shots.items()))

    def _retry_with_less_memory(self, work: Callable[..., Result], *arguments: object) -> Result:
        """Short of memory, give up what is held only for speed. The pixels stay the same."""
        while True:
            try:
                return work(*arguments)
            except MemoryError as error:
                raise_hidden_interrupt(error)
                shortage = str(error)
            for shot in self._shots.values():
                shot.release_memory()
            was_short, self._is_short = self._is_short, True
            if was_short and sum(shot.painter.divide_frames() for shot in self._shots.values()):
                self._progress.note("Short of memory; drawing frames in strips, which is slower.")
            elif self.backend.batch > 1 or not was_short:
                self._progress.note("Short of memory; going on with a smaller working set.")
                self.backend.batch = max(1, self.backend.batch // 4)
            else:
                raise ZoomerError(
                    f"Out of memory on {self.backend.description}. Close other programs and run "
                    "the same command again, or try --no-reuse, a smaller --size or --backend cpu."
                ) from MemoryError(shortage)
