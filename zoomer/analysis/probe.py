"""Coarse looks at a view, from which maxiter, histograms and estimates are made."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from zoomer.backend import SIDE
from zoomer.backend.cpu import CpuBackend
from zoomer.planner import View, log2
from zoomer.planner.linear import IDENTITY, LinearMap
from zoomer.reference import Anchor, Anchors, DynamicalSystem, References
from zoomer.reference.anchors import depth_of
from zoomer.reference.orbit import Outline
from zoomer.reference.shear import ShearProfile
from zoomer.sampler.engine import Engine
from zoomer.sampler.job import Grid, Outputs
from zoomer.sampler.pixel_grid import Offsets, grid_of, plane_of, sample_copies, sample_strips
from zoomer.sampler.screen import Screen
from zoomer.sampler.slowness import HIGH_MAXITER, SLOW_HINT
from zoomer.scene import LIMITS, Point, Scene, colors_follow_maxiter, family_of, is_sheared
from zoomer.support.progress import Progress, Pulses

_SAMPLES = 9216  # A 16:9 picture of 128 x 72.
_SCOUTS = 64  # The samples that look for the first escapes.
_STRAGGLERS = 4  # Of _SAMPLES, 0.04%: so many may escape later than the limit allows.
# Under a fold, whole areas are chaotic. They run to any limit, and a few of their samples escape at
# every one. So this share of the undecided samples may too.
_CHAOTIC_SHARE = 0.05
_GROWTH = 8  # Of the limit, from one probe to the next.
_FIRST_LIMIT = 1 << 12

# The highest limits for the first escape and for the last. Where the reference orbit has ended,
# samples skip its length at a time, so they may always go on for so many lengths.
_SCOUTING_LIMIT, _HIGHEST_LIMIT = 1 << 24, 1 << 30
_MOST_LENGTHS = 1 << 13

# Until it ends, in products of two limbs: the work, of about a second, after which an orbit with
# no escapes is tested for a parabolic point, and that at which it is given up.
_PATIENCE, _MOST_WORK = 1 << 29, 1 << 35
_LEAST_PATIENCE = 1 << 18  # Steps.

_LOWEST_MAXITER = 256
_MARGIN = 2  # maxiter over the highest count that matters.


@dataclass(frozen=True)
class Probe:
    """The counts of one coarse picture."""

    counts: NDArray[np.float64]
    """Smooth ones, as the samples lie. NaN where they did not escape."""
    undecided: int
    """Samples that neither escaped nor were proved interior."""

    @cached_property
    def smooth(self) -> NDArray[np.float64]:
        """Of the samples that escaped, in rising order."""
        return np.sort(self.counts[~np.isnan(self.counts)])


def _probe_of(count: NDArray[np.int64], excess: NDArray[np.float32]) -> Probe:
    undecided = np.count_nonzero((count == 0) & (excess == 0))
    return Probe(np.where(count > 0, count - excess.astype(float), np.nan), int(undecided))


class Prober:
    """Renders coarse pictures of views: always on the CPU in float64, so that its answers do not
    depend on the back end.
    """

    def __init__(
        self, scene: Scene, progress: Progress | None = None, references: References | None = None
    ) -> None:
        self._scene, self._progress = scene, progress or Progress()
        self._probing = _ProbeProgress(self._progress)
        self.references = references or References()
        self._shears: dict[Anchor, ShearProfile] = {}

    @cached_property
    def _engine(self) -> Engine:
        return Engine(
            self._scene,
            CpuBackend(),
            single=False,
            outputs=Outputs(),
            progress=self._probing,
            references=self.references,
            seeks_cycles=False,  # The undecided samples tell how far to look for late escapes.
        )

    def unshear(self, center: Point, zoom: mpq) -> LinearMap:
        """For `stretch: auto`."""
        if not is_sheared(fractal := self._scene.fractal):
            return IDENTITY
        if (anchor := self._anchors.near(center, depth_of(zoom))) not in self._shears:
            system = DynamicalSystem.of(fractal, None)
            self._shears[anchor] = ShearProfile(system, anchor, self._progress)
        return self._shears[anchor].at(zoom)

    @cached_property
    def _anchors(self) -> Anchors:
        return Anchors(self._scene)

    def prepare(self, view: View) -> None:
        """Start compiling what probes at this depth need."""
        self._engine.prepare(self._grid(view))

    def probe(self, view: View, maxiter: int, samples: int = _SAMPLES) -> Probe:
        screen, self._probing.maxiter = self._screen(view, samples), maxiter
        strips = list(sample_strips(self._engine, screen, maxiter))
        count, excess = (
            np.concatenate(
                [plane_of(blocks, name, part, screen.size[0]) for part, blocks in strips]
            )
            for name in ("count", "excess")
        )
        return _probe_of(count, excess)

    def probe_pairs(self, view: View, maxiter: int, samples: int, gap: float) -> Probe:
        """Each sample has a twin, `gap` of the view's zoom away."""
        screen = self._screen(view, samples, longest=SIDE)
        apart = gap * min(screen.size) / 2 * (0.8 + 0.6j)
        return self.probe_copies(screen, maxiter, np.array([-apart, apart]) / 2)

    def probe_copies(self, screen: Screen, maxiter: int, offsets: Offsets) -> Probe:
        """A screen that fits one patch, at each of these places within its pixels."""
        (width, height), self._probing.maxiter = screen.size, maxiter
        blocks = sample_copies(self._engine, screen, maxiter, offsets)
        return _probe_of(*(blocks[name][:, :height, :width] for name in ("count", "excess")))

    def enough_maxiter(self, view: View) -> int:
        """A limit that nearly all escaping samples stay well below."""
        if not family_of(self._scene.fractal).has_counts:
            return 1
        limit = self.limit_with_escapes(view)
        while True:
            probe = self.probe(view, limit)
            late = int(np.count_nonzero(probe.smooth > limit / _GROWTH))
            highest = _lengthened(_HIGHEST_LIMIT, self._outline(view, limit)[0])
            stragglers = max(_STRAGGLERS, int(probe.undecided * self._chaotic_share))
            if min(probe.undecided, late) <= stragglers or limit >= highest:
                break
            limit = min(limit * _GROWTH, LIMITS.maxiter)
        tail = probe.smooth[-stragglers - 1 :][:1].sum()
        # Steps of a quarter doubling hide the last bits, in which processors may differ.
        doublings = math.ceil(4 * math.log2(max(_MARGIN * tail, _LOWEST_MAXITER))) / 4
        return min(round(math.pow(2, doublings)), LIMITS.maxiter)

    @property
    def _chaotic_share(self) -> float:
        """Scenes that the first release could read keep their limits."""
        first, *others = rules = self._scene.fractal.rules
        is_new = self._scene.version > 1 or others or first.formula.after
        return _CHAOTIC_SHARE if is_new and any(rule.formula.has_abs for rule in rules) else 0

    def _screen(self, view: View, samples: int, longest: int = LIMITS.side) -> Screen:
        scene = self._scene
        width, height = (colors_follow_maxiter(scene) and scene.fit_size) or scene.size
        rows = min(max(1, round(math.sqrt(samples * height / width))), longest)
        columns = min(max(1, round(rows * width / height)), longest)
        return Screen(view, (columns, rows + rows % 2), mirror=False)  # No row on the real axis.

    def limit_with_escapes(self, view: View) -> int:
        """Deep down nothing happens for a long time, and a few samples find out for how long."""
        limit = _FIRST_LIMIT
        while True:
            probe = self.probe(view, limit, _SCOUTS)
            if probe.smooth.size or not probe.undecided:
                return limit
            if self._is_hopeless(view, limit):
                return _FIRST_LIMIT
            limit *= _GROWTH

    def _grid(self, view: View) -> Grid:
        return grid_of(self._engine, Screen(view, (8, 8), mirror=False), maxiter=0)

    def _outline(self, view: View, limit: int) -> tuple[Outline, float]:
        """Of the reference after a probe, and by how many bits it has magnified the view."""
        grid = self._grid(view)
        if not grid.anchor:
            return Outline(length=0, has_ended=True, work=0, margin=0), 0
        outline = self.references.at(grid.system, grid.anchor).outline(limit)
        return outline, -outline.margin - grid.anchor.depth

    def _is_hopeless(self, view: View, limit: int) -> bool:
        """On a parabolic point such as -0.75 the view's image grows only as a power of n, and no
        limit within reach would let a sample escape."""
        outline, growth = self._outline(view, limit)
        if outline.has_ended:
            return limit * _GROWTH > _lengthened(_SCOUTING_LIMIT, outline)
        is_stalled = growth < min(3 * math.log2(limit) + 8, -log2(view.zoom) - 24)
        if is_stalled and limit >= _LEAST_PATIENCE and outline.work * _GROWTH > _PATIENCE:
            return True
        is_costly = limit >= _SCOUTING_LIMIT and outline.work * _GROWTH > _MOST_WORK
        return is_costly or limit * _GROWTH > LIMITS.maxiter


def _lengthened(limit: int, outline: Outline) -> int:
    lengths = _MOST_LENGTHS * outline.length if outline.has_ended else 0
    return min(max(limit, lengths), LIMITS.maxiter)


class _ProbeProgress(Pulses):
    """Passes on the progress of reference orbits, and that of a probe's picture as a task of its
    own."""

    def __init__(self, progress: Progress) -> None:
        super().__init__(progress)
        self.maxiter = 0
        """Of the probe under way."""

    def advance(self, task: str, done: float, total: float) -> None:
        if task != "picture":
            self._progress.advance(task, done, total)
        elif self.maxiter > HIGH_MAXITER:
            self._progress.advance(f"probing up to {self.maxiter:,} iterations", done, total)
        else:
            self.pulse()

    def note(self, line: str) -> None:
        if line == SLOW_HINT:
            self._progress.note(line)
