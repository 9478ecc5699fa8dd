"""A reference orbit in the cache: records of its stretches, each with the state to go on from."""

import json
import struct
from typing import Any

import numpy as np
from gmpy2 import mpq, mpz

from zoomer.backend import record_type
from zoomer.cache import (
    append_record,
    cache_folder,
    digest,
    read_entry,
    read_records,
    size_cap,
    trim,
)
from zoomer.reference.stepper import LONGEST_STRETCH, Seed, Stepper, Stop, Stretch
from zoomer.reference.system import DynamicalSystem

_FORMAT_VERSION = 2
_LENGTH = struct.Struct("<Q")
_WORTH_TRIMMING = 1e6  # Bytes. Listing a full cache takes longer than a short orbit.

# Version 1 held every point. Of its trace, these are the number of points, `closest` and `ended`.
_TRACE_1 = struct.Struct("<16xq72xdi4x")

State = dict[str, Any]


class OrbitFile:
    """Several processes may append to one file: they all compute the same stretches."""

    def __init__(self, system: DynamicalSystem, seed: Seed) -> None:
        places = " ".join(part.digits(16) for part in (*seed.z, *seed.c))
        key = digest(system.identity(), places, f"{seed.z_radius} {seed.c_radius}")
        self.path = cache_folder() / "orbits" / key
        self._waypoint = record_type("Waypoint", system.program("orbit"))
        self._is_critical = seed.is_critical
        self._stored: int | None = None
        """How many stretches the file has; None if it has to be begun afresh."""

    def read(self, stepper: Stepper) -> tuple[list[Stretch], State | None]:
        """As much as is whole. A file of version 1 sets `stepper` itself, and gives no state."""
        if (body := read_entry(self.path, 1)) is not None:
            return self._migrate(body, stepper), None
        records, is_whole = read_records(self.path, _FORMAT_VERSION)
        stretches: list[Stretch] = []
        state = None
        for header, data in map(_split, records):
            if header["first"] > len(stretches):
                is_whole = False
            elif header["first"] + len(header["stretches"]) >= len(stretches):
                stretches[header["first"] :] = self._stretches(header["stretches"], data)
                state = header["state"]
        self._stored = len(stretches) if is_whole else None
        return stretches, state

    def write(self, stretches: list[Stretch], state: State) -> None:
        anew = self._stored is None or not self.path.exists()
        first = 0 if anew else self._stored or 0
        listed = [vars(each) | {"waypoints": len(each.waypoints)} for each in stretches[first:]]
        header = json.dumps({"first": first, "stretches": listed, "state": state}).encode()
        points = (stretch.waypoints.tobytes() for stretch in stretches[first:])
        body = b"".join([_LENGTH.pack(len(header)), header, *points])
        is_stored = append_record(self.path, _FORMAT_VERSION, body, anew=anew)
        self._stored = len(stretches) if is_stored else None
        if len(body) > _WORTH_TRIMMING:
            trim(size_cap())

    def _stretches(self, listed: list[dict[str, Any]], data: memoryview) -> list[Stretch]:
        ends = np.cumsum([each["waypoints"] for each in listed], dtype=int)
        parts = np.split(np.frombuffer(data, self._waypoint), ends)
        for each, part in zip(listed, parts, strict=False):
            each["waypoints"] = part
        return [Stretch(**each) for each in listed]

    def _migrate(self, body: memoryview, stepper: Stepper) -> list[Stretch]:
        """Every point becomes a waypoint."""
        header, data = _split(body)
        n, closest, ended = _TRACE_1.unpack(bytes.fromhex(header["survey"]))
        unit = mpq(2) ** header["bits"]
        points = np.frombuffer(data, self._waypoint["point"])
        stretches = []
        for first in range(self._is_critical, max(n - 1, self._is_critical + 1), LONGEST_STRETCH):
            part = points[first : first + LONGEST_STRETCH + 1]
            waypoints = np.zeros(len(part), self._waypoint)
            waypoints["point"] = part
            waypoints["point"]["index"] = np.arange(len(part))
            stretches.append(Stretch(waypoints, [[0] * 3] * 2, len(part), first + len(part) - 1))
        trace = stepper.trace
        trace.n = trace.examined = n - 1
        trace.closest, trace.stop = closest, Stop.COVERED if ended else Stop.GOING
        # The image starts again from the seed's. One that is too small only costs time.
        stepper.z = mpz(header["z"][0], 16) / unit, mpz(header["z"][1], 16) / unit
        return stretches


def _split(body: memoryview) -> tuple[dict[str, Any], memoryview]:
    end = _LENGTH.size + _LENGTH.unpack_from(body)[0]
    return json.loads(bytes(body[_LENGTH.size : end])), body[end:]
