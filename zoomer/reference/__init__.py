"""High-precision reference orbits, and the tables that perturbation reads."""

from zoomer.reference.anchors import Anchor, Anchors
from zoomer.reference.reference import References
from zoomer.reference.system import DynamicalSystem
from zoomer.reference.tables import Tables

__all__ = ["Anchor", "Anchors", "DynamicalSystem", "References", "Tables"]
