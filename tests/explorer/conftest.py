import os
import shutil
from contextlib import ExitStack
from pathlib import Path

import httpx
import pytest

from tests.explorer.driver import PATIENCE, Driver, serving


@pytest.fixture
def folder(tmp_path):
    """Where the explorer starts. Its parent is outside."""
    (tmp_path / "start").mkdir()
    return tmp_path / "start"


@pytest.fixture
def serve(folder):
    """Starts a server, on a scene's text if one is given, and returns its address."""
    with ExitStack() as stack:
        yield lambda text=None, file="dive.yaml": stack.enter_context(serving(folder, text, file))


@pytest.fixture
def connect(serve):
    with ExitStack() as stack:
        yield lambda *scene: stack.enter_context(
            httpx.Client(base_url=serve(*scene), timeout=PATIENCE, trust_env=False)
        )


@pytest.fixture
def client(connect):
    return connect()


@pytest.fixture(scope="package")
def browser():
    missing = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        missing("browser tests need Playwright: pip install playwright")
    with sync_playwright() as playwright:
        names = ("chromium", "chromium-browser", "google-chrome")
        paths = [*map(shutil.which, names), playwright.chromium.executable_path]
        if not (path := next((p for p in paths if p and Path(p).exists()), None)):
            missing("no browser is installed; the explorer's browser tests need Chromium")
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        yield browser
        browser.close()


@pytest.fixture
def explore(browser, serve):
    """Opens the page. Any uncaught error in it, and any request to elsewhere, fails the test."""
    drivers = []

    def opened(text=None, fragment="", **options):
        drivers.append(Driver(browser, serve(text), fragment, **options))
        return drivers[-1]

    yield opened
    for driver in drivers:
        driver.page.context.close()
        assert driver.faults == []
