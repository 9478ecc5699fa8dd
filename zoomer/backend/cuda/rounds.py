"""Drives kernels/cuda/rounds.h: iteration in launches of about a tenth of a second."""

from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np

from zoomer.backend.abi import AREA, Arguments, Buffer, pack
from zoomer.backend.cuda.kernels import THREADS, Kernels
from zoomer.backend.program import Program

_SECONDS = 0.1  # Windows resets a GPU that spends two seconds in a kernel.
_FIRST_BUDGET = 256
_LARGEST_BUDGET = 1 << 24
_GROWTH = 4

# Closing the gaps splits the warps' compact blocks, so it waits until this share is left.
_WORTH_COMPACTING = 0.75


def next_budget(budget: int, seconds: float) -> int:
    """The survivors all spent the last budget within `seconds`, so the estimate errs short."""
    growth = min(_GROWTH, _SECONDS / max(seconds, 1e-9))
    return max(1, min(int(budget * growth), _LARGEST_BUDGET))


class Rounds:
    """A job's working memory, for some of its patches at a time."""

    def __init__(
        self,
        kernels: Kernels,
        program: Program,
        job: Arguments,
        slots: Buffer,
        queues: tuple[Buffer, Buffer],
        counter: Buffer,
    ) -> None:
        self._kernels, self._program, self._job = kernels, program, job
        self._slots, self._queues, self._counter = slots, queues, counter

    def settle(self, patches: range, pulse: Callable[[], None]) -> None:
        everyone = {"first_patch": patches.start, "count": len(patches) * AREA}
        self._run("seed_samples", **everyone)
        self._advance_all(len(patches) * AREA, pulse)
        self._run("finish_samples", **everyone)

    def _advance_all(self, count: int, pulse: Callable[[], None]) -> None:
        queue: Buffer | None = None
        (survivors, spare), budget = self._queues, _FIRST_BUDGET
        while count:
            started = perf_counter()
            left = self._advance(queue=queue, survivors=survivors, count=count, budget=budget)
            budget = next_budget(budget, perf_counter() - started)
            if left <= _WORTH_COMPACTING * count:
                queue, survivors, spare, count = survivors, spare, survivors, left
            pulse()

    def _advance(self, **members: Any) -> int:
        """Returns how many samples are still under way."""
        self._counter.owner.data.memset_async(0, self._counter.size)
        self._run("advance_samples", **members)
        return int(self._counter.owner.get().view(np.uint32)[0])

    def _run(self, kernel: str, **members: Any) -> None:
        unused = {"queue": None, "survivors": None, "first_patch": 0, "budget": 0}
        shared = {"slots": self._slots, "survivor_count": self._counter}
        round_ = pack("Round", self._program, **unused | shared | members)
        self._kernels.run(
            self._program, kernel, (self._job, round_), (round_.count, 1), (THREADS, 1)
        )
