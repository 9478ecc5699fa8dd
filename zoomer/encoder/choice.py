"""From a user's choices to a Format, refusing before any work what could not be written."""

from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path

from zoomer.encoder import ffmpeg
from zoomer.encoder.codecs import (
    ALPHA_CODECS,
    CODECS,
    CONTAINERS,
    NVENC_CODECS,
    PRESETS,
    SUBSTITUTES,
    Codec,
)
from zoomer.encoder.encoding import Encoding
from zoomer.encoder.file_access import check_destination
from zoomer.encoder.format import Format
from zoomer.encoder.nvenc import require_nvenc
from zoomer.encoder.pictures import frame_path
from zoomer.encoder.report import can_encode, has_encoder
from zoomer.support.errors import InputError
from zoomer.support.pixels import Size

_LARGEST_FPS_TERM = 1_000_000  # ffmpeg rounds finer fractions, and joins to the microsecond


def choose_format(
    path: Path, encoding: Encoding, size: Size, fps: Fraction, transparent: str | None = None
) -> Format:
    """The format that `path` and `encoding` ask for, or an InputError that says what to change.

    `transparent` names the key that calls for an alpha channel.
    """
    codec = _choose_codec(path, encoding)
    if transparent:
        _check_alpha(path, codec, transparent)
    recipe = (ALPHA_CODECS if transparent else NVENC_CODECS if encoding.nvenc else CODECS)[codec]
    _check_size(codec, recipe, size)
    _check_fps(codec, recipe, Fraction(fps))
    chosen = Format(
        suffix=path.suffix.lower(),
        codec=codec,
        size=(size[0], size[1]),
        fps=Fraction(fps),
        bit_depth=_choose_depth(codec, recipe, encoding.bit_depth),
        crf=_choose_crf(codec, recipe, encoding.crf),
        preset=_check_preset(encoding.preset),
        nvenc=bool(encoding.nvenc),
        alpha=bool(transparent),
        is_substitute=codec in SUBSTITUTES and not has_encoder(CODECS[codec].encoder),
    )
    check_destination(frame_path(path, 0) if chosen.is_sequence else path)
    if chosen.nvenc:
        return require_nvenc(chosen, gpu=None)
    if recipe.encoder not in ("libx264", "png"):  # these have no limits beyond the table's
        _try_encoder(chosen)
    return chosen


def _choose_codec(path: Path, encoding: Encoding) -> str:
    container = CONTAINERS.get(path.suffix.lower())
    if container is None:
        raise InputError(f"{path}: a video's name must end in {_either(CONTAINERS)}")
    usable = (each for each in container.codecs if encoding.nvenc or can_encode(each))
    codec = next(usable, container.codecs[0]) if encoding.codec is None else encoding.codec
    if codec not in CODECS:
        raise InputError(f"unknown codec {codec!r}; choose {_either(CODECS)}")
    if codec not in container.codecs:
        homes = (suffix for suffix, other in CONTAINERS.items() if codec in other.codecs)
        raise InputError(f"a {path.suffix} file cannot hold {codec}; use {_either(homes)}")
    if encoding.nvenc and codec not in NVENC_CODECS:
        raise InputError(f"NVENC encodes {_either(NVENC_CODECS)}, not {codec}")
    if not encoding.nvenc and not can_encode(codec):
        others = _either(each for each in CODECS if can_encode(each))
        raise InputError(
            f"{path}: the ffmpeg at hand has no {codec} encoder, only {others}. {ffmpeg.ADVICE}"
        )
    return codec


def _check_alpha(path: Path, codec: str, key: str) -> None:
    if codec not in ALPHA_CODECS or path.suffix.lower() == ".mp4":
        raise InputError(
            f"{key} is transparent, which {codec} in {path} cannot hold; write a .mov (ProRes "
            "4444), a .webm (VP9) or DIR/%05d.png, or give it a colour"
        )


def _choose_depth(codec: str, recipe: Codec, asked: int | None) -> int:
    if asked is None:
        return next(iter(recipe.pixel_formats))
    if asked not in recipe.pixel_formats:
        raise InputError(f"{codec} takes bit depth {_either(recipe.pixel_formats)}, not {asked}")
    return asked


def _choose_crf(codec: str, recipe: Codec, asked: float | None) -> float | None:
    quality = recipe.quality
    if asked is None:
        return quality.default if quality else None
    if quality is None:
        raise InputError(f"{codec} has no quality setting; leave out crf")
    if not quality.best <= asked <= quality.worst:
        raise InputError(
            f"crf for {codec} runs from {quality.best} (best) to {quality.worst}, not {asked:g}"
        )
    return asked


def _check_preset(asked: str | None) -> str | None:
    if asked is not None and asked not in PRESETS:
        raise InputError(f"unknown preset {asked!r}; choose {_either(PRESETS)}")
    return asked


def _check_size(codec: str, recipe: Codec, size: Size) -> None:
    (width, height), (across, down) = size, recipe.size_multiples
    if min(size) < 1 or max(size) > recipe.longest_side:
        raise InputError(
            f"{codec} takes sides of 1 to {recipe.longest_side} pixels, not {width}x{height}"
        )
    if width % across or height % down:
        sides = "width and height" if down > 1 else "width"
        even = f"{width + width % across}x{height + height % down}"
        raise InputError(f"{codec} needs an even {sides}, not {width}x{height}; try {even}")


def _check_fps(codec: str, recipe: Codec, fps: Fraction) -> None:
    if codec == "png":
        return
    if not 0 < fps <= recipe.highest_fps:
        raise InputError(f"fps for {codec} must be above 0 and at most {recipe.highest_fps}")
    if max(fps.numerator, fps.denominator) > _LARGEST_FPS_TERM:
        simpler = fps.limit_denominator(1001)
        raise InputError(f"a video cannot store {fps} frames a second exactly; try {simpler}")


def _try_encoder(chosen: Format) -> None:
    """Encode one black frame: only the encoder knows its limits."""
    source = "color=size={}x{}:rate={},format={}".format(
        *chosen.size, chosen.fps, chosen.pixels.name
    )
    encoding = chosen.codec_arguments() if chosen.recipe.is_preview else chosen.encoding_arguments()
    try:
        ffmpeg.run(["-f", "lavfi", "-i", source, "-frames:v", "1", *encoding, "-f", "null", "-"])
    except ffmpeg.FfmpegError as error:
        raise InputError(
            "cannot encode {} at {}x{} and {} fps; ".format(chosen.codec, *chosen.size, chosen.fps)
            + f"try another codec, size or rate. ffmpeg said:\n{error.said}"
        ) from error


def _either(choices: Iterable[object]) -> str:
    *others, last = map(str, choices)
    return f"{', '.join(others)} or {last}" if others else last
