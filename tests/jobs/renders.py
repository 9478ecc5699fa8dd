"""Small videos in many segments, rendered here or by a process that can be killed."""

import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil

from zoomer import Progress, parse_scene, render_video

SIZE = (64, 48)
FRAMES = 48
SCENE = """
size: 64x48
fps: 24
keyframes:
  - {center: [-0.75, 0.1], zoom: 0.5}
  - {time: 2, center: [-0.7436, 0.1318], zoom: 0.2}
"""
STROBE = """
version: 2
size: 64x48
fps: 24
color: {mode: smooth, palette: ["#000000", "#ffffff"], cycle: 1000}
keyframes:
""" + "".join(
    f"  - {{time: {frame / 24:.4f}, center: [9, 9], maxiter: 9, offset: {frame // 3 % 2 / 2}}}\n"
    for frame in range(FRAMES + 1)
)
"""Black and white, four times a second."""
STROBE_WARNING = "warning: scene: flashes about 4.0 times a second, from 0.1 to 1.9 s. "
SHORT_SEGMENTS = {
    "_SECONDS": {False: (0, 60), True: (0, 60)},
    "_FEWEST_FRAMES": 8,
    "_SEGMENTS": 1000,
}  # Six of 8 frames.

_PROGRAM = f"""
import signal
from zoomer.cli import main
from zoomer.jobs import cuts
signal.signal(signal.SIGINT, signal.default_int_handler)
vars(cuts).update({SHORT_SEGMENTS})
{{}}
main()
"""


def scene(extra="", text=SCENE):
    return parse_scene(text + extra)


class Stop(Exception):
    pass


class Watcher(Progress):
    """Records the counts of finished frames, and calls `action` once it has heard of `at`."""

    def __init__(self, at=None, action=None):
        self.counts, self.notes, self._at, self._action = [], [], at, action

    def advance(self, task, done, total):
        if task != "frames":
            return
        self.counts.append(done)
        if self._at is not None and done >= self._at:
            self._at = None
            if self._action is None:
                raise Stop
            self._action()

    def note(self, line):
        self.notes.append(line)


def flash_warnings(path, watcher=None, **keys):
    render_video(scene(text=STROBE), path, progress=(watcher := watcher or Watcher()), **keys)
    return [note for note in watcher.notes if "flashes" in note]


@contextmanager
def zoomer_process(*arguments, prelude="", **options):
    command = [sys.executable, "-c", _PROGRAM.replace("{}", prelude), *map(str, arguments)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return result


def segments_in(folder):
    return sorted(folder.glob(".*.work/*/[0-9]*.mp4"), key=lambda p: int(p.name.split("-")[0]))


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def ffmpegs_of(process):
    found = []
    for child in psutil.Process(process).children():
        with suppress(psutil.Error):
            found += [child] * ("pipe:0" in child.cmdline())
    return found


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True
