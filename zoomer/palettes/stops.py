"""A palette as evenly spaced colours."""

from dataclasses import dataclass
from typing import Literal

Rgb = tuple[float, float, float]
"""sRGB, each channel from 0 to 1."""

Space = Literal["oklab", "rgb", "hsv"]


@dataclass(frozen=True)
class Stops:
    colors: tuple[Rgb, ...]
    closes: bool = True
    """Whether the last colour leads back to the first. If not, a cycle goes there and back."""
    curved: bool = False
    """Blend along a spline, which leaves no crease at a stop."""
    space: Space | None = None
    """Where the palette itself says how it is blended."""
