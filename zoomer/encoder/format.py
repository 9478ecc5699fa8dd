"""A fully decided video format, and the ffmpeg arguments that follow from it."""

from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

from zoomer.encoder.codecs import (
    ALPHA_CODECS,
    CODECS,
    CONTAINERS,
    NVENC_CODECS,
    SUBSTITUTES,
    Codec,
    Container,
    Tuning,
)
from zoomer.support.machine import usable_cores
from zoomer.support.pixels import NV12, P010, P210, PixelFormat, Size, rgb_format

_SECONDS_BETWEEN_KEYFRAMES = 5

# What the kernels write for each stored format. ffmpeg at most moves the values to other planes.
_YCBCR = {"nv12": NV12, "yuv420p": NV12, "p010le": P010, "yuv420p10le": P010, "yuv422p10le": P210}

# NVENC's ceiling. The demo takes 0.6 bits a pixel. The bounds are those of the codecs' levels.
_MOST_BITS_A_PIXEL = 1.6
_MAXRATES = 30_000_000, 240_000_000

# The sRGB values keep their curve, as players expect of screen content.
_AS_BT709 = "setparams=color_primaries=bt709:color_trc=bt709:colorspace=bt709:range=tv"
_TO_BT709 = "scale=out_color_matrix=bt709:out_range=tv:flags=bicubic+accurate_rnd+bitexact"
_AS_SRGB = "setparams=color_primaries=bt709:color_trc=iec61966-2-1:colorspace=gbr:range=pc"


@dataclass(frozen=True)
class Format:
    """All that decides how frames are encoded, and nothing of where they go."""

    suffix: str
    codec: str
    size: Size
    fps: Fraction
    bit_depth: int
    crf: float | None
    preset: str | None
    """None for the codec's own tuning."""
    nvenc: bool
    ffmpeg: Path | None = None
    """The one whose NVENC works on this machine. None for the usual one."""
    gpu: int | None = None
    """Whose NVENC encodes. None for the first that has one."""
    alpha: bool = False
    is_substitute: bool = False
    is_noisy: bool = False
    """Whether the frames have few samples a pixel."""

    @property
    def pixels(self) -> PixelFormat:
        """The form that frames must have."""
        stored = self.for_segments().recipe.pixel_formats[self.bit_depth]
        return _YCBCR.get(stored) or rgb_format(self.bit_depth, alpha=self.alpha)

    @property
    def is_sequence(self) -> bool:
        """Whether each frame is a file of its own."""
        return self.codec == "png"

    @property
    def frame_bytes(self) -> int:
        return self.pixels.frame_bytes(self.size)

    @property
    def predicts_frames(self) -> bool:
        """Whether frames are stored as changes to others, so that each cut costs a keyframe."""
        return self.for_segments().recipe.quality is not None

    @property
    def holds_audio(self) -> bool:
        return self.container.audio_options is not None

    @property
    def segment_suffix(self) -> str:
        """Segments are ISO media files, whose timestamps are exact and whose end is checkable.
        Only WebM holds VP9's alpha."""
        if self.alpha and self.codec == "vp9":
            return ".webm"
        return ".mov" if self.codec == "prores" else ".mp4"

    @property
    def identity(self) -> str:
        """The same in every process and on every machine; changes whenever the encoding does."""
        encoding = replace(self, gpu=None).encoding_arguments(cores=1)
        return " ".join([self.suffix, *self.input_arguments(), *encoding])

    @property
    def container(self) -> Container:
        return CONTAINERS[self.suffix]

    @property
    def recipe(self) -> Codec:
        software = SUBSTITUTES if self.is_substitute else CODECS
        return (ALPHA_CODECS if self.alpha else NVENC_CODECS if self.nvenc else software)[
            self.codec
        ]

    @property
    def tuning(self) -> Tuning:
        return self.recipe.tuning(self.preset, is_noisy=self.is_noisy)

    def for_segments(self) -> "Format":
        return replace(self, codec="ffv1", crf=None) if self.recipe.is_preview else self

    def input_arguments(self) -> list[str]:
        """Raw frames on standard input."""
        return [
            *("-f", "rawvideo", "-pixel_format", self.pixels.name),
            *(() if self.pixels.is_rgb else ("-chroma_sample_location", "left")),
            *("-video_size", "{}x{}".format(*self.size), "-framerate", str(self.fps)),
            *("-protocol_whitelist", "pipe", "-i", "pipe:0"),
        ]

    def encoding_arguments(self, cores: int | None = None) -> list[str]:
        """From frames to a compressed stream."""
        pixel_format = self.recipe.pixel_formats[self.bit_depth]
        colour = _AS_SRGB if self.pixels.is_rgb else _AS_BT709
        if self.pixels.is_rgb and pixel_format.startswith("yuv"):
            colour = f"{_TO_BT709},format={pixel_format},{_AS_BT709}"
        keyframe_interval = max(1, round(self.fps * _SECONDS_BETWEEN_KEYFRAMES))
        return [
            *("-filter_threads", "1", "-vf", f"{colour},setsar=1", "-pix_fmt", pixel_format),
            *("-fps_mode", "passthrough", "-g", str(keyframe_interval)),
            *self.codec_arguments(cores),
        ]

    def codec_arguments(self, cores: int | None = None) -> list[str]:
        cores, tuning = cores or usable_cores(), self.tuning
        bit_rate = round(_MOST_BITS_A_PIXEL * self.size[0] * self.size[1] * self.fps)
        crf, quality = (self.crf or 0) + tuning.crf_shift, self.recipe.quality
        options = self.recipe.options.format(
            crf=f"{min(max(crf, quality.best), quality.worst) if quality else 0:g}",
            percent=f"{100 - (self.crf or 0):g}",
            speed=tuning.speed,
            parameters=tuning.parameters,
            # Threads often wait for each other's frames. With just one, x264 encodes otherwise.
            threads=min(max(cores * 3 // 2, 2), 64),
            parallelism=min(max(cores.bit_length(), 2), 6),
            lookahead=8 if self.bit_depth > 8 else 16,
            maxrate=min(max(bit_rate, _MAXRATES[0]), _MAXRATES[1]),
        )
        device = [] if self.gpu is None else ["-gpu", str(self.gpu)]
        return ["-c:v", self.recipe.encoder, *options.split(), *device]

    def container_arguments(self) -> list[str]:
        tag = self.container.codec_tags.get(self.codec)
        return [
            *(("-tag:v", tag) if tag else ()),
            *self.container.options.split(),
            *("-f", self.container.muxer),
        ]
