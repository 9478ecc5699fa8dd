"""Reads version 1 of an orbit's cache entry, which held every point."""

import math
import struct
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpq, mpz

from zoomer.backend import record_type
from zoomer.reference.stepper import LONGEST_CHUNK, Chunk, Seed, Stepper, Stop
from zoomer.reference.system import DynamicalSystem

# Of its trace: the number of points, the image and its exponent, the gain, `closest` and `ended`.
_TRACE = struct.Struct("<16xq4dd8xd16xdi4x")


def migrate(
    header: dict[str, Any], data: memoryview, system: DynamicalSystem, seed: Seed, stepper: Stepper
) -> list[Chunk]:
    """Every point becomes a waypoint, and `stepper` is set to the last."""
    count, *image, exponent, gain, closest, ended = _TRACE.unpack(bytes.fromhex(header["survey"]))
    x, y = (mpz(part, 16) / mpq(2) ** header["bits"] for part in header["z"])
    stepper.z = x, y
    trace = stepper.trace
    trace.n = trace.examined = count - 1
    trace.closest, trace.stop = closest, Stop.COVERED if ended else Stop.GOING
    if not ended:  # Its trace had gone one step further, which is taken back to within a bit.
        slope = float(gmpy2.log2(x * x + y * y)) / 2 * (system.power - 1) + math.log2(system.power)
        trace.image[:], trace.image_exponent = image, math.floor(exponent - slope)
        trace.multiplier_exponent = math.ceil(gain - slope)

    kind = record_type("Waypoint", system.program("orbit"))
    points, chunks = np.frombuffer(data, kind["point"]), []
    for first in range(seed.is_critical, max(count - 1, seed.is_critical + 1), LONGEST_CHUNK):
        part = points[first : first + LONGEST_CHUNK + 1]
        waypoints = np.zeros(len(part), kind)
        waypoints["point"] = part
        waypoints["point"]["index"] = np.arange(len(part))
        chunks.append(Chunk(waypoints, [[0] * 3] * 2, len(part), first + len(part) - 1))
    return chunks
