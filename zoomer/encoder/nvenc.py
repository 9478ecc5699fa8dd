"""Decides between NVENC and a software encoder, by encoding a trial clip and decoding it again."""

import re
import tempfile
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from zoomer.encoder import ffmpeg
from zoomer.encoder.codecs import NVENC_CODECS
from zoomer.encoder.format import Format
from zoomer.encoder.segments import encode_segment
from zoomer.support.errors import InputError, ZoomerError
from zoomer.support.pixels import Pixels

_TRIAL_FRAMES = 6  # Enough for each kind of frame: intra, predicted and bidirectional.
_TRIAL_SECONDS = 20.0
_TOLERANCE = 12  # In 8-bit steps. The trial's colours are twice as far apart.

# ffmpeg tells of the cause, and then at length of its consequences.
_CAUSE = re.compile(r"driver|cannot load|no capable|no nvenc|not support|unsupported|unknown", re.I)
_NEEDED_DRIVER = re.compile(r"minimum required .*driver", re.I)  # A line of its own, after that.

# No driver after 580 supports the GTX 10 series, so for those only another ffmpeg helps.
_DRIVER_ADVICE = (
    "update the driver, or put an older ffmpeg on PATH; 8.1 is reported to work with driver 580, "
    "the last for GTX 10 cards"
)


class NvencUnusable(ZoomerError):
    """The message says why, in one line."""


def choose_encoder(format: Format, gpu: int | None, asked: bool | None) -> tuple[Format, str]:
    """The format to use, and a few words on its encoder for the user.

    `gpu` is the one that draws, if any does. `asked` is the user's choice, or None for the default.
    """
    if format.nvenc:
        format = require_nvenc(format, gpu)
        return format, _describe(format)
    try:
        if format.codec not in NVENC_CODECS:
            raise NvencUnusable(f"it has no {format.codec}")
        if asked is False:
            raise NvencUnusable("--no-nvenc")
        if gpu is None:
            raise NvencUnusable("the back end is not CUDA")
        format = find_nvenc(as_nvenc(format), gpu)
    except NvencUnusable as reason:
        return format, without_nvenc(format, str(reason))
    return format, _describe(format)


def without_nvenc(format: Format, reason: str) -> str:
    return f"{format.recipe.encoder} (not NVENC: {reason})"


def require_nvenc(format: Format, gpu: int | None) -> Format:
    try:
        return find_nvenc(format, gpu)
    except NvencUnusable as reason:
        raise InputError(
            "NVENC cannot encode {} at {}x{} here: ".format(format.codec, *format.size)
            + f"{reason}. It needs an NVIDIA GPU that has this codec, and a recent driver; "
            "with --no-nvenc the CPU encodes."
        ) from reason


def as_nvenc(format: Format) -> Format:
    """At the quality that is meant to equal the software encoder's."""
    ours, theirs = NVENC_CODECS[format.codec].quality, format.recipe.quality
    assert ours and theirs and format.crf is not None
    crf = min(max(format.crf + ours.default - theirs.default, ours.best), ours.worst)
    return replace(format, nvenc=True, crf=crf)


def find_nvenc(format: Format, gpu: int | None) -> Format:
    """With the first ffmpeg that passes the trial on that GPU. Raises NvencUnusable if none does.

    An ffmpeg refuses drivers older than the NVENC headers that it was built with. The bundled one
    is newer than many drivers, and the system's is likely to suit them.
    """
    reasons: list[str] = []
    for executable in ffmpeg.executables():
        tried = replace(format, ffmpeg=executable, gpu=gpu)
        try:
            _try_clip(tried)
        except NvencUnusable as reason:
            reasons.append(f"{executable}: {reason}" if reasons else str(reason))
        else:
            return tried
    if "driver" in reasons[0].lower():
        reasons.append(_DRIVER_ADVICE)
    raise NvencUnusable("; ".join(reasons))


def _describe(format: Format) -> str:
    is_other = format.ffmpeg != ffmpeg.executable()
    return format.recipe.encoder + (f" of {format.ffmpeg}" if is_other else "")


@lru_cache(maxsize=8)
def _try_clip(format: Format) -> None:
    """Only a success is remembered."""
    frames = [_trial_frame(format, number) for number in range(_TRIAL_FRAMES)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "trial.mp4")
        reading = [*ffmpeg.file_input(path, "mov"), "-fps_mode", "passthrough"]
        try:
            encode_segment(path, frames, format, Path(folder), timeout=_TRIAL_SECONDS)
            raw = ffmpeg.run([*reading, "-pix_fmt", format.pixels.name, "-f", "rawvideo", "pipe:1"])
        except ffmpeg.FfmpegError as error:
            raise NvencUnusable(_cause(error)) from error
        except ZoomerError as error:
            raise NvencUnusable(str(error)) from error
    if not _shows(raw, frames):
        raise NvencUnusable("a trial clip did not decode to its frames")


def _trial_frame(format: Format, number: int) -> Pixels:
    """Two colours side by side, which change from frame to frame."""
    import numpy as np

    (width, height), pixels = format.size, format.pixels
    frame = np.empty(pixels.shape(format.size), pixels.dtype)
    for half, level in zip(np.split(frame, [width // 4 * 2], axis=1), (48, 72), strict=True):
        luma, blue = level + 24 * number, 232 - level - 24 * number
        half[:height], half[height:, ::2], half[height:, 1::2] = luma, blue, 2 * level
    return frame << 8 * (frame.itemsize - 1)


def _shows(raw: bytes, frames: list[Pixels]) -> bool:
    import numpy as np

    if len(raw) != sum(frame.nbytes for frame in frames):
        return False
    decoded = np.frombuffer(raw, frames[0].dtype).reshape(len(frames), *frames[0].shape)
    width = decoded.shape[2]
    columns = [width * quarters // 8 * 2 + i for quarters in (1, 3) for i in (0, 1)]
    errors = decoded[..., columns].astype(int) - [frame[:, columns] for frame in frames]
    return bool(abs(errors).max() <= _TOLERANCE << 8 * (decoded.itemsize - 1))


def _cause(error: ffmpeg.FfmpegError) -> str:
    lines = [re.sub(r"^(\[.*?\] ?)+", "", line).strip(" .") for line in error.said.splitlines()]
    cause = next(filter(_CAUSE.search, lines), lines[0] if lines else str(error))
    told = dict.fromkeys([cause, *filter(_NEEDED_DRIVER.search, lines)])
    return ". ".join(line[:160] for line in told)
