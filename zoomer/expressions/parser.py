"""From text to a typed graph, by precedence climbing."""

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from gmpy2 import mpq

from zoomer.expressions.graph import (
    CONSTANTS,
    FUNCTIONS,
    SIGNATURES,
    Expression,
    ExpressionError,
    Node,
    NodeType,
)
from zoomer.support.text import close_match, quote_briefly

LONGEST_TEXT, MOST_NODES, DEEPEST_NESTING = 2000, 256, 32
_EXPONENT_DIGITS = 5

_TOKEN = re.compile(
    r"\s*+(?:(?P<number>(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:e[+-]?[0-9]++)?(?:i\b)?)"
    r"|(?P<name>[a-z_][a-z_0-9]*+)|(?P<sign>\*\*|[<>=!]=|&&|\|\||\S)|(?P<end>))",
    re.IGNORECASE | re.ASCII,
)
_PASTED = str.maketrans("\u2212\u2013\u00d7\u00b7\u00f7\u00a0", "--**/ ")
_SYNONYMS = {"**": "^", "\u03c0": "pi", "ln": "log", "&&": "and", "||": "or"}
_HINTS = {"%": "write mod(a, b)", "=": "write == to compare", "?": "write if(test, a, b)"}

# How tightly each binds what stands on its left.
_INFIX = {"or": 1, "and": 2, "+": 5, "-": 5, "*": 6, "/": 6, "^": 8}
_INFIX |= dict.fromkeys(("<", "<=", ">", ">=", "==", "!="), 4)
_NOT, _SIGN = 3, 7


class _Token(NamedTuple):
    group: str
    text: str
    column: int


def parse_expression(text: str, variables: Mapping[str, NodeType], result: NodeType) -> Expression:
    """Raises ExpressionError."""
    if len(text) > LONGEST_TEXT:
        problem = f"an expression has at most {LONGEST_TEXT:,} characters"
        raise ExpressionError(problem, text, LONGEST_TEXT + 1)
    return Expression(text, _Parser(text, variables).whole(result))


def _tokens(text: str) -> Iterator[_Token]:
    for match in _TOKEN.finditer(text.translate(_PASTED)):
        group = str(match.lastgroup)
        word = match[group].lower()
        yield _Token(group, _SYNONYMS.get(word, word), match.start(group) + 1)


class _Parser:
    """Reads one text, and checks the types as it goes."""

    def __init__(self, text: str, variables: Mapping[str, NodeType]) -> None:
        self._text, self._variables, self._nodes = text, variables, 0
        self._rest = _tokens(text)
        self._next = next(self._rest)

    def whole(self, result: NodeType) -> Node:
        root = self._expression(0, 0)
        if self._next.group != "end":
            raise self._unexpected("an operator")
        self._check(root, result, "the result must be")
        return root

    def _expression(self, tightness: int, depth: int) -> Node:
        if depth > DEEPEST_NESTING:
            raise self._error(f"is nested over {DEEPEST_NESTING} deep", self._next.column)
        left = self._operand(depth + 1)
        while (binds := _INFIX.get(self._next.text, 0)) > tightness:
            sign = self._take()
            # A power groups to the right, and its exponent may have a sign.
            right = self._expression(_SIGN if sign.text == "^" else binds, depth + 1)
            left = self._apply(sign.text, sign.column, left, right)
        return left

    def _operand(self, depth: int) -> Node:
        group, text, column = self._next
        is_name = (group == "name" and text not in _INFIX) or text in CONSTANTS
        if not (is_name or group == "number" or text in ("(", "-", "+")):
            raise self._unexpected("a number, a name or '('")
        self._take()
        match text:
            case "(":
                inner = self._expression(0, depth)
                self._close(column)
                return inner
            case "+":
                return self._expression(_SIGN, depth)
            case "-":
                return self._apply("negate", column, self._expression(_SIGN, depth))
            case "not":
                return self._apply(text, column, self._expression(_NOT, depth))
        return self._named(text, column, depth) if is_name else self._number(text, column)

    def _number(self, text: str, column: int) -> Node:
        if len(text.removesuffix("i").partition("e")[2].lstrip("+-")) > _EXPONENT_DIGITS:
            raise self._error(f"an exponent has at most {_EXPONENT_DIGITS} digits", column)
        number = self._count(
            Node("number", NodeType.REAL, (), mpq(Fraction(text.rstrip("i"))), column)
        )
        is_imaginary = text.endswith("i")
        return (
            self._apply("*", column, number, self._apply("i", column)) if is_imaginary else number
        )

    def _named(self, name: str, column: int, depth: int) -> Node:
        if name in self._variables:
            return self._count(Node("variable", self._variables[name], (), name, column))
        if name in CONSTANTS:
            return self._apply(name, column)
        if name not in FUNCTIONS:
            known = FUNCTIONS if self._next.text == "(" else [*self._variables, *CONSTANTS]
            guess = close_match(name, known)
            fix = f"did you mean {guess}?" if guess else f"there are {', '.join(known)}"
            raise self._error(f"{quote_briefly(name)} is unknown; {fix}", column)
        if self._next.text != "(":
            raise self._error(f"{name} is a function; write {name}(...)", column)
        opening, arguments = self._take(), [self._expression(0, depth)]
        while self._next.text == ",":
            self._take()
            arguments.append(self._expression(0, depth))
        self._close(opening.column)
        if (count := len(FUNCTIONS[name].arguments)) != len(arguments):
            wanted = f"{count} argument{'s' * (count > 1)}"
            raise self._error(f"{name} takes {wanted}, not {len(arguments)}", column)
        return self._apply(name, column, *arguments)

    def _apply(self, operation: str, column: int, *arguments: Node) -> Node:
        kinds, result = SIGNATURES[operation]
        for argument, kind in zip(arguments, kinds, strict=True):
            self._check(argument, kind, f"{operation.replace('negate', '-')} needs")
        is_complex = any(argument.kind is NodeType.COMPLEX for argument in arguments)
        result = result or (NodeType.COMPLEX if is_complex else NodeType.REAL)
        return self._count(Node(operation, result, arguments, None, column))

    def _check(self, node: Node, wanted: NodeType, subject: str) -> None:
        if wanted.takes(node.kind):
            return
        if node.kind is NodeType.TRUTH:
            fix = "write if(test, 1, 0), or join comparisons with 'and'"
        else:
            fix = (
                "write one such as x > 0" if wanted is NodeType.TRUTH else "take its re, im or abs"
            )
        noun = "a number" if wanted is NodeType.COMPLEX else wanted.value
        raise self._error(f"{subject} {noun}, but this is {node.kind.value}; {fix}", node.column)

    def _count(self, node: Node) -> Node:
        self._nodes += 1
        if self._nodes > MOST_NODES:
            raise self._error(f"an expression has at most {MOST_NODES} terms", node.column)
        return node

    def _take(self) -> _Token:
        taken, self._next = self._next, next(self._rest)
        return taken

    def _close(self, opening: int) -> None:
        if self._next.group == "end":
            problem = "this '(' is not closed; between { } or [ ], put an expression in quotes"
            raise self._error(problem, opening)
        if self._next.text != ")":
            raise self._unexpected("an operator or ')'")
        self._take()

    def _unexpected(self, wanted: str) -> ExpressionError:
        group, text, column = self._next
        found = "the end" if group == "end" else quote_briefly(text)
        follows_operand = "operator" in wanted and (group in ("name", "number") or text == "(")
        hint = "write * to multiply" if follows_operand else _HINTS.get(text)
        return self._error(f"expected {wanted}, not {found}" + f"; {hint}" * bool(hint), column)

    def _error(self, problem: str, column: int) -> ExpressionError:
        return ExpressionError(problem, self._text, column)
