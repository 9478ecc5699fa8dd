"""Iterated function systems from triangles. See docs/ifs.md."""

from zoomer.ifs.painter import IfsPainter

__all__ = ["IfsPainter"]
