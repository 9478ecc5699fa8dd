"""Picks the back end."""

from zoomer.backend.base import Backend
from zoomer.backend.cpu import CpuBackend
from zoomer.backend.cuda import installation
from zoomer.errors import ZoomerError
from zoomer.options import BackendName


def open_backend(name: BackendName, device: int = 0) -> Backend:
    """`auto` takes the GPU of that number if it works, and else the CPU."""
    if name == "cpu" or (name == "auto" and installation.driver_version() is None):
        return CpuBackend()
    from zoomer.backend.cuda.backend import CudaBackend

    try:
        return CudaBackend(device)
    except installation.Unusable as reason:
        if name == "cuda":
            raise ZoomerError(f"CUDA cannot be used: {reason}") from reason
        backend = CpuBackend()
        backend.description += f" (no CUDA: {reason})"
        return backend


def cuda_device_count() -> int:
    """How many GPUs CuPy sees: 0 without it or a driver. Only opening one proves that it works."""
    from zoomer.backend.cuda.device import count_devices

    try:
        return count_devices(installation.import_cupy()[0])
    except installation.Unusable:
        return 0
