"""What is wrong with a scene, and how it is put to the user."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from zoomer.support.errors import InputError

Location = tuple[str | int, ...]

MOST_SHOWN = 50


class Problem(NamedTuple):
    """One thing wrong with a scene, and the key that it concerns."""

    location: Location
    message: str
    line: int | None = None
    """Where this is None, the line is looked up from the location."""

    def inside(self, *outer: str | int) -> "Problem":
        return self._replace(location=(*outer, *self.location))


class Problems(ValueError):
    """Their locations count from the key that was being read."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__("; ".join(problem.message for problem in self.problems))


@contextmanager
def located(*location: str | int) -> Iterator[None]:
    """A ValueError within it is one of this key."""
    try:
        yield
    except ValueError as error:
        raise Problems(each.inside(*location) for each in problems_of(error)) from None


def problems_of(error: ValueError) -> list[Problem]:
    return error.problems if isinstance(error, Problems) else [Problem((), str(error))]


def refusal(source: str, problems: Iterable[Problem], lines: Mapping[Location, int]) -> InputError:
    """One error for all problems, in the file's order, each as `file:line: key: message`."""
    placed = [p._replace(line=p.line or _line_of(p.location, lines)) for p in problems]
    placed.sort(key=lambda problem: problem.line or 0)
    report = [_describe(source, problem) for problem in placed[:MOST_SHOWN]]
    if len(placed) > MOST_SHOWN:
        report.append(f"{source}: and more; fix these first")
    return InputError("\n".join(report))


def _line_of(location: Location, lines: Mapping[Location, int]) -> int | None:
    """A key that is missing, or comes from an alias, takes the line of what encloses it."""
    enclosing = (location[:length] for length in range(len(location), -1, -1))
    return next((lines[outer] for outer in enclosing if outer in lines), None)


def _describe(source: str, problem: Problem) -> str:
    place = f"{source}:{problem.line}" if problem.line else source
    key = "".join(f"[{p}]" if isinstance(p, int) else f".{p[:40]}" for p in problem.location)
    return ": ".join(filter(None, (place, key.removeprefix("."), problem.message)))
