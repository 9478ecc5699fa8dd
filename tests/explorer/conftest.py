import os
import shutil
from contextlib import ExitStack
from pathlib import Path

import httpx
import pytest

from tests.explorer.driver import HEIGHT, PATIENCE, WIDTH, Driver, serving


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


@pytest.fixture(scope="module")
def browser():
    """One window for all tests, since each new one costs seconds. Every server is a new origin."""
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
        window = browser.new_context(
            viewport={"width": WIDTH, "height": HEIGHT},
            device_scale_factor=0.5,  # Keeps the pictures cheap.
            permissions=["clipboard-read", "clipboard-write"],
        )
        window.new_page()  # Keeps it open between tests.
        yield window
        browser.close()


@pytest.fixture
def explore(browser, serve):
    """Opens the page. Any uncaught error in it, and any request to elsewhere, fails the test."""
    drivers = []

    def opened(text=None, fragment=""):
        drivers.append(Driver(browser, serve(text), fragment))
        return drivers[-1]

    yield opened
    for driver in drivers:
        driver.page.close()
        assert driver.faults == []
