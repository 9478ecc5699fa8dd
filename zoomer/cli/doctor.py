"""`zoomer doctor`"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Annotated

from typer import Option

from zoomer.errors import ZoomerError

if TYPE_CHECKING:
    from zoomer.options import BackendName


def doctor(
    benchmark: Annotated[
        bool, Option("--benchmark", help="Also try NVENC and time a video, for a report.")
    ] = False,
) -> None:
    """Check the back ends against exact values, and show ffmpeg and the cache."""
    from zoomer.backend.choice import cuda_device_count

    gpus = range(max(1, cuda_device_count()))
    parts: dict[str, Callable[[], bool]] = {"zoomer": _versions} if benchmark else {}
    parts |= {"cpu": partial(_backend, "cpu", 0)}
    parts |= {f"cuda {gpu}" if len(gpus) > 1 else "cuda": partial(_gpu, gpu) for gpu in gpus}
    parts |= {"ffmpeg": _ffmpeg} | ({"benchmark": _benchmark} if benchmark else {"cache": _cache})
    if failed := [name for name, part in parts.items() if not _passes(name, part)]:
        raise ZoomerError(f"these checks failed: {', '.join(failed)}")


def _passes(name: str, part: Callable[[], bool]) -> bool:
    """One failure does not hide the rest of the report."""
    from zoomer.cli import describe_error

    print(f"{name}: ", end="", flush=True)
    try:
        return part()
    except (ZoomerError, OSError, MemoryError) as error:
        print(f"FAILED: {describe_error(error)}")
        return False


def _backend(name: "BackendName", device: int) -> bool:
    from zoomer.backend.choice import open_backend
    from zoomer.doctor.checks import checks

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
    from zoomer.encoder.report import ffmpeg_report

    report = ffmpeg_report()
    print(f"{report.version}, {report.path}")
    lists = {"codecs": report.codecs, "missing": report.missing_codecs}
    lists |= {"NVENC, built in": report.nvenc_codecs}
    _print_rows((label, ", ".join(codecs)) for label, codecs in lists.items() if codecs)
    return True


def _versions() -> bool:
    import platform
    import sys

    from zoomer.backend.cuda.installation import capabilities, driver_version
    from zoomer.version import build_id

    print(f"{build_id()}; Python {platform.python_version()}; {platform.platform()}")
    if driver := driver_version():
        cupy = getattr(sys.modules.get("cupy"), "__version__", "not loaded")
        gpus = ", ".join(f"sm_{major}{minor}" for major, minor in capabilities())
        print(f"  CUDA {driver} driver; CuPy {cupy}; {gpus or 'no GPU'}")
    return True


def _benchmark() -> bool:
    from zoomer.backend.choice import open_backend
    from zoomer.doctor.benchmark import time_video, try_nvenc

    backend = open_backend("auto")
    print(backend.description)
    gpu = 0 if backend.name == "cuda" else None
    if gpu is not None:
        _print_rows((f"NVENC, {codec}", outcome) for codec, outcome in try_nvenc(gpu))
    _print_rows(time_video(backend, gpu))
    return True


def _print_rows(rows: Iterable[tuple[str, str]]) -> None:
    for label, text in rows:
        print(f"  {label:24} {text}", flush=True)


def _cache() -> bool:
    from zoomer.cache import summary

    print(*summary(), sep="\n")
    return True
