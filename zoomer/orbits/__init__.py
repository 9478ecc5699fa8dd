"""The orbit of a single point: its values, its fate, and a picture of it."""

from zoomer.orbits.follow import Orbit, follow
from zoomer.orbits.report import report

__all__ = ["Orbit", "follow", "report"]
