"""Probes a scene's path, and resolves all that the scene leaves open into a plan."""

from zoomer.analysis.analyzer import Analyzer, camera_of
from zoomer.analysis.film import AnyAnalyzer, analyzer_of, shots_in

__all__ = ["Analyzer", "AnyAnalyzer", "analyzer_of", "camera_of", "shots_in"]
