"""A fully decided video format, and the ffmpeg arguments that follow from it."""

from dataclasses import dataclass, replace
from fractions import Fraction

from zoomer.encoder.codecs import CODECS, CONTAINERS, NVENC_CODECS, PRESETS, Codec, Container
from zoomer.encoder.frames import Size

_FULL_HD_PIXELS = 1920 * 1080
_SECONDS_BETWEEN_KEYFRAMES = 5

# zimg, because swscale is slower at equal accuracy and puts 16-bit white above video white.
# The sRGB values keep their curve, as players expect of screen content.
_TO_BT709 = (
    "setparams=color_primaries=bt709:color_trc=bt709,"
    "zscale=matrix=709:range=limited:chromal=left:filter=bicubic"
)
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
    preset: str
    nvenc: bool

    @property
    def high_depth(self) -> bool:
        """Whether frames must be uint16 rather than uint8."""
        return self.bit_depth > 8

    @property
    def frame_dtype(self) -> str:
        return "uint16" if self.high_depth else "uint8"

    @property
    def is_sequence(self) -> bool:
        """Whether each frame is a file of its own."""
        return self.codec == "png"

    @property
    def frame_bytes(self) -> int:
        return self.size[0] * self.size[1] * (6 if self.high_depth else 3)

    @property
    def predicts_frames(self) -> bool:
        """Whether frames are stored as changes to others, so that each cut costs a keyframe."""
        return self.for_segments().recipe.quality is not None

    @property
    def holds_audio(self) -> bool:
        return self.container.audio_options is not None

    @property
    def segment_suffix(self) -> str:
        """Segments are ISO media files, whose timestamps are exact and whose end is checkable."""
        return ".mov" if self.codec == "prores" else ".mp4"

    @property
    def identity(self) -> str:
        """The same in every process and on every machine; changes whenever the encoding does."""
        return " ".join([self.suffix, *self.input_arguments(), *self.encoding_arguments()])

    @property
    def container(self) -> Container:
        return CONTAINERS[self.suffix]

    @property
    def recipe(self) -> Codec:
        return (NVENC_CODECS if self.nvenc else CODECS)[self.codec]

    def for_segments(self) -> "Format":
        return replace(self, codec="ffv1", crf=None) if self.recipe.is_preview else self

    def input_arguments(self) -> list[str]:
        """Raw frames on standard input."""
        return [
            *("-f", "rawvideo", "-pixel_format", "rgb48le" if self.high_depth else "rgb24"),
            *("-video_size", "{}x{}".format(*self.size), "-framerate", str(self.fps)),
            *("-protocol_whitelist", "pipe", "-i", "pipe:0"),
        ]

    def encoding_arguments(self) -> list[str]:
        """From sRGB frames to a compressed stream."""
        pixel_format = self.recipe.pixel_formats[self.bit_depth]
        planar = {"p010le": "yuv420p10le"}.get(pixel_format, pixel_format)
        colour = f"{_TO_BT709},format={planar}" if planar.startswith("yuv") else _AS_SRGB
        keyframe_interval = max(1, round(self.fps * _SECONDS_BETWEEN_KEYFRAMES))
        return [
            *("-filter_threads", "1", "-vf", f"{colour},setsar=1", "-pix_fmt", pixel_format),
            *("-fps_mode", "passthrough", "-g", str(keyframe_interval)),
            *self.codec_arguments(),
        ]

    def codec_arguments(self) -> list[str]:
        is_heavy = self.high_depth or self.size[0] * self.size[1] > _FULL_HD_PIXELS
        options = self.recipe.options.format(
            crf=f"{self.crf or 0:g}",
            percent=f"{100 - (self.crf or 0):g}",
            speed=self.recipe.speeds[PRESETS.index(self.preset)],
            threads=4 if is_heavy else 8,
            lookahead=8 if self.high_depth else 16,
        )
        return ["-c:v", self.recipe.encoder, *options.split()]

    def container_arguments(self) -> list[str]:
        tag = self.container.codec_tags.get(self.codec)
        return [
            *(("-tag:v", tag) if tag else ()),
            *self.container.options.split(),
            *("-f", self.container.muxer),
        ]
