"""The numbers in a lock of version 1.

They are URL-safe base64 of a zlib stream. That holds the knots in a turn and the lead as two
float64, the knots as float64, and for `auto` their homes as float32. All is little-endian. Each
array is stored as the differences of its bit patterns, first bytes first, which compress well.
"""

import base64
import zlib
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zoomer.encoder.envelope import inflate

_MOST_KNOTS = 1 << 16  # As many as the kernels can look up.
_SMALLEST, _LARGEST = 1e-30, 1e30  # Of a gap and of any number, so that they fit a float32.

Floats = NDArray[np.float64]


class LockedCurve(NamedTuple):
    """The members of a `ColorFit`."""

    knots: Floats
    knots_a_turn: float
    lead: float
    homes: Floats | None


def encode_curve(curve: LockedCurve) -> str:
    parts = [np.array([curve.knots_a_turn, curve.lead], "<f8").tobytes(), _pack(curve.knots, 8)]
    if curve.homes is not None:
        parts.append(_pack(curve.homes, 4))
    return base64.urlsafe_b64encode(zlib.compress(b"".join(parts), 9)).decode().rstrip("=")


def decode_curve(text: str, mode: str) -> LockedCurve:
    """Raises ValueError unless the kernels can use it."""
    width = 12 if mode == "auto" else 8
    data = inflate(base64.urlsafe_b64decode(f"{text}=="), 16 + width * _MOST_KNOTS)
    count, rest = divmod(len(data) - 16, width)
    if rest or count < 2:
        raise ValueError("it has the wrong length")
    knots_a_turn, lead = np.frombuffer(data, "<f8", 2).tolist()
    knots, homes = _unpack(data[16 : 16 + 8 * count], 8), _unpack(data[16 + 8 * count :], 4)
    if not (abs(np.append(knots, homes)) < _LARGEST).all() or np.diff(knots).min() < _SMALLEST:
        raise ValueError("its knots do not rise")
    if not (1e-3 <= knots_a_turn <= 1e9 and abs(lead) <= 1e9):
        raise ValueError("its turns are out of range")
    return LockedCurve(knots, knots_a_turn, lead, homes if homes.size else None)


def _pack(values: Floats, width: int) -> bytes:
    bits = values.astype(f"<f{width}").view(f"<u{width}")
    return np.diff(bits, prepend=bits[:1] * 0).view(np.uint8).reshape(-1, width).T.tobytes()


def _unpack(data: bytes, width: int) -> Floats:
    steps = np.frombuffer(data, np.uint8).reshape(width, -1).T.copy().view(f"<u{width}")
    with np.errstate(invalid="ignore"):  # Any bits may come, a signalling NaN's too.
        return np.cumsum(steps, dtype=steps.dtype).view(f"<f{width}").astype(np.float64)
