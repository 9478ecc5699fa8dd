"""The back end can use only what the stand-in has. All of that is in the real CuPy, alike."""

import inspect
import re
from functools import partial
from importlib import import_module
from operator import attrgetter
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.backend.tools import NVRTC_EXTRA, missing
from tests.standin import Machine, memory, modules
from tests.standin.machine import CUDADriverError, CUDARuntimeError


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CUPY_CACHE_DIR", str(tmp_path_factory.mktemp("cupy")))
        try:
            return SimpleNamespace(cupy=import_module("cupy"), cupyx=import_module("cupyx"))
        except ImportError:
            missing("CuPy", NVRTC_EXTRA)


def _parameters(function):
    """Compiled functions state their signature in their docstring only."""
    try:
        names = list(inspect.signature(function).parameters)
    except ValueError:
        names = ["args"]
    if "args" in names and not inspect.isfunction(function):
        listed = re.match(r"\s*[\w.]+\((.*)\)", function.__doc__)[1]
        parts = re.sub(r"=(\(\)|[^,]*)", "", listed).split(",")
        names = [part.split()[-1] for part in parts if part.strip(" *")]
    return [name for name in names if name not in ("self", "kwargs")]


def _hold_call(ours, theirs, path):
    """Positional parameters keep their places, and all keep their names."""
    wanted = [p for p in inspect.signature(ours).parameters.values() if p.name != "self"]
    offered = _parameters(theirs)
    positional = [p.name for p in wanted if p.kind is p.POSITIONAL_OR_KEYWORD]
    assert offered[: len(positional)] == positional, path
    assert {p.name for p in wanted} <= set(offered), path


def _hold(ours, theirs, path):
    """Returns the paths of all that it has compared."""
    is_error = inspect.isclass(ours) and issubclass(ours, Exception)
    if isinstance(ours, int):
        assert ours == theirs, path
    elif is_error:
        assert issubclass(theirs, Exception), path
    elif inspect.isroutine(ours) or isinstance(ours, partial):
        _hold_call(ours, theirs, path)
    else:
        return [path, *_hold_members(ours, theirs, path)]
    return [path]


def _hold_members(ours, theirs, path):
    for name in dir(ours):
        if name in ("__enter__", "__exit__") or isinstance(getattr(ours, name), property):
            assert hasattr(theirs, name), f"{path}.{name}"
        elif not name.startswith("_") or (name == "__call__" and inspect.isclass(ours)):
            yield from _hold(getattr(ours, name), getattr(theirs, name), f"{path}.{name}")


def test_every_name_and_keyword_of_the_modules(real):
    ours = SimpleNamespace(**modules.modules_for(Machine()))
    compared = set(_hold(ours, real, ""))
    assert compared >= {
        ".cupy.cuda.Stream.null.record",
        ".cupy.RawKernel.__call__",
        ".cupyx.empty_pinned",
    }
    for name in "RawKernel", "cuda.Stream":
        _hold_call(*(attrgetter(name)(side.cupy) for side in (ours, real)), name)


@pytest.mark.parametrize(
    ("ours", "name", "attributes"),
    [
        (memory.DeviceArray, "ndarray", ["data", "nbytes", "__getitem__"]),
        (memory.MemoryPointer, "cuda.MemoryPointer", ["ptr"]),
        (memory.Event, "cuda.Event", []),
        (memory.MemoryPool, "cuda.MemoryPool", []),
        (modules.PinnedPool, "cuda.PinnedMemoryPool", []),
    ],
)
def test_every_method_and_keyword_of_the_objects(real, ours, name, attributes):
    theirs = attrgetter(name)(real.cupy)
    assert list(_hold_members(ours, theirs, name))
    assert set(attributes) <= set(dir(theirs))


def test_the_device_properties(real):
    """Without a device, only the compiled module's strings can vouch for the keys."""
    strings = Path(inspect.getmodule(real.cupy.cuda.runtime.CUDARuntimeError).__file__).read_bytes()
    keys = modules.modules_for(Machine())["cupy"].cuda.runtime.getDeviceProperties(0)
    assert [key for key in keys if key.encode() not in strings] == []


def test_the_errors_and_their_numbers(real):
    cuda = real.cupy.cuda
    assert issubclass(cuda.memory.OutOfMemoryError, MemoryError)
    names = {2: "MemoryAllocation", 35: "InsufficientDriver", 100: "NoDevice", 702: "LaunchTimeout"}
    for status, name in names.items():
        error = cuda.runtime.CUDARuntimeError(status)
        assert str(error).startswith(f"cudaError{name}")
        assert error.status == CUDARuntimeError(status).status == CUDADriverError(status).status
    assert "status" in cuda.driver.CUDADriverError.__init__.__code__.co_varnames
