"""A GPU's memory, through a pool of CuPy's that is kept from hoarding."""

import math
from typing import Any

import numpy as np

from zoomer.backend.simt import allowance

# Unused blocks are given back once they pass this share of those in use, and this many bytes.
# Each time costs a wait for the GPU.
_UNUSED_SHARE, _UNUSED_BYTES = 0.25, 256 << 20


class DevicePool:
    """Left alone, CuPy frees nothing until an allocation fails. On Windows none does, and on Linux
    the encoder's would fail first. The device must be active."""

    def __init__(self, cupy: Any) -> None:
        self._cupy = cupy
        self._pool = cupy.cuda.MemoryPool()  # The default one may be the caller's.
        self._users_limit = self._pool.get_limit() or math.inf  # From CUPY_GPU_MEMORY_LIMIT.
        self._set_limit()

    def allocate(self, size: int) -> Any:
        """An array of bytes."""
        before = self._pool.total_bytes()
        array = self._cupy.ndarray(size, np.uint8, self._pool.malloc(size))
        if (held := self._pool.total_bytes()) > before:
            used = self._pool.used_bytes()
            if held - used > max(_UNUSED_SHARE * used, _UNUSED_BYTES):
                self._pool.free_all_blocks()
        return array

    def release(self) -> None:
        """Give back all unused blocks, and see again how much other programs leave."""
        self._pool.free_all_blocks()
        self._set_limit()

    def _set_limit(self) -> None:
        free, _ = self._cupy.cuda.runtime.memGetInfo()
        limit = min(allowance(free + self._pool.total_bytes()), self._users_limit)
        self._pool.set_limit(size=max(1, limit))  # 0 would mean no limit.
