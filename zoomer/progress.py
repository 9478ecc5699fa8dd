"""How long work reports on itself, and how it is stopped from outside."""


class Progress:
    """Hears of work under way. An exception raised by any method abandons that work."""

    def pulse(self) -> None:
        """Called several times a second, inside long kernels too."""

    def advance(self, task: str, done: float, total: float) -> None:
        """`done` of `total` of a task is complete; a task ends with `done == total`."""
        self.pulse()

    def note(self, line: str) -> None:
        """Something that the user would want to know."""


class Pulses(Progress):
    """For a small part of some work: passes on only that it is alive."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress

    def pulse(self) -> None:
        self._progress.pulse()
