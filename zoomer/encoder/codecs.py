"""The codecs and containers on offer, as tables of data."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

PRESETS = ("fastest", "fast", "medium", "slow", "slowest")
_UNTUNED_PRESET = "medium"
_PRESET_EFFORTS = dict(zip(PRESETS, (0.3, 0.5, 1, 1.7, 5), strict=True))


@dataclass(frozen=True)
class Quality:
    """A codec's range of `crf`, in which lower is better."""

    default: int
    worst: int
    best: int = 0


@dataclass(frozen=True)
class Tuning:
    """How hard an encoder works."""

    speed: str  # in its own terms
    effort: float  # its time, beside that at the preset `medium`
    crf_shift: float = 0  # by which a crf keeps the quality that it has at `medium`
    parameters: str = ""


@dataclass(frozen=True)
class Codec:
    """How ffmpeg is asked for one codec."""

    encoder: str
    pixel_formats: Mapping[int, str]  # by bit depth; the first is the default
    options: str = ""  # with the fields that Format.codec_arguments fills in
    speeds: tuple[str, ...] = ("",) * len(PRESETS)  # the encoder's own terms for PRESETS
    quality: Quality | None = None
    size_multiples: tuple[int, int] = (1, 1)  # pixels that share a chroma sample, across and down
    longest_side: int = 16384
    highest_fps: int = 1000
    reorder_delay: int = 0  # how many frames decoding may run ahead of showing
    effort: float = 1  # its time for a pixel at the preset `medium`, beside that of H.264
    is_preview: bool = False  # kept lossless at first, and converted when whole
    tuned: Tuning | None = None  # for fractal films, by benchmarks/encoders.py
    tuned_for_noise: Tuning | None = None  # where the frames' own noise hides more of its errors

    def tuning(self, preset: str | None, *, is_noisy: bool) -> Tuning:
        if preset is None and self.tuned:
            return (is_noisy and self.tuned_for_noise) or self.tuned
        preset = preset or _UNTUNED_PRESET
        return Tuning(self.speeds[PRESETS.index(preset)], _PRESET_EFFORTS[preset])


_YUV420 = {8: "yuv420p", 10: "yuv420p10le"}

# A zoom has no cuts or fades to look for, and its frames are all alike. Its detail lasts, which the
# macroblock tree and a narrow dead zone both reward.
_X264_FOR_ZOOMS = (
    ":mbtree=1:rc-lookahead=8:scenecut=0:weightp=0:b-adapt=0:aq-strength=0.6:deadzone-inter=14"
)

# The number of threads changes no pixel, so a video may be resumed or shared out on any machine.
# For that, x264 is given the two settings that it would otherwise derive from the number. SVT-AV1
# has no such settings: its last bits are the same only on machines of like size.
# Look-ahead is capped for memory. Weak deblocking spares the finest filaments.
CODECS = {
    "h264": Codec(
        "libx264",
        _YUV420 | {8: "nv12"},
        "-crf {crf} -preset {speed} -threads {threads} "
        "-x264-params deblock=-1,-1:rc-lookahead={lookahead}:sync-lookahead=0:stitchable=1:"
        "mvrange-thread=40:lookahead-threads=4{parameters}",
        ("superfast", "veryfast", "faster -refs 3", "medium", "slower -refs 4"),
        Quality(17, worst=51, best=1),  # 0 switches to a profile that few players know
        size_multiples=(2, 2),
        reorder_delay=2,
        tuned=Tuning("superfast", 0.45, 0.75, f"{_X264_FOR_ZOOMS}:partitions=b8x8,i8x8,i4x4"),
        tuned_for_noise=Tuning("superfast", 0.38, 1.5, _X264_FOR_ZOOMS),
    ),
    "hevc": Codec(
        "libx265",
        _YUV420,
        "-crf {crf} -preset {speed} -x265-params "
        "log-level=error:info=0:open-gop=0:sao=0:bframes=3:rc-lookahead=8:"
        "frame-threads={parallelism}:pools={threads}",
        ("ultrafast", "veryfast", "fast", "medium", "slow"),
        Quality(19, worst=51),
        effort=2.5,
        tuned=Tuning("superfast", 0.7, -1),
        size_multiples=(2, 2),
        reorder_delay=2,
    ),
    "av1": Codec(
        "libsvtav1",
        _YUV420,
        "-crf {crf} -preset {speed} -svtav1-params "
        "lp={parallelism}:lookahead=0:hierarchical-levels=3",
        ("11", "10", "8", "6", "4"),
        Quality(24, worst=63, best=1),
        effort=2,
        size_multiples=(2, 2),
    ),
    "vp9": Codec(
        "libvpx-vp9",
        _YUV420,
        "-crf {crf} -b:v 0 -deadline {speed} -row-mt 1 -lag-in-frames 12 -threads {threads}",
        (
            "realtime -cpu-used 8",
            "realtime -cpu-used 6",
            "good -cpu-used 4",
            "good -cpu-used 2",
            "good -cpu-used 1",
        ),
        Quality(24, worst=63),
        effort=3,
        tuned=Tuning("realtime -cpu-used 5", 0.35, 1),
        size_multiples=(2, 2),
    ),
    "prores": Codec(
        "prores_aw",  # prores_ks takes twenty times as long on fine detail
        {10: "yuv422p10le"},
        "-profile:v 3 -vendor apl0 -threads {threads}",
        size_multiples=(2, 1),
    ),
    "ffv1": Codec(
        "ffv1",
        {8: "bgr0", 10: "gbrp16le", 16: "gbrp16le"},  # lossless: no bit of a deep frame is dropped
        "-g 1 -coder range_def -threads {threads}",
    ),
    "gif": Codec("gif", {8: "pal8"}, highest_fps=50, is_preview=True),
    # Not libwebp_anim, which holds the whole animation in memory.
    "webp": Codec(
        "libwebp",
        {8: "bgra"},
        "-quality {percent} -compression_level {speed}",
        ("0", "2", "4", "5", "6"),
        Quality(15, worst=100),
        longest_side=16383,
        is_preview=True,
    ),
    "png": Codec("png", {8: "rgb24", 10: "rgb48be", 16: "rgb48be"}, longest_side=2**31 - 1),
}

# For an ffmpeg that lacks the usual encoder, as the bundled one does on Windows and Intel Macs.
SUBSTITUTES = {
    "av1": replace(
        CODECS["av1"],
        encoder="libaom-av1",
        options="-crf {crf} -b:v 0 -usage {speed} -row-mt 1 -threads {threads}",
        speeds=(
            *(f"realtime -cpu-used {speed} -lag-in-frames 0" for speed in (8, 7, 6)),
            *(f"good -cpu-used {speed} -lag-in-frames 12" for speed in (6, 4)),
        ),
        effort=6,
    )
}

# Those that can carry an alpha channel.
ALPHA_CODECS = {
    "prores": replace(
        CODECS["prores"],
        pixel_formats={10: "yuva444p10le"},
        options="-profile:v 4 -vendor apl0 -threads {threads}",
        size_multiples=(1, 1),
    ),
    "vp9": replace(CODECS["vp9"], pixel_formats={8: "yuva420p"}, effort=5, tuned=None),
    "ffv1": replace(CODECS["ffv1"], pixel_formats={8: "bgra", 10: "gbrap16le", 16: "gbrap16le"}),
    "webp": CODECS["webp"],
    "png": replace(CODECS["png"], pixel_formats={8: "rgba", 10: "rgba64be", 16: "rgba64be"}),
}


def _nvenc(encoder: str, quality: Quality, options: str, b_frames: int = 0) -> Codec:
    """Without -maxrate the driver caps the rate at that of a low level, far below what we need."""
    return Codec(
        encoder,
        {8: "nv12", 10: "p010le"},
        "-rc vbr -cq {crf} -b:v 0 -maxrate {maxrate} -preset {speed} -tune hq -spatial-aq 1 "
        f"-bf {b_frames} {options}",
        ("p1", "p3", "p5", "p6", "p7"),
        quality,
        size_multiples=(2, 2),
        reorder_delay=b_frames,
    )


# The high tier allows such rates at levels that players know.
NVENC_CODECS = {
    "h264": _nvenc("h264_nvenc", Quality(19, worst=51, best=1), "-profile:v high", b_frames=2),
    "hevc": _nvenc("hevc_nvenc", Quality(21, worst=51, best=1), "-tier high"),
    "av1": _nvenc("av1_nvenc", Quality(26, worst=63, best=1), "-tier 1"),
}


@dataclass(frozen=True)
class Container:
    """A kind of output file."""

    muxer: str
    codecs: tuple[str, ...]  # the first is the default
    options: str = ""
    audio_options: str | None = None  # None where there can be no sound
    codec_tags: Mapping[str, str] = field(default_factory=dict)


# Apple's players take HEVC only under the tag hvc1. A classic QuickTime comment ends at 64 KB.
CONTAINERS = {
    ".mp4": Container(
        "mp4",
        ("h264", "hevc", "av1", "vp9"),
        "-movflags +faststart+write_colr",
        "-c:a aac -b:a 256k",
        {"hevc": "hvc1"},
    ),
    ".mkv": Container(
        "matroska",
        ("h264", "hevc", "av1", "vp9", "ffv1", "prores"),
        "-cues_to_front 1",
        "-c:a flac",
    ),
    ".webm": Container("webm", ("vp9", "av1"), "-cues_to_front 1", "-c:a libopus -b:a 192k"),
    ".mov": Container(
        "mov",
        ("prores", "h264", "hevc"),
        "-movflags +faststart+write_colr+use_metadata_tags",
        "-c:a pcm_s24le",
        {"hevc": "hvc1"},
    ),
    ".gif": Container("gif", ("gif",), "-loop 0"),
    ".webp": Container("webp", ("webp",), "-loop 0"),
    ".png": Container("image2", ("png",)),
}
