"""Kernels that are built for another platform, and run there through runner.c.

A call is sent as the library's path, the function's name, six arguments, the grains of memory that
are new, and regions with their contents. The result comes back with those contents.
"""

import ctypes
import os
import struct
import subprocess
import sys
from functools import partial
from pathlib import Path
from threading import Lock
from typing import NamedTuple

import numpy as np

from zoomer.backend import Arguments
from zoomer.backend.compiler import compile_library, cpu_source

GRAIN = 1 << 16


class Platform(NamedTuple):
    target: tuple[str, ...]
    emulator: tuple[str, ...]
    program_suffix: str
    library_suffix: str


PLATFORMS = {
    "windows": Platform(
        ("-target", "x86_64-windows-gnu", "-mcpu=x86_64_v3"), ("wine",), ".exe", ".dll"
    ),
    "arm64": Platform(
        ("-target", "aarch64-linux-gnu.2.28"),
        ("qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"),
        "",
        ".so",
    ),
}


class Runner:
    def __init__(self, platform, folder):
        self._platform, self._folder, self._lock, self._grains = platform, folder, Lock(), set()
        self.sizes, self.calls = {}, 0
        """Of buffers by their addresses, for a call that is given a bare pointer."""
        program, source = f"runner{platform.program_suffix}", Path(__file__).with_name("runner.c")
        zig = [sys.executable, "-m", "ziglang", "cc", "-O1", *platform.target]
        subprocess.run([*zig, source, "-o", program], cwd=folder, check=True)
        self.process = subprocess.Popen(
            [*platform.emulator, f"./{program}"],
            cwd=folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"WINEPREFIX": str(folder / "wine"), "WINEDEBUG": "-all"},
        )

    def build(self, program):
        name = f"{program.name}{abs(hash(program))}{self._platform.library_suffix}"
        compile_library(cpu_source(program), self._folder / name, self._platform.target)
        return Library(self, f"./{name}")

    def call(self, library, function, *arguments):
        regions = sorted({region for each in arguments for region in self._regions(each)})
        spans = (range(at // GRAIN, (at + size - 1) // GRAIN + 1) for at, size in regions)
        grains = {grain * GRAIN for span in spans for grain in span}
        with self._lock:
            new, self._grains, self.calls = (
                grains - self._grains,
                self._grains | grains,
                self.calls + 1,
            )
            numbers = [*[*map(_as_number, arguments), *[0] * 6][:6], len(new), *new, len(regions)]
            numbers += [part for region in regions for part in region]
            sent = [ctypes.string_at(*region) for region in regions]
            texts = [struct.pack("q", len(text)) + text.encode() for text in (library, function)]
            self.process.stdin.writelines(
                [*texts, struct.pack(f"{len(numbers)}q", *numbers), *sent]
            )
            self.process.stdin.flush()
            result, _ = struct.unpack("ii", self.process.stdout.read(8))
            for (address, size), before in zip(regions, sent, strict=True):
                _write_changes(address, before, self.process.stdout.read(size))
        return result

    def _regions(self, argument):
        if isinstance(argument, ctypes.c_void_p):
            yield argument.value, self.sizes[argument.value]
        elif not isinstance(argument, int):
            held = getattr(argument, "_obj", argument)
            yield ctypes.addressof(held), ctypes.sizeof(held)
            for buffer in (
                getattr(held, "buffers", {}).values() if isinstance(held, Arguments) else ()
            ):
                yield from [(buffer.address, buffer.size)] * bool(buffer.size)


class Library:
    def __init__(self, runner, path):
        self._runner, self._path = runner, path

    def __getattr__(self, function):
        return partial(self._runner.call, self._path, function)


def _as_number(argument):
    if isinstance(argument, int | ctypes.c_void_p):
        return int(getattr(argument, "value", argument))
    return ctypes.addressof(getattr(argument, "_obj", argument))


def _write_changes(address, before, after):
    """Another thread may have written other bytes meanwhile."""
    old, new = np.frombuffer(before, np.uint8), np.frombuffer(after, np.uint8)
    memory = np.ctypeslib.as_array((ctypes.c_uint8 * len(old)).from_address(address))
    np.copyto(memory, new, where=old != new)
