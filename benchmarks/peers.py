"""Time other renderers, each as a whole process that ends with a picture on disk.

Every run takes one sample a pixel, at escape radius 256, in a fresh directory, so that it finds
no earlier orbit or result. Compiled kernels are the exception: an untimed run caches them first.
The peers are installed separately. POSIX only.
"""

import functools
import json
import math
import resource
import shutil
import struct
import subprocess
import tempfile
import time
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Literal

from PIL import Image

from benchmarks.locations import Location
from zoomer.locations.fraktaler import CENTS, formula_block
from zoomer.scene import Fractal

Backend = Literal["cpu", "opencl"]
Size = tuple[int, int]

BACKENDS: tuple[Backend, ...] = ("cpu", "opencl")
ESCAPE_RADIUS = 256

# Fraktaler 3 takes the fastest number type that is adequate for the view, going by the speeds in
# its wisdom file. Only their order matters, so this ranking, fastest first, stands in for the
# minutes that its own benchmark takes.
NUMBER_TYPES: dict[Backend, tuple[str, ...]] = {
    "cpu": ("float", "double", "long double", "floatexp"),
    "opencl": ("float", "double", "floatexp"),
}
# Its manual advises small tiles for its CPU code, to keep all cores busy, and large for OpenCL.
LARGEST_TILE: dict[Backend, Size] = {"cpu": (64, 32), "opencl": (960, 1080)}


class PeerError(RuntimeError):
    """A peer failed, or did not write the picture that was asked for."""


@dataclass(frozen=True)
class Timing:
    """Seconds. `user` and `system` are summed over all threads."""

    wall: float
    user: float
    system: float


def time_fraktaler(
    binary: Path, location: Location, size: Size, backend: Backend, *, keep: Path | None = None
) -> Timing:
    """Time a Fraktaler 3 still. `keep` receives its EXR file."""
    return _time_fraktaler(binary, location, location.magnification, size, backend, False, keep)


def time_fraktaler_strip(
    binary: Path,
    location: Location,
    size: Size,
    magnification: str,
    backend: Backend,
    *,
    keep: Path | None = None,
) -> Timing:
    """Time one exponential-map strip around the location's centre, with its maxiter.

    A W x H strip covers exactly one doubling, whatever W and H are: its columns make one turn,
    and its rows halve the radius, from `strip_radius` inwards. Its samples are square when
    H = W ln 2 / (2 pi).
    """
    return _time_fraktaler(binary, location, magnification, size, backend, True, keep)


def strip_size(frame: Size, samples: float = 1) -> Size:
    """The strip that gives `samples` square samples to a pixel in the frame's corner."""
    width = math.pi * math.hypot(*frame) * math.sqrt(samples)
    return round(width), round(width * math.log(2) / math.tau)


def strip_radius(size: Size, magnification: str) -> Decimal:
    """The radius of a strip's outer edge: half the diagonal of a still of the same size."""
    return Decimal(2 * math.hypot(*size) / size[1]) / Decimal(magnification)


def strip_magnification(size: Size, radius: Decimal) -> str:
    """The magnification that puts a strip's outer edge at `radius`."""
    return f"{strip_radius(size, '1') / radius:.15e}"


def time_fractalshades(
    python: Path, location: Location, size: Size, *, newton: bool = False, keep: Path | None = None
) -> Timing:
    """Time a Fractalshades still. `python` is its interpreter, and `keep` receives its PNG file.

    Its Numba cache holds only some functions, so every run includes seconds of compiling.
    `newton` restores its default of searching for a reference point, in place of the centre.
    """
    _warm_fractalshades(python, location, newton)
    return _run_fractalshades(python, location, size, newton, keep)


def _run(command: Sequence[str | Path], directory: Path | None = None) -> Timing:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    start = time.perf_counter()
    result = subprocess.run(command, cwd=directory, capture_output=True, text=True, check=False)
    wall = time.perf_counter() - start
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if result.returncode:
        raise PeerError(f"{command[0]} ended with status {result.returncode}:\n{result.stderr}")
    return Timing(wall, after.ru_utime - before.ru_utime, after.ru_stime - before.ru_stime)


@functools.cache
def _wisdom(binary: Path, backend: Backend) -> str:
    """A wisdom file that offers Fraktaler 3 only this back end."""
    with tempfile.TemporaryDirectory() as directory:
        path = Path(directory, "wisdom.toml")
        _run([binary.absolute(), "--generate-wisdom", "--wisdom", path])
        found = tomllib.loads(path.read_text(encoding="utf-8"))
    devices = [device for group in found["hardware"].values() for device in group]
    if backend == "cpu":
        devices = [device for device in devices if device["platform"] == -1]
    else:
        devices = [device for device in devices if "Portable Computing Language" in device["name"]]
    if not devices:
        raise PeerError(f"{binary} has no {backend} back end (opencl needs PoCL)")
    device = "platform = {platform}, device = {device}, enabled = true".format(**devices[0])
    lines = [f'hardware.cpu = [{{name = "{backend}", {device}}}]']
    for rank, name in enumerate(NUMBER_TYPES[backend], start=1):
        lines += [
            f'[type."{name}"]',
            f"mantissa = {found['type'][name]['mantissa']}",
            f"exponent = {found['type'][name]['exponent']}",
            f"device = [{{{device}, speed = {1 / rank}}}]",
        ]
    return "\n".join(lines) + "\n"


def _time_fraktaler(
    binary: Path,
    location: Location,
    magnification: str,
    size: Size,
    backend: Backend,
    strip: bool,
    keep: Path | None,
) -> Timing:
    # Equal tiles, because a sliver at the picture's edge wastes cores.
    tile = [
        math.ceil(side / math.ceil(side / largest))
        for side, largest in zip(size, LARGEST_TILE[backend], strict=True)
    ]

    def parameters(maxiter: int) -> dict[str, object]:
        return {
            "location.real": location.center[0],
            "location.imag": location.center[1],
            "location.zoom": magnification,
            "bailout.iterations": maxiter,
            "bailout.maximum_reference_iterations": maxiter,
            "bailout.maximum_perturb_iterations": maxiter,
            "bailout.maximum_bla_steps": maxiter,
            "bailout.escape_radius": float(ESCAPE_RADIUS),  # an integer would be ignored
            "image.width": size[0],
            "image.height": size[1],
            "image.subframes": 1,
            "transform.stretch_amount": CENTS * math.log2(location.stretch),
            "transform.stretch_angle": float(location.stretch_angle),
            "transform.exponential_map": strip,
            "opencl.tile_width": tile[0],
            "opencl.tile_height": tile[1],
            "render.filename": "picture",
        }

    with tempfile.TemporaryDirectory() as name:
        directory = Path(name)
        picture = directory / "picture.exr"
        (directory / "wisdom.toml").write_text(_wisdom(binary, backend), encoding="utf-8")

        def render(maxiter: int) -> Timing:
            lines = [f"{key} = {json.dumps(value)}\n" for key, value in parameters(maxiter).items()]
            lines += map(formula_block, Fractal.model_validate({"formula": location.formula}).rules)
            (directory / "view.toml").write_text("".join(lines), encoding="utf-8")
            picture.unlink(missing_ok=True)
            flags = ["--batch", "--quiet", "--no-persistence", "--wisdom", "wisdom.toml"]
            return _run([binary.absolute(), *flags, "view.toml"], directory)

        if backend == "opencl":
            # PoCL caches a kernel for each number type and tile size, so only maxiter may differ.
            render(4)
        timing = render(location.maxiter)
        _check_exr(picture, size)
        if keep:
            shutil.copyfile(picture, keep)
    return timing


def _check_exr(path: Path, size: Size) -> None:
    """Fraktaler 3 ends with status 0 even when it has drawn nothing."""
    data = path.read_bytes() if path.exists() else b""
    _, found, rest = data.partition(b"dataWindow\0box2i\0")
    if not found:
        raise PeerError("Fraktaler 3 wrote no picture")
    left, top, right, bottom = struct.unpack_from("<4i", rest, 4)
    if (right - left + 1, bottom - top + 1) != size:
        raise PeerError("Fraktaler 3 wrote a picture of the wrong size")
    # A blank picture compresses to almost nothing; a real one takes over ten bytes a pixel.
    if len(data) < 2 * size[0] * size[1]:
        raise PeerError("Fraktaler 3 wrote a blank picture")


@functools.cache
def _warm_fractalshades(python: Path, location: Location, newton: bool) -> None:
    # Which functions Numba compiles depends on the location.
    _run_fractalshades(python, location, (64, 32), newton, None)


def _run_fractalshades(
    python: Path, location: Location, size: Size, newton: bool, keep: Path | None
) -> Timing:
    view = {
        "center": location.center,
        "magnification": location.magnification,
        "maxiter": location.maxiter,
        "size": size,
        "escape_radius": ESCAPE_RADIUS,
        "newton": newton,
    }
    driver = Path(__file__).with_name("fractalshades_still.py")
    with tempfile.TemporaryDirectory() as directory:
        timing = _run([python, driver, directory, json.dumps(view)])
        picture = next(Path(directory).glob("*.png"), None)
        if picture is None:
            raise PeerError("Fractalshades wrote no picture")
        with Image.open(picture) as image:
            if image.size != size:
                raise PeerError(f"Fractalshades wrote a picture of size {image.size}, not {size}")
            if image.getcolors(1):
                raise PeerError("Fractalshades wrote a blank picture")
        if keep:
            shutil.copyfile(picture, keep)
    return timing
