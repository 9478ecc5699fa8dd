"""The stand-in's `cupy` and `cupyx`, and their installation."""

import sys
from contextlib import contextmanager
from functools import partial
from types import SimpleNamespace

import pytest

from tests.standin import kernels, memory
from tests.standin.machine import (
    CompileException,
    CUDADriverError,
    CUDARuntimeError,
    require,
)
from zoomer.backend.cuda import installation

_NO_DEVICE = 100
_RATIO = 87


class PinnedPool:
    def free_all_blocks(self):
        pass


def _runtime(machine):
    def getDeviceCount():
        if not machine.devices:
            raise CUDARuntimeError(_NO_DEVICE)
        return machine.devices

    def getDeviceProperties(device):
        return {
            "name": f"Stand-in {device}".encode(),
            "totalGlobalMem": machine.total_memory,
            "multiProcessorCount": machine.processors,
        }

    def deviceGetAttribute(attrib, device):
        return {_RATIO: machine.double_cost}[attrib]

    def setDevice(device):
        require(0 <= device < machine.devices, f"there is no device {device}")
        machine.current.device, machine.current.has_context = device, True
        machine.contexts.add(device)

    return SimpleNamespace(
        CUDARuntimeError=CUDARuntimeError,
        getDevice=lambda: machine.current.device,
        setDevice=setDevice,
        cudaDevAttrSingleToDoublePrecisionPerfRatio=_RATIO,
        memGetInfo=lambda: (max(0, machine.memory - machine.used), machine.total_memory),
        getDeviceCount=getDeviceCount,
        getDeviceProperties=getDeviceProperties,
        deviceGetAttribute=deviceGetAttribute,
    )


def modules_for(machine):
    def bound(kind, **members):
        return type(kind.__name__, (kind,), {"_machine": machine, **members})

    cuda = SimpleNamespace(
        Stream=bound(memory.Stream, null=memory.NullStream(machine)),
        MemoryPool=bound(memory.MemoryPool),
        runtime=_runtime(machine),
        driver=SimpleNamespace(
            CUDADriverError=CUDADriverError, ctxGetCurrent=lambda: int(machine.current.has_context)
        ),
        compiler=SimpleNamespace(CompileException=CompileException),
    )
    cupy = SimpleNamespace(
        __version__="14.0.0",
        cuda=cuda,
        RawKernel=bound(kernels.RawKernel),
        ndarray=memory.array_on,
        get_default_pinned_memory_pool=lambda: PinnedPool(),
    )
    cupyx = SimpleNamespace(empty_pinned=partial(memory.empty_pinned, machine))
    return {"cupy": cupy, "cupyx": cupyx}


@contextmanager
def installed(machine):
    """Back ends opened within run on `machine`, also afterwards."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(installation, "driver_version", lambda: machine.driver)
        patch.setattr(installation, "capabilities", lambda: [machine.capability] * machine.devices)
        patch.setattr("zoomer.backend.opencl.installation.driver_files", list)
        for name, module in modules_for(machine).items():
            patch.setitem(sys.modules, name, module)
        yield machine
