"""`zoomer doctor`"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Annotated

from typer import Option

from zoomer.cli.display import Display
from zoomer.errors import ZoomerError

if TYPE_CHECKING:
    from zoomer.options import BackendName

Say = Callable[[str], None]


def doctor(
    benchmark: Annotated[
        bool, Option("--benchmark", help="Also try NVENC and time a video, for a report.")
    ] = False,
) -> None:
    """Check the back ends against exact values, and show ffmpeg and the cache."""
    from zoomer.backend.choice import cuda_device_count

    gpus = range(max(1, cuda_device_count()))
    parts: dict[str, Callable[[Say], bool]] = {"zoomer": _versions} if benchmark else {}
    parts |= {"cpu": partial(_backend, name="cpu", device=0)}
    parts |= {f"cuda {gpu}" if len(gpus) > 1 else "cuda": partial(_gpu, device=gpu) for gpu in gpus}
    parts |= {"ffmpeg": _ffmpeg} | ({"benchmark": _benchmark} if benchmark else {"cache": _cache})
    with Display(quiet=False) as display:
        failed = [name for name, part in parts.items() if not _passes(name, part, display)]
    if failed:
        raise ZoomerError(f"these checks failed: {', '.join(failed)}")


def _passes(name: str, part: Callable[[Say], bool], display: Display) -> bool:
    """One failure does not hide the rest of the report."""
    from zoomer.cli import describe_error

    headings = [f"{name}: "]

    def say(line: str) -> None:
        display.print((headings.pop() if headings else "") + line)

    try:
        return part(say)
    except (ZoomerError, OSError, MemoryError) as error:
        say(f"FAILED: {describe_error(error)}")
        return False


def _backend(say: Say, name: "BackendName", device: int) -> bool:
    from zoomer.backend.choice import open_backend
    from zoomer.doctor.checks import checks

    backend, wrong = open_backend(name, device), 0
    say(f"{backend.description}; float{32 if backend.prefers_single else 64} by default")
    for check in checks(backend):
        say(f"  {check}")
        wrong += check.wrong
    return not wrong


def _gpu(say: Say, device: int) -> bool:
    """Having no GPU is no fault. Having a driver that cannot be used is one."""
    from zoomer.backend.cuda import installation

    if installation.driver_version() is None:
        say("no NVIDIA driver")
        return True
    return _backend(say, "cuda", device)


def _ffmpeg(say: Say) -> bool:
    from zoomer.doctor.encoding import try_encoding
    from zoomer.encoder.report import ffmpeg_report

    report = ffmpeg_report()
    say(f"{report.version}, {report.path}")
    lists = {"codecs": report.codecs, "missing": report.missing_codecs}
    lists |= {"NVENC, built in": report.nvenc_codecs}
    _print_rows(say, [(label, ", ".join(codecs)) for label, codecs in lists.items() if codecs])
    _print_rows(say, [("encoding and joining", try_encoding())])
    return True


def _versions(say: Say) -> bool:
    import platform
    import sys

    from zoomer.backend.cuda.installation import capabilities, driver_version
    from zoomer.version import build_id

    say(f"{build_id()}; Python {platform.python_version()}; {platform.platform()}")
    if driver := driver_version():
        cupy = getattr(sys.modules.get("cupy"), "__version__", "not loaded")
        gpus = ", ".join(f"sm_{major}{minor}" for major, minor in capabilities())
        say(f"  CUDA {driver} driver; CuPy {cupy}; {gpus or 'no GPU'}")
    return True


def _benchmark(say: Say) -> bool:
    from zoomer.backend.choice import open_backend
    from zoomer.doctor.benchmark import time_video, try_nvenc

    backend = open_backend("auto")
    say(backend.description)
    gpu = 0 if backend.name == "cuda" else None
    if gpu is not None:
        _print_rows(say, ((f"NVENC, {codec}", outcome) for codec, outcome in try_nvenc(gpu)))
    _print_rows(say, time_video(backend, gpu))
    return True


def _print_rows(say: Say, rows: Iterable[tuple[str, str]]) -> None:
    for label, text in rows:
        say(f"  {label:24} {text}")


def _cache(say: Say) -> bool:
    from zoomer.cache import summary

    say("\n".join(summary()))
    return True
