"""The analysis of a film of shots."""

from collections.abc import Iterator
from fractions import Fraction

from zoomer.analysis.analyzer import Analyzer
from zoomer.planner import FilmPlan, View, Wanted
from zoomer.planner.film import wanted_of_shots
from zoomer.reference import References
from zoomer.scene import Scene
from zoomer.scene.shots import main_shot
from zoomer.support.progress import Progress


class FilmAnalyzer:
    """As an `Analyzer`, of which it has one for each shot."""

    def __init__(self, scene: Scene, progress: Progress | None = None) -> None:
        self.scene, self.progress, self.references = scene, progress or Progress(), References()
        self.shots = [Analyzer(shot, self.progress, self.references) for shot in scene.shots]

    def plan(self, wanted: Wanted, *, colors: bool = True) -> FilmPlan:
        parts = wanted_of_shots(self.scene, wanted).items()
        shots = {index: self.shots[index].plan(part, colors=colors) for index, part in parts}
        return FilmPlan(self.scene, wanted, shots)

    def outline(self, wanted: Wanted) -> FilmPlan:
        parts = wanted_of_shots(self.scene, wanted).items()
        return FilmPlan(self.scene, wanted, {i: self.shots[i].outline(part) for i, part in parts})

    def __len__(self) -> int:
        return len(self.scene.frames)

    def __getitem__(self, frame: int) -> View:
        return self.at(self.scene.frames[frame] / self.scene.fps)

    def __iter__(self) -> Iterator[View]:
        return (self[frame] for frame in self.scene.frames)

    def at(self, time: Fraction | int) -> View:
        """That of the shot that shows most."""
        return self.shots[main_shot(self.scene, Fraction(time))].at(time)


AnyAnalyzer = Analyzer | FilmAnalyzer


def analyzer_of(scene: Scene, progress: Progress | None = None) -> AnyAnalyzer:
    return (FilmAnalyzer if scene.shots else Analyzer)(scene, progress)


def shots_in(analyzer: AnyAnalyzer, frames: range) -> Iterator[tuple[Analyzer, range]]:
    """Those that show in these frames, each with its part of them."""
    for index, part in wanted_of_shots(analyzer.scene, frames).items():
        assert isinstance(part, range)
        yield analyzer.shots[index], part
