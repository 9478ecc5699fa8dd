"""Which errand a worker gets next. It keeps its tiles, so the next frames are its cheapest."""

from collections import deque
from collections.abc import Callable, Hashable, Sequence
from typing import Generic, TypeVar

Item = TypeVar("Item")


class Runs(Generic[Item]):
    """Each worker goes through a run of neighbours. One that has none halves the costliest."""

    def __init__(self, items: Sequence[Item], cost: Callable[[Item], float], workers: int) -> None:
        self._cost = cost
        self._owned: dict[Hashable, deque[Item]] = {}
        self._free = self._dealt(items, max(1, workers))

    def take(self, worker: Hashable) -> Item | None:
        if not self._owned.get(worker):
            self._owned[worker] = self._free.pop(0) if self._free else self._stolen()
        return self._owned[worker].popleft() if self._owned[worker] else None

    def give_up(self, worker: Hashable, unfinished: Sequence[Item]) -> None:
        """The worker is gone, and what it had taken is to be done again."""
        if run := deque([*unfinished, *self._owned.pop(worker, ())]):
            self._free.append(run)

    def _dealt(self, items: Sequence[Item], count: int) -> list[deque[Item]]:
        runs: list[deque[Item]] = [deque() for _ in range(count)]
        each, before = sum(map(self._cost, items)) / count, 0.0
        for item in items:
            runs[min(int((before + self._cost(item) / 2) / each), count - 1)].append(item)
            before += self._cost(item)
        return [run for run in runs if run]

    def _stolen(self) -> deque[Item]:
        victim = max(self._owned.values(), key=self._total, default=deque[Item]())
        stolen: deque[Item] = deque()
        wanted = self._total(victim) / 2
        while victim and (not stolen or wanted > self._cost(victim[-1]) / 2):
            wanted -= self._cost(victim[-1])
            stolen.appendleft(victim.pop())
        return stolen

    def _total(self, run: deque[Item]) -> float:
        return sum(map(self._cost, run))
