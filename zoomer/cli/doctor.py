"""`zoomer doctor`"""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from zoomer.errors import ZoomerError

if TYPE_CHECKING:
    from zoomer.options import BackendName


def doctor() -> None:
    """Check the back ends against exact values, and show ffmpeg and the cache."""
    from zoomer.backend.choice import cuda_device_count

    gpus = range(max(1, cuda_device_count()))
    parts: dict[str, Callable[[], bool]] = {"cpu": partial(_backend, "cpu", 0)}
    parts |= {f"cuda {gpu}" if len(gpus) > 1 else "cuda": partial(_gpu, gpu) for gpu in gpus}
    parts |= {"ffmpeg": _ffmpeg, "cache": _cache}
    if failed := [name for name, part in parts.items() if not _passes(name, part)]:
        raise ZoomerError(f"these checks failed: {', '.join(failed)}")


def _passes(name: str, part: Callable[[], bool]) -> bool:
    """One failure does not hide the rest of the report."""
    from zoomer.cli import explained

    print(f"{name}: ", end="", flush=True)
    try:
        return part()
    except (ZoomerError, OSError, MemoryError) as error:
        print(f"FAILED: {explained(error)}")
        return False


def _backend(name: "BackendName", device: int) -> bool:
    from zoomer.backend.choice import open_backend
    from zoomer.doctor import checks

    backend, wrong = open_backend(name, device), 0
    print(f"{backend.description}; float{32 if backend.prefers_single else 64} by default")
    for check in checks(backend):
        print(f"  {check}", flush=True)
        wrong += check.wrong
    return not wrong


def _gpu(device: int) -> bool:
    """Having no GPU is no fault. Having a driver that cannot be used is one."""
    from zoomer.backend.cuda import installation

    if installation.driver_version() is None:
        print("no NVIDIA driver")
        return True
    return _backend("cuda", device)


def _ffmpeg() -> bool:
    from zoomer.encoder import ffmpeg_report

    report = ffmpeg_report()
    print(f"{report.version}, {report.path}")
    lists = {"codecs": report.codecs, "missing": report.missing_codecs}
    for label, codecs in (lists | {"NVENC, untried": report.nvenc_codecs}).items():
        if codecs:
            print(f"  {label:24} {', '.join(codecs)}")
    return True


def _cache() -> bool:
    from zoomer.cache.size import summary

    print(*summary(), sep="\n")
    return True
