"""What is computed for each sample, and how a patch of samples lies in memory."""

from dataclasses import dataclass

import numpy as np

from zoomer.backend import SIDE


@dataclass(frozen=True)
class Outputs:
    """Beyond the count and the smooth count. Each costs nothing unless it is asked for."""

    distance: bool = False
    stripes: int = 0
    """The density of the stripe average, or 0."""

    @property
    def defines(self) -> dict[str, int]:
        return {"DISTANCE": self.distance, "STRIPES": self.stripes}

    @property
    def block(self) -> np.dtype[np.void]:
        """`SampleBlock` of kernels/samples.h."""
        planes = ["excess", *["offset_x", "offset_y"] * self.distance, *["stripe"][: self.stripes]]
        shape = (SIDE, SIDE)
        return np.dtype([("count", "<i8", shape), *((name, "<f4", shape) for name in planes)])
