"""A script that runs beside ffmpeg: `guard.py PID LEFTOVER...`.

Its input is a pipe that nobody writes to, so it ends only when the parent dies, `kill -9` included.
The guard then ends ffmpeg and removes the unfinished files. A living parent ends the guard first.
"""

import os
import sys


def clean_up(ffmpeg_id: int, leftovers: list[str]) -> None:
    # Imported here, so that the usual run, in which nothing happens, costs almost nothing.
    import shutil
    import signal
    from contextlib import suppress
    from pathlib import Path

    with suppress(OSError):
        os.kill(ffmpeg_id, getattr(signal, "SIGKILL", signal.SIGTERM))
    for leftover in map(Path, leftovers):
        with suppress(OSError):
            shutil.rmtree(leftover) if leftover.is_dir() else leftover.unlink()


if __name__ == "__main__":
    sys.stdin.buffer.read()
    clean_up(int(sys.argv[1]), sys.argv[2:])
