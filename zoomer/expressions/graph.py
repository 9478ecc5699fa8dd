"""A checked expression: its nodes, their types, and the operations that there are."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from gmpy2 import mpq

_SHOWN = 30  # Characters on each side of an error's column.


class NodeType(Enum):
    """A node's type. Its value is for messages."""

    REAL = "a real number"
    COMPLEX = "a complex number"
    TRUTH = "a comparison"

    def takes(self, other: "NodeType") -> bool:
        return other is self or (self, other) == (NodeType.COMPLEX, NodeType.REAL)


class Signature(NamedTuple):
    """The types of an operation."""

    arguments: tuple[NodeType, ...]
    result: NodeType | None
    """None if it is complex just where an argument is."""


_REAL, _COMPLEX, _TRUTH = NodeType.REAL, NodeType.COMPLEX, NodeType.TRUTH


def _each(names: str, result: NodeType | None, *arguments: NodeType) -> dict[str, Signature]:
    return dict.fromkeys(names.split(), Signature(arguments, result))


CONSTANTS = _each("pi", _REAL) | _each("i", _COMPLEX)
FUNCTIONS = (
    _each("sin cos tan sinh cosh tanh exp log sqrt conj", None, _COMPLEX)
    | _each("re im abs arg", _REAL, _COMPLEX)
    | _each("floor ceil round frac", _REAL, _REAL)
    | _each("min max mod", _REAL, _REAL, _REAL)
    | _each("clamp smoothstep", _REAL, _REAL, _REAL, _REAL)
    | _each("mix", None, _COMPLEX, _COMPLEX, _REAL)
    | _each("if", None, _TRUTH, _COMPLEX, _COMPLEX)
)
OPERATORS = (
    _each("+ - * / ^", None, _COMPLEX, _COMPLEX)
    | _each("negate", None, _COMPLEX)
    | _each("< <= > >=", _TRUTH, _REAL, _REAL)
    | _each("== !=", _TRUTH, _COMPLEX, _COMPLEX)
    | _each("and or", _TRUTH, _TRUTH, _TRUTH)
    | _each("not", _TRUTH, _TRUTH)
)
SIGNATURES = CONSTANTS | FUNCTIONS | OPERATORS


@dataclass(frozen=True)
class Node:
    """Equal parts of an expression are equal nodes."""

    operation: str
    """One of SIGNATURES, or `number` or `variable`."""
    kind: NodeType
    arguments: tuple["Node", ...] = ()
    value: mpq | str | None = None
    """A number, exactly, or a variable's name."""
    column: int = field(default=1, compare=False)

    def walk(self) -> Iterator["Node"]:
        yield self
        for argument in self.arguments:
            yield from argument.walk()


@dataclass(frozen=True)
class Expression:
    """Get one from `parse_expression`."""

    text: str
    root: Node = field(compare=False, repr=False)

    @property
    def variables(self) -> set[str]:
        return {str(node.value) for node in self.root.walk() if node.operation == "variable"}


class ExpressionError(ValueError):
    """Its message shows the text, and points at the column."""

    def __init__(self, problem: str, text: str, column: int) -> None:
        self.column, first = column, max(0, column - 1 - _SHOWN)
        part = "".join(c if c.isprintable() else " " for c in text[first : column + _SHOWN])
        super().__init__(f"column {column}: {problem}\n    {part}\n    {'^':>{column - first}}")
