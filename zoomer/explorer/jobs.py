"""A still or a video that is being written while the user goes on exploring."""

from collections.abc import Callable
from threading import Thread
from typing import Any

from zoomer.errors import ZoomerError
from zoomer.explorer.work import Cancellable, Cancelled
from zoomer.progress import Progress


class Job(Cancellable):
    def __init__(self, name: str, task: str, work: Callable[[Progress], str]) -> None:
        """`task` is the one whose share is shown; `work` returns the name of what it wrote."""
        self._task = task
        self.status: dict[str, Any] = {"state": "running", "name": name, "share": 0}
        self._thread = Thread(target=self._run, args=(work,), name="zoomer-job")
        self._thread.start()

    @property
    def running(self) -> bool:
        return bool(self.status["state"] == "running")

    def advance(self, task: str, done: float, total: float) -> None:
        if task == self._task and total:
            self.status = self.status | {"share": done / total}
        self.pulse()

    def stop(self) -> None:
        self.cancelled = True
        self._thread.join()

    def _run(self, work: Callable[[Progress], str]) -> None:
        try:
            ending = {"state": "done", "name": work(self), "share": 1}
        except Cancelled:
            ending = {"state": "cancelled"}
        except Exception as error:  # The page must hear of whatever ended the job.
            told = isinstance(error, ZoomerError | OSError)
            ending = {"state": "failed", "error": str(error) if told else repr(error)}
        self.status = self.status | ending
