"""Exposes a film to an IFS."""

import math
from operator import itemgetter
from typing import Any

import numpy as np

from zoomer.backend import AREA, Backend, Buffer, constant, pack, record_type
from zoomer.backend.base import LAUNCH_CYCLES
from zoomer.color.film import Film
from zoomer.ifs import tables
from zoomer.ifs.attractor import widest_gap
from zoomer.ifs.placing import Record, place_pieces
from zoomer.ifs.system import NormalizedIfs, as_floats, as_points
from zoomer.ifs.tables import PROGRAM, ifs_program
from zoomer.palettes.spaces import premultiplied
from zoomer.sampler.screen import Screen
from zoomer.scene import TRANSPARENT, Fill, Scene
from zoomer.support.progress import Progress

_WORKERS_A_ROW: int = constant("WORKERS_A_ROW")
_WORKSPACE_BYTES = 200_000_000
_WALKED_RANGE = 1e6  # From the largest piece that the kernel gets to the smallest that it splits.

Members = dict[str, Any]


class IfsRasterizer:
    """Holds an IFS's tables on a back end, and draws its views with kernels/ifs/ifs.h."""

    def __init__(self, scene: Scene, backend: Backend, progress: Progress) -> None:
        alpha = scene.color.background == TRANSPARENT
        self._program = ifs_program(gpu=backend.lanes_are_threads, alpha=alpha)
        backend.prepare([self._program])
        self._backend, self._progress = backend, progress
        self._system = system = NormalizedIfs.of(scene.fractal)
        self._stack_size = _stack_size(system)
        self._fixed = _shapes(system, backend, scene.samples) | {
            "stack_size": self._stack_size,
            "cycles": LAUNCH_CYCLES,
        }
        self._placed: dict[Screen, Members] = {}
        self._memory: Members = {"workers": 0}

    def expose(self, screens: list[Screen], rows: range, film: Film, background: Fill) -> None:
        """`screens` are the views under the shutter. A still's strips share their pieces."""
        self._placed = {s: self._placed.get(s) or self._pieces(s) for s in screens}
        workspace = self._workspace(screens[0].size[0], len(rows))
        workers = workspace["workers"]
        for index, screen in enumerate(screens):
            members = self._fixed | self._placed[screen] | workspace
            members |= {"light": film.light, "stride": film.stride, "width": screen.size[0]}
            members |= {
                "top": rows.start,
                "bottom": rows.stop,
                "background": premultiplied(background),
            }
            members |= {"share": 1 / len(screens), "adds": index > 0}
            walks = self._backend.zeros(workers * record_type("IfsWalk", PROGRAM).itemsize)
            while not self._draw(members | {"walks": walks}):
                pass

    def _draw(self, members: Members) -> bool:
        """One launch, which has a time limit. True if it finished."""
        unfinished = self._backend.zeros(4)
        job = pack("Ifs", self._program, unfinished=unfinished, **members)
        worker_rows = members["workers"] // _WORKERS_A_ROW
        self._backend.launch(self._program, "draw", job, _WORKERS_A_ROW, worker_rows)
        self._progress.pulse()
        return not self._backend.read(unfinished).any()

    def _pieces(self, screen: Screen) -> Members:
        records, color_rate = place_pieces(self._system, screen, self._progress)
        pieces = _upload(self._backend, "IfsPiece", records) if records else None
        return {"pieces": pieces, "piece_count": len(records), "color_rate": color_rate}

    def _workspace(self, width: int, height: int) -> Members:
        side, tile = self._program["TILE"], record_type("IfsTile", self._program).itemsize
        stack = record_type("IfsPiece", PROGRAM).itemsize * self._stack_size
        tiles = math.ceil(width / side) * math.ceil(height / side)
        busy = self._backend.batch * 2 * AREA // side**2
        wanted = min(tiles, busy, _WORKSPACE_BYTES // (tile + stack))
        workers = _WORKERS_A_ROW * math.ceil(wanted / _WORKERS_A_ROW)
        if workers != self._memory["workers"]:
            self._memory = {"workers": 0}  # The old memory goes first.
            self._memory = {
                "workers": workers,
                "tiles": self._backend.allocate(workers * tile),
                "stacks": self._backend.allocate(workers * stack),
            }
        return self._memory


def _upload(backend: Backend, struct: str, records: list[Record]) -> Buffer:
    kind = record_type(struct, PROGRAM)
    return backend.upload(np.array(list(map(itemgetter(*kind.names or ()), records)), kind))


def _stack_size(system: NormalizedIfs) -> int:
    if system.hull is None:
        return system.levels + 1
    return 16 + math.ceil(math.log(_WALKED_RANGE) / -math.log(max(system.ratio, 1e-9)))


def _shapes(system: NormalizedIfs, backend: Backend, samples: int) -> Members:
    maps, pattern, hull = as_floats(system.maps), tables.sample_pattern(samples), system.hull
    affines = map(tuple, np.vstack([np.zeros(6), maps]))
    colored: list[Record] = [
        {"affine": affine, "color": color}
        for affine, color in zip(affines, system.colors, strict=True)
    ]
    return {
        "maps": _upload(backend, "IfsMap", colored),
        "map_count": len(maps),
        "pattern": backend.upload(tables.planar(pattern)),
        "stamp": tables.stamp(backend, maps, hull, pattern),
        "base": tables.outline(backend, as_points(system.base)),
        "unit": tables.outline(backend, np.array([0, 1, 1j])),
        "hull": tables.outline(backend, system.bound if hull is None else hull),
        "bound": tables.outline(backend, system.bound),
        "half_width": system.box[0],
        "half_height": system.box[1],
        "gap": 2 if hull is None else widest_gap(maps, hull),
        "shrinking": 0 if hull is None else math.log2(max(system.ratio, 1e-9)),
        "dot_radius": tables.DOT_RADIUS,
    }
