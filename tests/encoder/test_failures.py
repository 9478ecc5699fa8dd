"""Whatever goes wrong, the old file stays, nothing else does, and no ffmpeg is left."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import weakref
from pathlib import Path

import pytest

from tests.encoder.media import format_for, moving_frames, noise, write_video
from zoomer.encoder.pictures import write_picture
from zoomer.encoder.segments import encode_segment
from zoomer.support.errors import ZoomerError

posix_only = pytest.mark.skipif(os.name != "posix", reason="uses scripts and signals")
LARGER_THAN_A_PIPE = (1024, 1024)


@pytest.fixture
def old_video(tmp_path):
    path = tmp_path / "out" / "a.mp4"
    path.parent.mkdir()
    path.write_bytes(b"old")
    yield path
    assert list(path.parent.iterdir()) == [path]
    assert path.read_bytes() == b"old"


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Replace ffmpeg by a script. Returns a function that waits for its process id."""

    def install(body):
        script, note = tmp_path / "ffmpeg", tmp_path / "pid"
        script.write_text(
            f"#!{sys.executable}\nimport os, sys, time\n"
            "if '-encoders' in sys.argv: sys.exit(print(' V....D libx264'))\n"
            "open(sys.argv[-1][5:], 'w').close()\n"
            f"os.symlink(str(os.getpid()), {str(note)!r})\n{body}\n"
        )
        script.chmod(0o755)
        monkeypatch.setenv("IMAGEIO_FFMPEG_EXE", str(script))
        return lambda: eventually(note.is_symlink) and int(str(note.readlink()))

    return install


def eventually(condition):
    for _ in range(3000):
        if condition():
            return True
        time.sleep(0.01)
    pytest.fail("waited in vain")


def is_running(process_id):
    try:
        os.kill(process_id, 0)
        status = Path(f"/proc/{process_id}/stat")
        return not status.exists() or ") Z " not in status.read_text()
    except (ProcessLookupError, FileNotFoundError):
        return False


@pytest.mark.parametrize("failure", [RuntimeError, KeyboardInterrupt])
def test_a_failure_while_rendering_passes_through(old_video, failure):
    def frames():
        yield from moving_frames(5)
        raise failure

    with pytest.raises(failure):
        write_video(old_video, frames(), format_for(old_video))


@pytest.mark.parametrize(
    ("frames", "error"),
    [([], ZoomerError), ([noise((99, 70), "uint16")], ValueError), (moving_frames(1), ValueError)],
)
def test_wrong_frames_are_not_encoded(tmp_path, frames, error):
    path = tmp_path / "a.mp4"
    with pytest.raises(error, match="frame"):
        encode_segment(path, frames, format_for(path), path)


@posix_only
@pytest.mark.parametrize("reading", ["", "sys.stdin.buffer.read(); "])
def test_a_dying_ffmpeg_is_quoted(old_video, stand_in, reading):
    stand_in(reading + "sys.exit('No space left on device')")
    frames = [noise((1024, 1024, 3))] * 8
    with pytest.raises(ZoomerError, match=r"exit status 1.*\nNo space left") as failure:
        write_video(old_video, frames, format_for(old_video, size=LARGER_THAN_A_PIPE))
    assert str(pickle.loads(pickle.dumps(failure.value))) == str(failure.value)


def test_a_missing_ffmpeg_is_named(old_video, tmp_path, monkeypatch):
    monkeypatch.setenv("IMAGEIO_FFMPEG_EXE", str(tmp_path / "absent"))
    with pytest.raises(ZoomerError, match=r"cannot run .*absent"):
        write_video(old_video, moving_frames(1), format_for(old_video))


@posix_only
def test_a_stuck_ffmpeg_neither_stalls_the_next_frame_nor_survives_ctrl_c(old_video, stand_in):
    process_id = stand_in("time.sleep(60)")

    def frames():
        yield from [noise((1024, 1024, 3))] * 2
        assert is_running(process_id())
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_video(old_video, frames(), format_for(old_video, size=LARGER_THAN_A_PIPE))
    assert not is_running(process_id())
    eventually(lambda: not any(t.name.startswith("encoder") for t in threading.enumerate()))


@posix_only
@pytest.mark.parametrize("signal_name", ["SIGKILL", "SIGINT"])
def test_ffmpeg_and_its_files_do_not_outlive_the_parent(old_video, stand_in, signal_name):
    process_id = stand_in("time.sleep(60)")
    script = (
        "import pathlib, signal, sys, numpy\n"
        "from zoomer.encoder.choice import Encoding, choose_format\n"
        "from tests.encoder.media import write_video\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "def frames():\n"
        "    print(flush=True)\n"
        "    while True: yield numpy.zeros((64, 64, 3), 'uint8')\n"
        "path = pathlib.Path(sys.argv[1])\n"
        "write_video(path, frames(), choose_format(path, Encoding(), (64, 64), 30))"
    )
    command = [sys.executable, "-c", script, old_video]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as parent:
        parent.stdout.readline()
        ffmpeg_id = process_id()
        parent.send_signal(getattr(signal, signal_name))
    assert eventually(lambda: not is_running(ffmpeg_id))
    assert eventually(lambda: list(old_video.parent.iterdir()) == [old_video])


@pytest.mark.parametrize("name", ["a.mkv", "poster.png"])
def test_arrays_are_let_go_as_they_are_written(tmp_path, name):
    path, made, most_alive = tmp_path / name, [], 0

    def arrays():
        nonlocal most_alive
        for seed in range(120):
            array = noise((16, 16, 3), seed=seed).copy()
            made.append(weakref.ref(array))
            most_alive = max(most_alive, sum(ref() is not None for ref in made))
            yield array

    if name == "poster.png":
        write_picture(path, arrays(), (16, 16 * 120))
    else:
        write_video(path, arrays(), format_for(path, size=(16, 16), codec="ffv1"))
    assert len(made) == 120
    assert most_alive <= (40 if name == "poster.png" else 5)


@posix_only
def test_the_encoder_yields_to_the_kernels(old_video, stand_in):
    stand_in("sys.stdin.buffer.read(); sys.exit(f'{os.nice(0)} in {os.getsid(0)}')")
    # In a session of its own, Linux would weigh it only against its own threads.
    with pytest.raises(ZoomerError, match=f"{min(os.nice(0) + 10, 19)} in {os.getsid(0)}"):
        write_video(old_video, moving_frames(2), format_for(old_video))
