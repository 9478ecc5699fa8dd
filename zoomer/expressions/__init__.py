"""The language of tracks: text becomes a typed graph, and only that graph is ever run."""

from zoomer.expressions.graph import Expression, ExpressionError, NodeType
from zoomer.expressions.parser import parse_expression

__all__ = ["Expression", "ExpressionError", "NodeType", "parse_expression"]
