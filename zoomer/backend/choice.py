"""Picks the back end."""

from zoomer.backend.base import Backend
from zoomer.backend.cpu import CpuBackend
from zoomer.options import BackendName


def open_backend(name: BackendName, device: int = 0) -> Backend:
    return CpuBackend()
