"""Keeps each worker on one errand at a time, and brings the results home."""

# mypy: allow-untyped-calls

import queue
from collections import Counter
from collections.abc import Generator, Iterator
from concurrent.futures import Future as Local
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from distributed import Client, Future

from zoomer.cluster.roster import Roster
from zoomer.cluster.runs import Runs
from zoomer.cluster.worker import Easel, run_errand
from zoomer.errors import ZoomerError
from zoomer.jobs.output import Errand
from zoomer.progress import Progress

_MOST_LOSSES = 3  # Of one errand. After that it is the errand that kills its workers.
_TRANSFERS = 4
_PULSE_SECONDS = 0.1


@dataclass(eq=False)
class _Flight:
    worker: str
    errand: Errand
    task: "Future[list[bytes]]"
    fetching: Local[list[bytes]] | None = None


class Dispatch:
    def __init__(self, client: Client, roster: Roster, easel: Easel, progress: Progress) -> None:
        self._client, self._roster, self._easel, self._progress = client, roster, easel, progress
        self._easels: dict[str, Local[Any]] = {}
        self._flights: list[_Flight] = []
        self._losses: Counter[Errand] = Counter()
        self._transfers = ThreadPoolExecutor(_TRANSFERS, thread_name_prefix="zoomer-transfer")
        self._news: queue.SimpleQueue[object] = queue.SimpleQueue()

    def results(
        self, runs: Runs[Errand], count: int
    ) -> Generator[tuple[Errand, list[bytes]], None, None]:
        """Those of all `count` errands, in the order in which they arrive."""
        try:
            while count:
                self._roster.review()
                self._recover(runs)
                self._hand_out(runs)
                for result in self._arrived():
                    yield result
                    count -= 1
                with suppress(queue.Empty):
                    self._news.get(timeout=_PULSE_SECONDS if count else 0)
        finally:
            self._transfers.shutdown(wait=False, cancel_futures=True)
            for flight in self._flights:
                flight.task.release()
            self._easels.clear()

    def _hand_out(self, runs: Runs[Errand]) -> None:
        """A worker goes on while its last result travels, but gets no further ahead than that."""
        busy = {flight.worker for flight in self._flights if not flight.fetching}
        held = Counter(flight.worker for flight in self._flights)
        for worker in sorted(self._roster.fit.keys() - busy):
            easel = self._easel_on(worker)
            if held[worker] < 2 and easel and (errand := runs.take(worker)):
                task = self._roster.submit(worker, run_errand, easel, errand)
                task.add_done_callback(lambda _: self._news.put(None))
                self._flights.append(_Flight(worker, errand, task))

    def _easel_on(self, worker: str) -> "Future[Easel] | None":
        if worker not in self._easels:
            scatter = self._client.scatter
            sending = self._transfers.submit(scatter, self._easel, workers=[worker], hash=False)
            sending.add_done_callback(self._news.put)
            self._easels[worker] = sending
        if not (sending := self._easels[worker]).done():
            return None
        if error := sending.exception():
            self._roster.refuse(worker, f"the scene could not be sent to it: {error}")
            return None
        easel: Future[Easel] = sending.result()
        return easel

    def _arrived(self) -> Iterator[tuple[Errand, list[bytes]]]:
        for flight in list(self._flights):
            if not flight.fetching and flight.task.status == "finished":
                flight.fetching = self._transfers.submit(flight.task.result)
                flight.fetching.add_done_callback(lambda _: self._news.put(None))
                self._news.put(None)  # Its worker is free.
            elif flight.fetching and flight.fetching.done() and not flight.fetching.exception():
                self._flights.remove(flight)
                flight.task.release()
                yield flight.errand, flight.fetching.result()

    def _recover(self, runs: Runs[Errand]) -> None:
        for flight in self._flights:
            if flight.task.status == "error" and flight.worker in self._roster.fit:
                self._roster.refuse(flight.worker, str(flight.task.exception()))
        broken = {flight.worker for flight in self._flights if _is_broken(flight)}
        for worker in broken | (self._easels.keys() - self._roster.fit.keys()):
            self._easels.pop(worker, None)
            lost = [flight for flight in self._flights if flight.worker == worker]
            runs.give_up(worker, [self._written_off(flight) for flight in lost])

    def _written_off(self, flight: _Flight) -> Errand:
        self._flights.remove(flight)
        if flight.task.status != "error":  # A worker that has failed is not tried again.
            self._losses[flight.errand] += 1
        flight.task.cancel()
        frames = f"frames {flight.errand.frames.start}:{flight.errand.frames.stop}"
        if self._losses[flight.errand] >= _MOST_LOSSES:
            raise ZoomerError(f"{_MOST_LOSSES} workers died on {frames}; are they short of memory?")
        self._progress.note(f"The worker {flight.worker} did not deliver {frames}.")
        return flight.errand


def _is_broken(flight: _Flight) -> bool:
    """Dask cancels a task whose easel has gone with its worker."""
    if flight.fetching and flight.fetching.done():
        return flight.fetching.exception() is not None
    return flight.task.status == "cancelled"
