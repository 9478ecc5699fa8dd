import os
import signal

import pytest

from tests.standin import Machine, installed
from zoomer.backend.choice import cuda_device_count, open_backend
from zoomer.cache import cache_folder
from zoomer.reference.stepper import Stepper
from zoomer.scene.looks import LOOKS


@pytest.fixture(scope="session", autouse=True)
def shared_cache(tmp_path_factory):
    """One cache for all workers, so that each kernel compiles once. Never the user's own."""
    root = tmp_path_factory.getbasetemp()
    root = root.parent if "PYTEST_XDIST_WORKER" in os.environ else root
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ZOOMER_CACHE_DIR", os.environ.get("ZOOMER_TEST_CACHE", str(root / "cache")))
        yield


@pytest.fixture(scope="session", autouse=True)
def _children_hear_ctrl_c():
    """A shell starts a background job with SIGINT ignored, and every child would inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(params=["cpu", "standin", "gpu"])
def backend(request):
    """The stand-in is like a consumer GPU: it prefers float32."""
    if request.param == "standin":
        with installed(Machine()) as machine:
            opened = open_backend("cuda")
        yield opened
        machine.finish()
    elif request.param == "gpu" and not cuda_device_count():
        pytest.skip("no GPU")
    else:
        yield open_backend("cpu" if request.param == "cpu" else "cuda")


@pytest.fixture
def standin():
    """Makes `Options(backend="cuda")` work in this process. Gives the Machine, to inject faults."""
    with installed(Machine()) as machine:
        yield machine
    machine.finish()


@pytest.fixture
def cpu():
    return open_backend("cpu")


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    """An empty cache, but for the compiled kernels."""
    kernels = cache_folder() / "kernels"
    kernels.mkdir(parents=True, exist_ok=True)
    (tmp_path / "cache").mkdir()
    (tmp_path / "cache" / "kernels").symlink_to(kernels, target_is_directory=True)
    monkeypatch.setenv("ZOOMER_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def short_sheets(monkeypatch):
    """Two looks and two seeds. The other looks' deep kernels take a minute to compile."""
    monkeypatch.setattr("zoomer.gallery.swatches.LOOKS", dict(list(LOOKS.items())[:2]))
    monkeypatch.setattr("zoomer.gallery.seeds._SEEDS", 2)


@pytest.fixture
def steps(monkeypatch):
    """The steps of each chunk in high precision."""
    taken, advance = [], Stepper.advance

    def counted(*arguments):
        taken.append((chunk := advance(*arguments)).count - 1)
        return chunk

    monkeypatch.setattr(Stepper, "advance", counted)
    return taken
