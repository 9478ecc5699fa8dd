"""Real NVRTC, which needs no GPU."""

import re
from dataclasses import dataclass

import pytest

from tests.backend.tools import NVRTC_EXTRA, missing
from zoomer.backend.cuda.kernels import OPTIONS
from zoomer.backend.simt import cuda_source

ARCHITECTURES = ("sm_75", "sm_89", "sm_120")

_USAGE = re.compile(
    r"Function properties for (\w+)\s+(?:ptxas\s+\.\s+)?(\d+) bytes stack frame, "
    r"(\d+) bytes spill stores, (\d+) bytes spill loads"
)


def real_nvrtc():
    try:
        from cupy_backends.cuda.libs import nvrtc

        nvrtc.getVersion()
    except (ImportError, RuntimeError, OSError):
        missing("NVRTC", NVRTC_EXTRA)
    return nvrtc


@dataclass(frozen=True)
class Compiled:
    ptx: str
    log: str
    cubin: bytes

    @property
    def local_bytes(self):
        """Each function's stack frame, spill stores and spill loads."""
        return {name: tuple(map(int, sizes)) for name, *sizes in _USAGE.findall(self.log)}

    @property
    def kernels(self):
        """Each kernel's PTX."""
        return dict(re.findall(r"\.entry (\w+)(\(.*?^\})", self.ptx, re.DOTALL | re.MULTILINE))


def compile_for(program, architecture):
    """With the options of the back end, and the one that CuPy appends."""
    nvrtc = real_nvrtc()
    options = [*OPTIONS, "-ftz=true", f"-arch={architecture}", "--ptxas-options=-v"]
    handle = nvrtc.createProgram(cuda_source(program), f"{program.name}.cu", [], [])
    try:
        nvrtc.compileProgram(handle, options)
        cubin = nvrtc.getCUBIN(handle) + b"\0"  # CuPy takes its last byte for a terminator.
        return Compiled(nvrtc.getPTX(handle).decode(), nvrtc.getProgramLog(handle), cubin)
    except nvrtc.NVRTCError:
        pytest.fail(f"{program} for {architecture}:\n{nvrtc.getProgramLog(handle)}", pytrace=False)
    finally:
        nvrtc.destroyProgram(handle)
