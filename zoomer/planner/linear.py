"""Linear maps of the plane that keep areas: stretches, turns and their products."""

import cmath
import math
from typing import NamedTuple

from gmpy2 import mpq

from zoomer.scene import Keyframe, Point, View


class LinearMap(NamedTuple):
    """z -> alpha z + beta conj(z), with |alpha|^2 - |beta|^2 = 1."""

    alpha: complex = 1
    beta: complex = 0

    @staticmethod
    def stretching(factor: float, degrees: float) -> "LinearMap":
        """By `factor` along that direction, and by its inverse across it."""
        along = cmath.rect(1, 2 * math.radians(degrees % 180))
        return LinearMap((factor + 1 / factor) / 2, (factor - 1 / factor) / 2 * along)

    @staticmethod
    def from_columns(x: complex, y: complex, most: float) -> "LinearMap":
        """From the images of 1 and i, at any scale. If they are mirrored, i is turned round. The
        stretch is held to `most`."""
        area = (x.conjugate() * y).imag
        alpha, beta = (x - 1j * y) / 2, (x + 1j * y) / 2
        alpha, beta = (beta, alpha) if area < 0 else (alpha, beta)
        longest = abs(alpha) + abs(beta)
        factor = longest / math.sqrt(abs(area)) if longest**2 < most**2 * abs(area) else most
        stretch = LinearMap.stretching(factor, math.degrees(cmath.phase(alpha * beta)) / 2)
        return stretch @ LinearMap(cmath.rect(1, cmath.phase(alpha))) if longest else IDENTITY

    def __call__(self, z: complex) -> complex:
        return self.alpha * z + self.beta * z.conjugate() if self.beta else self.alpha * z

    def exactly(self, point: Point) -> Point:
        """The image under its rounded columns."""
        if self == IDENTITY:
            return point
        (a, c, b, d), (x, y) = map(mpq, self.columns), point
        return a * x + b * y, c * x + d * y

    def __matmul__(self, first: "LinearMap") -> "LinearMap":
        return LinearMap(
            self.alpha * first.alpha + self.beta * first.beta.conjugate(),
            self.alpha * first.beta + self.beta * first.alpha.conjugate(),
        )

    @property
    def inverse(self) -> "LinearMap":
        return LinearMap(self.alpha.conjugate(), -self.beta)

    @property
    def columns(self) -> tuple[float, float, float, float]:
        """The images of 1 and of i."""
        x, y = complex(self(1)), complex(self(1j))
        return x.real, x.imag, y.real, y.imag

    # Every such map is a turn by `turn` degrees, and then a stretch by `factor` along `angle`.

    @property
    def turn(self) -> float:
        return math.degrees(cmath.phase(self.alpha))

    @property
    def log_factor(self) -> float:
        return math.asinh(abs(self.beta))

    @property
    def factor(self) -> float:
        return math.exp(self.log_factor)

    @property
    def angle(self) -> float:
        return math.degrees(cmath.phase(self.alpha * self.beta)) / 2 if self.beta else 0.0

    def stretch_part(self, share: float = 1) -> "LinearMap":
        """Without the turn, and raised to a power."""
        return LinearMap.stretching(math.exp(share * self.log_factor), self.angle)

    def towards(self, other: "LinearMap", share: float) -> "LinearMap":
        """The shortest way to the other's shape. On the screen it is a stretch with no turn."""
        return self @ (self.inverse @ other).stretch_part(share)

    def distance_to(self, other: "LinearMap") -> float:
        """The length of that way: log of its stretch."""
        return (self.inverse @ other).log_factor


IDENTITY = LinearMap()


def stretch_of(view: View | Keyframe) -> LinearMap:
    """An `auto` that has not been worked out counts as none."""
    if view.stretch in (None, 1):
        return IDENTITY
    return LinearMap.stretching(view.stretch, view.stretch_angle)
