"""Palettes: our own, other libraries' by name, and files."""

from zoomer.palettes.lookup import check_palette, find_palette
from zoomer.palettes.stops import Stops

__all__ = ["Stops", "check_palette", "find_palette"]
