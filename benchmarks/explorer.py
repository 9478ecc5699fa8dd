"""From a gesture to the first coarse picture of the new view, in a real browser.

    python -m benchmarks.explorer [--gestures N]

The clock runs from the wheel event's time stamp to the frame after the picture is drawn. The
slow case is included: each gesture comes while the last one's finer passes are still running.
"""

import argparse
import shutil
import statistics
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import urlencode

from playwright.sync_api import Browser, sync_playwright

from benchmarks.locations import LOCATIONS
from benchmarks.measure import ZOOMER, print_heading, print_row, scratch

WIDTH, HEIGHT = 1280, 720

# Name, centre, zoom, and the target in milliseconds. All leave maxiter on auto.
VIEWS = [
    ("whole set", ("-0.6", "0"), "1.35", 100),
    ("seahorse, 1e-5", LOCATIONS["seahorse"].center, "1e-5", 100),
    ("deep-5e113, at 1e-100", LOCATIONS["deep-5e113"].center, "1e-100", 300),
]

_LISTEN = """async () => {
    const { passes } = await import("./refine.js");
    const { plane } = await import("./store.js");
    addEventListener("wheel", ({ timeStamp }) => {
        const before = plane().view;
        window.answered = new Promise((resolve) => {
            passes.addEventListener("picture", function drawn({ detail: { view, size } }) {
                if (view === before || view !== plane().view) return;
                passes.removeEventListener("picture", drawn);
                requestAnimationFrame(() => resolve([performance.now() - timeStamp, size]));
            });
        });
        window.heard();
    }, true);
}"""
_EXPECT = "() => { window.gesture = new Promise((heard) => (window.heard = heard)); }"


@contextmanager
def explorer() -> Iterator[str]:
    with scratch() as folder:
        command = [ZOOMER, "explore", "--no-browser"]
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
            try:
                yield server.stdout.readline().strip()
            finally:
                server.terminate()


def latencies(browser: Browser, url: str, gestures: int) -> list[tuple[float, list[int]]]:
    """Two steps in and one out, at a place beside the centre."""
    page = browser.new_page(viewport={"width": WIDTH, "height": HEIGHT})
    page.goto(url)
    page.wait_for_selector("#stage[data-status=settled]", timeout=600_000)
    page.evaluate(_LISTEN)
    page.mouse.move(WIDTH // 2 + 40, HEIGHT // 2 - 90)
    results = []
    for index in range(gestures):
        page.wait_for_timeout(250)
        page.evaluate(_EXPECT)
        page.mouse.wheel(0, 120 if index % 3 == 2 else -120)
        results.append(page.evaluate("window.gesture.then(() => window.answered)"))
    page.close()
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gestures", type=int, default=30)
    gestures = parser.parse_args().gestures
    with explorer() as url, sync_playwright() as playwright:
        # Without a GPU, Chromium would emulate one on the cores that draw the fractal.
        path = shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        print_heading("View", "Median, ms", "Slowest, ms", "Target, ms", "Coarse picture")
        for name, (real, imaginary), zoom, target in VIEWS:
            place = urlencode({"re": real, "im": imaginary, "zoom": zoom})
            times, sizes = zip(*latencies(browser, f"{url}#{place}", gestures), strict=True)
            size = "{}x{}".format(*statistics.median_low(sizes))
            print_row([name, round(statistics.median(times)), round(max(times)), target, size])


if __name__ == "__main__":
    main()
