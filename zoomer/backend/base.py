"""What a back end offers: memory, iteration, and kernels mapped over a picture."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zoomer.backend.abi import Arguments, Buffer
from zoomer.backend.program import Program

Bytes = NDArray[np.uint8]


class Backend(ABC):
    """Calls take effect in the order in which they are made. One thread uses it at a time."""

    name: str
    description: str
    prefers_single: bool
    """Whether float64 is slow enough here that `--precision auto` means float32."""
    batch: int
    """How many patches keep the hardware busy."""

    @abstractmethod
    def prepare(self, programs: Iterable[Program]) -> None:
        """Start compiling programs that will be needed soon."""

    @abstractmethod
    def allocate(self, size: int) -> Buffer:
        """Uninitialised memory, aligned for any kernel. Any call may raise MemoryError."""

    @abstractmethod
    def write(self, buffer: Buffer, array: NDArray[Any]) -> None:
        """Copy a contiguous array of the buffer's size into it."""

    @abstractmethod
    def fetch(self, buffer: Buffer) -> Callable[[], Bytes]:
        """Start copying a buffer to the host. The result waits for the copy, and returns it."""

    @abstractmethod
    def iterate(self, program: Program, job: Arguments, pulse: Callable[[], None]) -> None:
        """Compute a Job's patches. `pulse` is called often, and may raise to abandon them."""

    @abstractmethod
    def launch(
        self, program: Program, kernel: str, arguments: Arguments, columns: int, rows: int
    ) -> None:
        """Run a kernel at every (column, row). It may also run at up to 63 further columns."""

    def upload(self, array: NDArray[Any]) -> Buffer:
        """A read-only table. The caller leaves `array` unchanged from here on."""
        buffer = self.allocate(array.nbytes)
        self.write(buffer, np.ascontiguousarray(array))
        return buffer

    def read(self, buffer: Buffer) -> Bytes:
        return self.fetch(buffer)()
