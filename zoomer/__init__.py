"""Fractal zoom videos: one command, any camera path, any depth."""

__version__ = "0.1.0"
