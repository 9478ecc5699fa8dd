"""A cluster that draws a video's frames."""

import math
from contextlib import closing, suppress
from pathlib import Path
from statistics import median

from distributed import Client

from zoomer.cluster.dispatch import Dispatch
from zoomer.cluster.roster import Roster
from zoomer.cluster.runs import Runs
from zoomer.cluster.worker import Easel, Kit
from zoomer.jobs.meter import Meter
from zoomer.jobs.output import Order, Output
from zoomer.options import Options
from zoomer.progress import Progress
from zoomer.sampler.plan import Plan
from zoomer.scene import carried_text

_CORES_A_GPU = 100  # A guess. It decides only in what pieces the frames travel.


class ClusterStudio:
    def __init__(
        self, client: Client, gpus: list[int], order: Order, options: Options, progress: Progress
    ) -> None:
        self._client, self._gpus, self._order = client, gpus, order
        self._roster = Roster(client, gpus, options, progress)
        self._roster.settle()
        self.plan, self.options = Plan(order.scene, progress), self._roster.options

    def draw(self, output: Output, meter: Meter) -> None:
        if not (errands := output.errands(meter, self._speed())):
            return
        shares = {errand: meter.share(errand.frames) for errand in errands}
        runs = Runs(errands, shares.__getitem__, len(self._roster.fit))
        dispatch = Dispatch(self._client, self._roster, Easel(self._kit()), meter.progress)
        with closing(dispatch.results(runs, len(errands))) as results:
            for errand, files in results:
                output.receive(errand, files)
                meter.count(errand.frames)

    def _speed(self) -> float:
        """A worker's, as a multiple of this machine's CPU."""
        cores = median(worker["cores"] for worker in self._roster.fit.values())
        return (cores if self.options.backend == "cpu" else _CORES_A_GPU) / self.plan.prober.cores

    def _kit(self) -> Kit:
        order, palette = self._order, self._order.scene.color.palette
        self.plan.highest_maxiter(-math.inf, math.inf)  # Makes every probe, once for all workers.
        return Kit(
            scene=order.scene.model_copy(update={"audio": None, "folder": None}),
            scene_text=carried_text(order.scene),
            stop=order.frames.stop,
            format=order.format,
            options=self.options,
            gpus=self._gpus,
            palette_file=palette.read_bytes() if isinstance(palette, Path) else None,
            probed=self.plan.probed,
            orbits=self._orbits(),
        )

    def _orbits(self) -> dict[str, bytes]:
        orbits = {}
        for path in self.plan.references.files():
            with suppress(OSError):  # Evicted meanwhile.
                orbits[path.name] = path.read_bytes()
        return orbits
