"""The first stage: from a scene to a plan."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from zoomer.analysis.fit import fit_curve, fit_quantiles, fit_range
from zoomer.analysis.form import Form
from zoomer.analysis.interest import find_interests
from zoomer.analysis.ladder import Ladder, Rung, thinned
from zoomer.analysis.probe import Prober
from zoomer.analysis.seam import find_seam
from zoomer.analysis.steady_fit import fit_steady_curve
from zoomer.analysis.survey import Reading, survey_path
from zoomer.planner import Camera, ColorFit, Plan, View, Wanted
from zoomer.planner.camera import Interests
from zoomer.planner.knots import NO_KNOTS, Knots, moves_julia, place_knots, waypoints
from zoomer.planner.pace import has_top_speed
from zoomer.planner.plan import Seam
from zoomer.planner.stretch import find_shears
from zoomer.reference import References
from zoomer.sampler.lattice import tile_depths
from zoomer.scene import LIMITS, Scene, colors_follow_maxiter, family_of, is_fitted, path_to_fit
from zoomer.scene.duration import untimed
from zoomer.scene.fitting import has_steady_fit, lock_in_force
from zoomer.scene.flags import as_keyframe
from zoomer.scene.lock_data import decode_curve
from zoomer.support.lazy import lazy
from zoomer.support.progress import Progress

_INTEREST_SAMPLES, _INTEREST_LIMITS = 48**2, 8
_HISTOGRAM_VIEWS = 64
_FITTED_JULIA_SETS = 24

_MOST_LISTED = 4096  # Frames. For more, every knot is probed.


class Analyzer:
    """Finds out what a scene leaves open, as it is asked, and remembers the answers.

    It is also the sequence of the frames' views, as `zoomer.plan` gives it.
    """

    def __init__(
        self,
        scene: Scene,
        progress: Progress | None = None,
        references: References | None = None,
        *,
        any_size: bool = False,
    ) -> None:
        """With `any_size`, or where the colours follow it, maxiter is the same at any size."""
        self.scene, self.progress = scene, progress or Progress()
        self.prober = Prober(scene, self.progress, references)
        self.references = self.prober.references
        self._any_size = any_size or colors_follow_maxiter(scene)
        self._probed: dict[Fraction, int] = {}

    @property
    def shots(self) -> Sequence["Analyzer"]:
        """As a film's."""
        return (self,)

    def plan(self, wanted: Wanted, *, colors: bool = True) -> Plan:
        """It probes only what these frames or stills need. Raw counts need no `colors`."""
        is_moving = isinstance(wanted, range) or self.scene.shutter
        camera = self.camera if is_moving else self._camera_for(wanted)
        fit, needed, maxiters = self.fit if colors else None, self._knots_for(camera, wanted), {}
        for index in reversed(needed):  # The longest orbit first: its tables then serve all.
            maxiters[index] = self._at_knot(index)
            self.progress.advance("finding maxiter", len(maxiters), len(needed))
        seam = self._seam if colors else None
        return Plan(camera, wanted, self.knots if needed else NO_KNOTS, maxiters, fit, seam)

    def outline(self, wanted: Wanted) -> Plan:
        """Before any probe. It has the stretch, but a steady pace, no maxiter and no fit."""
        return Plan(self._steady_camera, wanted)

    @lazy
    def fit(self) -> ColorFit | None:
        """docs/color.md lists what it depends on."""
        if lock := lock_in_force(self.scene):
            return ColorFit(*decode_curve(lock.data, lock.mode))
        if not is_fitted(scene := self.scene):
            return None
        if has_steady_fit(scene):
            return fit_steady_curve(self.rungs)
        if scene.color.mode == "auto":
            return fit_curve(self.readings)
        path = self._path_to_fit
        other = Analyzer(path, self.progress, self.references, any_size=True)
        if (path.keyframes, path.size, path.pace) == (scene.keyframes, scene.size, scene.pace):
            other.learn_from(self)
        knots = other.knots.views
        stride = math.ceil(len(knots) / _HISTOGRAM_VIEWS)
        views = knots[-1:] if scene.color.mode == "range" else knots[::stride]
        counts = [other.prober.probe(view, other.maxiter(view)).smooth for view in views]
        return fit_range(*counts) if scene.color.mode == "range" else fit_quantiles(counts)

    def learn_from(self, other: "Analyzer") -> None:
        """One whose scene has the same path and shape. From here on they share their probes."""
        self._probed = other._probed

    def __len__(self) -> int:
        return self._steady_camera.frame_count

    def __getitem__(self, frame: int) -> View:
        return self.at(range(len(self))[frame] / self.scene.fps)

    def __iter__(self) -> Iterator[View]:
        return (self[frame] for frame in range(len(self)))

    def at(self, time: Fraction | int) -> View:
        """The view at a time in seconds. Its maxiter is a number."""
        view = self._camera_for([time]).at(Fraction(time))
        return replace(view, maxiter=self.maxiter(view))

    def maxiter(self, view: View) -> int:
        return view.maxiter or self.knots.maxiter_at(view.time, self._at_knot)

    @lazy
    def camera(self) -> Camera:
        if self.scene.pace == "steady" or not family_of(self.scene.fractal).has_counts:
            return self._steady_camera
        return Camera(self.scene, self._steady_camera.shears, self._interests())

    @lazy
    def knots(self) -> Knots:
        return place_knots(self.camera, any_size=self._any_size)

    @lazy
    def readings(self) -> list[Reading]:
        """Those to which `mode: auto` is fitted before version 3."""
        other = Analyzer(self._path_to_fit, self.progress, self.references)
        return survey_path(other.camera, other.prober)

    @lazy
    def rungs(self) -> list[Rung]:
        """Those to which it is fitted from version 3 on."""
        other = Analyzer(thinned(self._path_to_fit), self.progress, self.references)
        return Ladder(other.camera, other.prober).rungs()

    @lazy
    def _path_to_fit(self) -> Scene:
        """A track that moves the Julia constant is part of it."""
        scene = self.scene
        if moves_julia(scene) and not scene.fit_to:
            views = map(self._steady_camera.at, waypoints(scene, _FITTED_JULIA_SETS))
            scene = scene.model_copy(update={"fit_to": tuple(as_keyframe(scene, v) for v in views)})
        return path_to_fit(scene)

    @lazy
    def _seam(self) -> Seam | None:
        scene = self.scene
        if not (scene.loop and family_of(scene.fractal).has_counts):
            return None
        return find_seam(self.prober, self.at(scene.keyframes[0].time), self.at(scene.end))

    @lazy
    def _steady_camera(self) -> Camera:
        scene = self.scene
        return Camera(scene, find_shears(scene.keyframes, scene.size, self.prober.unshear))

    @lazy
    def _keyframe_times(self) -> set[Fraction]:
        return {keyframe.time for keyframe in self.scene.keyframes}

    def _interests(self) -> Interests:
        """From square probes, so that the pace is the same at any size."""
        square = untimed(self.scene, self.scene.keyframes).model_copy(update={"size": (1, 1)})
        prober = (other := Analyzer(square, self.progress, self.references)).prober

        def look(view: View, limit: int | None) -> Form:
            limit = limit or _INTEREST_LIMITS * prober.limit_with_escapes(view)
            return Form(prober.probe(view, min(limit, LIMITS.maxiter), _INTEREST_SAMPLES).counts)

        return find_interests(other.camera, look, rings=has_top_speed(self.scene))

    def _camera_for(self, times: Iterable[Fraction | int]) -> Camera:
        """The pace changes nothing at a keyframe, so it is not worked out for keyframes alone."""
        return self._steady_camera if self._keyframe_times.issuperset(times) else self.camera

    def _knots_for(self, camera: Camera, wanted: Wanted) -> Sequence[int]:
        if not isinstance(wanted, range):
            open_times = (time for time in wanted if not camera.at(time).maxiter)
            return sorted({index for time in open_times for index in self.knots.around(time)})
        knots = self.knots
        if wanted == self.scene.frames or len(wanted) > _MOST_LISTED or self.scene.shutter:
            return range(len(knots.views))
        views = [camera.frame(frame) for frame in wanted]
        by_depth = sorted(views, key=lambda view: view.zoom)
        shared = knots.intervals_at(*tile_depths(by_depth[0], by_depth[-1]))
        own = (index for view in views for index in knots.around(view.time))
        return sorted({*own, *shared, *(index + 1 for index in shared)})

    def _at_knot(self, index: int) -> int:
        """Its neighbours count too, so the curve never dips below either end of an interval."""
        views = self.knots.views
        around = (view for view in views[max(0, index - 1) : index + 2] if view.maxiter is None)
        return views[index].maxiter or max(map(self._probe, around))

    def _probe(self, view: View) -> int:
        if view.time not in self._probed:
            self._probed[view.time] = self.prober.enough_maxiter(view)
        return self._probed[view.time]


def camera_of(scene: Scene, progress: Progress | None = None) -> Camera:
    """With `pace: auto` and `stretch: auto` worked out."""
    return Analyzer(scene, progress).camera
