import os

import pytest

from zoomer.backend.cpu import CpuBackend


@pytest.fixture(scope="session", autouse=True)
def shared_cache(tmp_path_factory):
    """One cache for all workers, so that each kernel compiles once. Never the user's own."""
    root = tmp_path_factory.getbasetemp()
    root = root.parent if "PYTEST_XDIST_WORKER" in os.environ else root
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ZOOMER_CACHE_DIR", os.environ.get("ZOOMER_TEST_CACHE", str(root / "cache")))
        yield


@pytest.fixture(params=["cpu"])
def backend(request):
    return CpuBackend()
