"""Compiles CPU kernels with the clang inside the ziglang package, and caches the libraries."""

import ctypes
import errno
import os
import platform
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path

from zoomer.backend.program import Program
from zoomer.support.cache import cache_folder, digest, has_room, read_entry, write_entry
from zoomer.support.errors import ZoomerError
from zoomer.support.files import commit, partial_folder
from zoomer.support.progress import activity

# How many vectors are interleaved, in the programs whose work is one long dependency chain. More
# would leave `perturb` short of registers, and more of a packet's lanes vacant.
_INTERLEAVE = dict.fromkeys(("direct", "tint", "relight", "packing"), 4)
_INTERLEAVE |= dict.fromkeys(("perturb", "components", "develop"), 2)
_OPTIONS = (
    *("-std=c++17", "-O2", "-g0", "-ffp-contract=on", "-fno-strict-aliasing", "-fno-math-errno"),
    *("-fno-vectorize", "-fno-slp-vectorize", "-fno-exceptions", "-fno-rtti", "-Wno-psabi"),
    *("-fno-stack-protector", "-fno-sanitize=all", "-shared", "-fPIC", "-nostdlib"),
    *("-mllvm", "-inline-threshold=1000000", "-fvisibility=hidden"),  # See cpu/lanes.h.
)
_SUFFIX = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")
_SEAL_VERSION = 1

COMPILING = "compiling kernels"


def cpu_source(program: Program) -> str:
    interleave = _INTERLEAVE.get(program.name, 1)
    return f"#define INTERLEAVE {interleave}\n" + program.source(f"cpu/{program.name}.cpp")


def native_target(system: str = sys.platform, machine: str = platform.machine()) -> tuple[str, ...]:
    """Left to find its target on macOS, zig looks for Xcode's SDK, which no kernel needs."""
    architecture = "aarch64" if machine == "arm64" else "x86_64"
    return *("-target", f"{architecture}-macos") * (system == "darwin"), "-mcpu=native"


def run_zig(arguments: Iterable[str], source: str, folder: Path, what: str) -> Path:
    """Compiles `kernel.cpp` in a folder of its own, and returns the result."""
    Path(folder, "kernel.cpp").write_text(source, encoding="ascii")
    done = subprocess.run(
        [sys.executable, "-m", "ziglang", *arguments, "kernel.cpp", "-o", "out"],
        cwd=folder,
        env=os.environ
        | dict.fromkeys(("ZIG_GLOBAL_CACHE_DIR", "ZIG_LOCAL_CACHE_DIR"), str(folder)),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    if done.returncode and not has_room(folder):
        raise OSError(
            errno.ENOSPC, "No room to compile; free some, or set TMPDIR", str(folder.parent)
        )
    if done.returncode:
        raise ZoomerError(f"The {what} kernels did not compile:\n{done.stderr.strip()[:4000]}")
    return Path(folder, "out")


def compile_library(source: str, library: Path, target: tuple[str, ...] = native_target()) -> None:
    """Build aside, then rename: another process never loads half a library."""
    with partial_folder(library.parent) as folder, activity(COMPILING):
        commit(run_zig(["cc", *_OPTIONS, *target], source, folder, "CPU"), library)


def load_library(source: str, name: str) -> ctypes.CDLL:
    file = f"{name}-{digest(source, *_OPTIONS, _toolchain())}{_SUFFIX}"
    try:
        return _load_or_build(source, cache_folder() / "kernels" / file)
    except OSError:  # The cache is read-only, full, or on a mount that forbids running code.
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            return _load_or_build(source, Path(folder, file))


def _load_or_build(source: str, library: Path) -> ctypes.CDLL:
    # Loading a damaged library can crash the process, so a copy of its digest vouches for it.
    seal = library.with_suffix(".seal")
    sealed = bytes(read_entry(seal, _SEAL_VERSION) or b"")
    if not library.exists() or sealed != _fingerprint(library):
        library.parent.mkdir(parents=True, exist_ok=True)
        compile_library(source, library)
        write_entry(seal, _SEAL_VERSION, _fingerprint(library))
    return ctypes.CDLL(str(library))


def _fingerprint(library: Path) -> bytes:
    return digest(library.read_bytes().hex()).encode()


@cache
def _toolchain() -> str:
    from importlib.metadata import version

    return f"{version('ziglang')} {platform.machine()} {_cpu_features()}"


def _cpu_features() -> str:
    with suppress(OSError), Path("/proc/cpuinfo").open() as info:
        for line in info:
            if line.startswith(("flags", "Features")):
                return line
    features = getattr(import_module("numpy._core._multiarray_umath"), "__cpu_features__", "")
    return f"{platform.processor()} {features}"
