"""Palettes as evenly spaced colours, and zoomer's own."""

from dataclasses import dataclass
from typing import Literal

Rgb = tuple[float, float, float]
"""sRGB, each channel from 0 to 1."""

Space = Literal["oklab", "rgb", "hsv"]

DEFAULT = "ocean"

# Each runs from dark to light and back, since lightness is what draws the form.
_CYCLES = {
    "ocean": "050b26 0d2f6b 1a72b0 62c4dc eefaf4 ffd782 f08a2c 96301f 2c0f2e",
    "ember": "0c0510 420d2a 9a1c2c e85d1e ffb83d fff3cf c9a8a0 5f4670 1d1638",
    "aurora": "060a1f 0a3550 0b8478 5fdc9c f0ffd9 a6d8f5 8a7ae6 6a2a96 240d45",
    "orchid": "12062a 46156e 9c2b93 f06b9a ffd0b8 fffaf0 9fdde0 3a86b8 1a2a66",
    "gilt": "0a0806 35220e 85561a d9a441 fbeab4 f4f1ea 9fb0b5 41586a 141e2b",
    "moss": "07120e 123a2b 3c7a3e a3c25a f7f3c6 f0c98a c07443 66302b 221419",
    "glacier": "040814 132a4d 2f6194 7db4d8 e9f6ff ffffff b8c4dc 62689c 201f47",
    "ink": "0b0c10 2c303a 6f7683 c3c6cc faf7f0 d8cdbb 93846f 453c33",
    "gold": "2a1204 7a4210 c9871f f2c14e fff0b8 e9b04a b0651c 5c2a0c",
    "jewels": "10185c 1558d6 13b5c9 2bd07a f5dc3c ff7f1f e0204a 7a1590",
    "wash": "14161f 1f2c4d 3c5a86 23304a 14161f 4a2a24 9c3a26 3d2420",
    "neon": "2a3bff 00d9ff 8dfff0 28ff9a fff35c ff7a3d ff2a9d a02aff",
}


@dataclass(frozen=True)
class Stops:
    """A palette's colours, and how to blend between them."""

    colors: tuple[Rgb, ...]
    closes: bool = True
    """Whether the last colour leads back to the first. If not, a cycle goes there and back."""
    curved: bool = False
    """Blend along a spline, which leaves no crease at a stop."""
    space: Space | None = None
    """Where the palette itself says how it is blended."""


def _colors(text: str) -> tuple[Rgb, ...]:
    return tuple((r / 255, g / 255, b / 255) for r, g, b in map(bytes.fromhex, text.split()))


OWN = {name: Stops(_colors(text), curved=True) for name, text in _CYCLES.items()} | {
    "hues": Stops(_colors("ff0000 ffff00 00ff00 00ffff 0000ff ff00ff"), space="rgb"),
    "red-green": Stops(_colors("ff0000 00ff00"), closes=False, space="rgb"),
}
