"""Programs and drivers that some tests need, and a user may not have."""

import os
import shutil

import pytest

NVRTC_EXTRA = "pip install '.[nvrtc]'"


def missing(what, remedy):
    """CI has everything installed, so there a skip would hide a broken set-up."""
    if os.environ.get("CI") == "true":
        pytest.fail(f"{what} is not installed, and CI needs it")
    pytest.skip(f"{what} is not installed: {remedy}")


def program(name, package):
    return shutil.which(name) or missing(name, f"Debian's {package}")
