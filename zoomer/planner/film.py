"""The plan of a film of shots."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from zoomer.planner.easing import FIXED
from zoomer.planner.plan import Plan, Wanted
from zoomer.scene import Scene, View
from zoomer.scene.shots import main_shot, shares_at
from zoomer.support.cache import digest


@dataclass(frozen=True)
class FilmPlan:
    """Each shot is planned as a scene of its own, in the film's time."""

    scene: Scene
    wanted: Wanted
    shots: Mapping[int, Plan]
    """Those of which something is wanted, by their index."""

    def __len__(self) -> int:
        return len(self.scene.frames)

    def at(self, time: Fraction | int) -> View:
        """That of the shot that shows most."""
        return self.shots[main_shot(self.scene, Fraction(time))].at(time)

    def for_scene(self, scene: Scene) -> "FilmPlan":
        shots = {index: plan.for_scene(scene.shots[index]) for index, plan in self.shots.items()}
        return FilmPlan(scene, self.wanted, shots)

    def digest(self) -> str:
        return digest(repr(self.wanted), *(plan.digest() for plan in self.shots.values()))


AnyPlan = Plan | FilmPlan


def brightness_at(film: Scene, shot: int, time: Fraction) -> float:
    """What the fades leave of a shot's light. Along a smoothstep, it seems to sink evenly."""
    brightness = 1.0
    for scene in film, *film.shots[shot : shot + 1]:
        into, out = scene.fade
        if into:
            brightness *= _smoothstep((time - scene.start) / into)
        if out:
            brightness *= _smoothstep((scene.end - time) / out)
    return brightness


def _smoothstep(share: Fraction) -> float:
    return FIXED["in-out"].at(min(max(float(share), 0), 1))


def wanted_of_shots(film: Scene, wanted: Wanted) -> dict[int, Wanted]:
    """By the index of each shot that has a part in them."""
    parts: dict[int, Wanted] = {}
    if isinstance(wanted, range):
        for index, shot in enumerate(film.shots or [film]):
            own = shot.frames if film.shots else wanted
            parts[index] = range(max(wanted.start, own.start), min(wanted.stop, own.stop))
    else:
        for time in wanted:
            for index, _ in shares_at(film, time):
                parts[index] = (*parts.get(index, ()), time)
    return {index: part for index, part in parts.items() if part}
