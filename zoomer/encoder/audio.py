"""The sound track: checked before the work, and cut to the video's length after it."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from zoomer.encoder import ffmpeg
from zoomer.encoder.format import Format
from zoomer.encoder.report import has_encoder
from zoomer.errors import InputError

# Only formats that hold their sound themselves: no playlists, scripts or manifests.
_DEMUXERS = "aac,ac3,aiff,asf,au,caf,eac3,flac,matroska,mov,mp3,ogg,w64,wav,wv"

# What every audio codec on offer takes, so that none can refuse once the frames are made.
_COMMON_GROUND = "aformat=sample_rates=44100|48000:channel_layouts=mono|stereo|5.1"


_LISTENING_RATE = 8000  # Enough for a length and a waveform.


class Fade(NamedTuple):
    """In seconds of the file."""

    direction: Literal["in", "out"]
    start: Fraction
    length: Fraction


def check_audio(path: Path) -> None:
    """Raise InputError unless `path` is a file whose sound can be decoded."""
    _decode(path, "-frames:a", "1", "-f", "s16le")


def audio_length(path: Path) -> Fraction:
    """In seconds, to a millisecond. A header's figure is often a guess, so the file is decoded."""
    return Fraction(len(_levels(path)) * 1000 // _LISTENING_RATE, 1000)


def audio_left(path: Path, start: Fraction) -> Fraction:
    if (length := audio_length(path)) <= start:
        raise InputError(
            f"{path.name} lasts {float(length):g} s, so nothing is left of it after its start at "
            f"{float(start):g} s; lower audio.start"
        )
    return length - start


def audio_peaks(path: Path, count: int) -> list[float]:
    """The loudness of each of `count` equal parts, as a share of the loudest's."""
    parts = np.array_split(np.frombuffer(_levels(path), np.int8), count)
    loudness = np.sqrt(
        [np.square(part, dtype=np.float32).sum() / (part.size or 1) for part in parts]
    )
    return [round(float(part), 2) for part in loudness / max(loudness.max(), 1)]


def write_playable(path: Path, copy: Path) -> None:
    """A plain stereo WAV file."""
    plain = ["-map", "0:a:0", "-ac", "2", "-ar", "44100", "-f", "wav", ffmpeg.file_url(copy)]
    ffmpeg.run([*audio_input(path), *plain])


def _levels(path: Path) -> bytes:
    status = path.stat() if path.is_file() else None
    return _levels_once(path, status and (status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=1)
def _levels_once(path: Path, _version: object) -> bytes:
    return _decode(path, "-ac", "1", "-ar", str(_LISTENING_RATE), "-f", "s8")


def _decode(path: Path, *options: str) -> bytes:
    try:
        if not path.is_file():
            raise InputError(f"audio file {path} does not exist, or is not a file")
        samples = ffmpeg.run([*audio_input(path), "-map", "0:a:0", *options, "pipe:1"])
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except ffmpeg.FfmpegError as error:
        raise InputError(
            f"{path} holds no sound that can be used; try WAV, FLAC, MP3, M4A or Ogg. "
            f"ffmpeg said:\n{error.said}"
        ) from error
    if not samples:
        raise InputError(f"audio file {path} is empty")
    return samples


def check_audio_encoder(format: Format) -> None:
    if not has_encoder(name := (format.container.audio_options or "").split()[1]):
        raise InputError(
            f"the ffmpeg at hand lacks {name}, for sound in {format.suffix}; write a .mp4"
        )


def audio_input(path: Path) -> list[str]:
    return ffmpeg.file_input(path, _DEMUXERS)


def audio_output(
    index: int, start: Fraction, duration: Fraction, fades: Sequence[Fade], format: Format
) -> list[str]:
    """Encode `duration` seconds of input `index` from `start` on, with silence past its end."""
    # Trimming, unlike seeking, is exact in every format and may start beyond the end.
    cut = f"apad,atrim=start={float(start):.6f}:duration={float(duration):.6f}"
    fading = (f"afade={way}:st={float(at):.6f}:d={float(length):.6f}" for way, at, length in fades)
    filters = ",".join([_COMMON_GROUND, "asetpts=N/SR/TB", *fading, cut, "asetpts=N/SR/TB"])
    codec = (format.container.audio_options or "").split()
    return ["-map", f"{index}:a:0", "-af", filters, *codec]
