"""Copies to the host that run beside the kernels."""

import weakref
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from zoomer.backend.base import Bytes
from zoomer.backend.cuda.device import Device
from zoomer.errors import ZoomerError


@dataclass(frozen=True)
class _Flight:
    landed: Any
    snapshot: Any
    pinned: Bytes


class Transfers:
    """The caller has entered the device."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._stream = device.cupy.cuda.Stream(non_blocking=True)
        # Both ends of a copy must outlive it, even if no one waits for it any more.
        self._flights: deque[_Flight] = deque()
        weakref.finalize(self, _outlive, device, self._flights).atexit = False

    def start(self, source: Any) -> Callable[[], Bytes]:
        self._forget_landed()
        pinned: Bytes = self._device.cupyx.empty_pinned(source.nbytes, np.uint8)
        snapshot = self._snapshot(source)
        self._stream.wait_event(self._device.cupy.cuda.Stream.null.record())
        snapshot.get(stream=self._stream, out=pinned, blocking=False)
        landed = self._stream.record()
        self._flights.append(_Flight(landed, snapshot, pinned))

        @cache
        def arrived() -> Bytes:
            with self._device.entered():
                landed.synchronize()
            return pinned.copy()  # Pinned memory is scarce, and callers may keep what they get.

        return arrived

    def drain(self) -> None:
        self._stream.synchronize()
        self._flights.clear()

    def _snapshot(self, source: Any) -> Any:
        """So that later kernels may overwrite the source without waiting for the bus."""
        snapshot = self._device.cupy.empty(source.nbytes, np.uint8)
        snapshot.data.copy_from_device_async(source.data, source.nbytes)
        return snapshot

    def _forget_landed(self) -> None:
        while self._flights and self._flights[0].landed.done:
            self._flights.popleft()


def _outlive(device: Device, flights: deque[_Flight]) -> None:
    with suppress(ZoomerError), device.entered():
        for flight in flights:
            flight.landed.synchronize()
