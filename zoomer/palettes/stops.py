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
    "lagoon": "081846 105898 2ba4ca a2e2e4 f6eecc f7bc4e dc6626 641a38",
    "gold": "5c2e08 9c5e14 dc9c24 f8cc52 fff0b0 f5c04c c87c1c 80400c",
    "steel": "1c2433 46566e 93a6bd e6eef7 ffffff b9c6d6 74809a 343c54",
    "bottle": "04302c 08705a 22b080 7fe0a0 c4f5d4 58d4d4 1590b0 084a66",
    "jewels": "141a78 1450d8 18a8d8 8fe6c8 ffd23c ff7a1a d81440 6a1088",
    "wash": "0b0d16 1a2848 4a6894 22345a 0b0d16 5c1c14 c4542c 5c2016",
    "arcade": "2a2cff 00b4ff 9ffff4 00c8ff 7a2cff ff1f9d ffb070 e01fb0",
    "lava": "8e1006 e83008 ff8a14 ffdc6a fffbe0 ffc038 ff5a0c b81a08",
    "nacre": "36407c 6c98c4 b8e0dc f4eee2 f2c8bc d890ac 805ca8",
    "rime": "061436 0c3478 1668b8 48b0e8 b4ecff 58a8ec 3454c0 181f6a",
    "agate": "200c0c 7a2410 cc6420 f2cc94 f8eedc 4c8c94 143c4c 9cc4c0 f0dcb4 a84018",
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
