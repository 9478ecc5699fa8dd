"""The sound track: checked before the work, and cut to the video's length after it."""

from fractions import Fraction
from pathlib import Path

from zoomer.encoder import ffmpeg
from zoomer.encoder.format import Format
from zoomer.encoder.report import has_encoder
from zoomer.errors import InputError

# Only formats that hold their sound themselves: no playlists, scripts or manifests.
_DEMUXERS = "aac,ac3,aiff,asf,au,caf,eac3,flac,matroska,mov,mp3,ogg,w64,wav,wv"

# What every audio codec on offer takes, so that none can refuse once the frames are made.
_COMMON_GROUND = "aformat=sample_rates=44100|48000:channel_layouts=mono|stereo|5.1"


def check_audio(path: Path) -> None:
    """Raise InputError unless `path` is a file whose sound can be decoded."""
    try:
        if not path.is_file():
            raise InputError(f"audio file {path} does not exist, or is not a file")
        opening = ["-map", "0:a:0", "-frames:a", "1", "-f", "s16le", "pipe:1"]
        samples = ffmpeg.run([*ffmpeg.file_input(path, _DEMUXERS), *opening])
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except ffmpeg.FfmpegError as error:
        raise InputError(
            f"{path} holds no sound that can be used; try WAV, FLAC, MP3, M4A or Ogg. "
            f"ffmpeg said:\n{error.said}"
        ) from error
    if not samples:
        raise InputError(f"audio file {path} is empty")


def check_audio_encoder(format: Format) -> None:
    if not has_encoder(name := (format.container.audio_options or "").split()[1]):
        raise InputError(
            f"the ffmpeg at hand lacks {name}, for sound in {format.suffix}; write a .mp4"
        )


def audio_input(path: Path) -> list[str]:
    return ffmpeg.file_input(path, _DEMUXERS)


def audio_output(index: int, start: Fraction, duration: Fraction, format: Format) -> list[str]:
    """Encode `duration` seconds of input `index` from `start` on, with silence past its end."""
    # Trimming, unlike seeking, is exact in every format and may start beyond the end.
    cut = f"apad,atrim=start={float(start):.6f}:duration={float(duration):.6f}"
    filters = f"{_COMMON_GROUND},asetpts=N/SR/TB,{cut},asetpts=N/SR/TB"
    codec = (format.container.audio_options or "").split()
    return ["-map", f"{index}:a:0", "-af", filters, *codec]
