"""High-precision reference orbits, and the tables that perturbation reads."""

from zoomer.reference.anchors import Anchor, Anchors
from zoomer.reference.reference import LONGEST, Tables
from zoomer.reference.references import References
from zoomer.reference.system import System

__all__ = ["LONGEST", "Anchor", "Anchors", "References", "System", "Tables"]
