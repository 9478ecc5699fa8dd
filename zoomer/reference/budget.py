"""How long a reference orbit may grow in the memory that there is."""

import math

from zoomer.scene import Scene
from zoomer.support.errors import ZoomerError
from zoomer.support.machine import usable_memory

BYTES_A_POINT = 32
"""What the points of a long orbit take at most, with their tables, unless it runs along a fold."""

_SHARE = 0.4  # Of the memory. A table is copied as it grows, and the samples need room too.
ALWAYS_FITS = 1 << 27  # Bytes. Below this, asking the system would cost more than the orbit.
_INDEXED = 10**11  # Bytes. Beyond them a table's index might not fit 32 bits.
_SHALLOW = 2**-7  # No wider view needs an orbit.


def budget(device_memory: int | None) -> int:
    """In bytes. A GPU's tables are built in the host's memory, so they have to fit both."""
    return min(round(_SHARE * min(usable_memory(), device_memory or math.inf)), _INDEXED)


def limit_note(scene: Scene, device_memory: int | None = None) -> str | None:
    """What to say at the start, if an orbit as long as the scene's maxiter might not fit."""
    keyframes = [key for shot in scene.shots or [scene] for key in shot.keyframes]
    needed = BYTES_A_POINT * max(key.maxiter or 0 for key in keyframes)
    is_shallow = min(key.zoom for key in keyframes) > _SHALLOW
    if needed <= ALWAYS_FITS or is_shallow or needed <= (size := budget(device_memory)):
        return None
    return (
        f"The reference orbit may use {size / 1e9:.2g} GB here, which holds "
        f"{size // BYTES_A_POINT:,} iterations, and far more where it compresses."
    )


def fits(size: int, device_memory: int | None) -> bool:
    return size <= ALWAYS_FITS or size <= budget(device_memory)


def check_fit(size: int, points: int, device_memory: int | None) -> None:
    if not fits(size, device_memory):
        raise ZoomerError(
            f"The reference orbit fills its {budget(device_memory) / 1e9:.2g} GB of memory after "
            f"{points:,} iterations; lower maxiter to that, or centre the view on a minibrot "
            "with `zoomer find`."
        )
