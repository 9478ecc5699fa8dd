"""Frames to encode, and ways of looking into the files that share no code with the encoder."""

import re
import struct
import subprocess
import wave
import zlib
from fractions import Fraction

import imageio_ffmpeg
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from zoomer.encoder.choice import choose_format
from zoomer.encoder.encoding import Encoding
from zoomer.encoder.file_access import scratch_folder
from zoomer.encoder.format import Format
from zoomer.encoder.segments import encode_segment, join_segments

SIZE = (70, 66)  # even, but no multiple of 4
RATE = 48000
LOSSY_BOUND = 8
"""Of `local_error` on `moving_frames`. A good encoding has under 6, and a wrong matrix, range or
order over 11."""
NTSC_FILM = Fraction(24000, 1001)
AWKWARD_NAME = "-a:b 'c' \"d\" %03d 100% $(e) ü海"
AWKWARD_TEXT = "title: 海 🌀\r\n\0 = ; # \\\n[CHAPTER]\n\\"


def format_for(path, fps=NTSC_FILM, size=SIZE, **choices) -> Format:
    return choose_format(path, Encoding(**choices), size, Fraction(fps))


def moving_frames(count, dtype="uint8", size=SIZE):
    """Smooth waves, so saturated that a wrong matrix shows. Each frame differs clearly from every
    other."""
    y, x = np.mgrid[: size[1], : size[0]]
    frames = []
    for number in range(count):
        ripple = 0.2 * np.sin((x + 2 * y)[..., None] / 25 + number * 0.45 + np.array([0, 2, 4]))
        frames.append(np.rint((0.3 + number / 150 + ripple) * np.iinfo(dtype).max).astype(dtype))
    return frames


def rgb_type(format):
    return "uint16" if format.bit_depth > 8 else "uint8"


def converted(frame, format):
    """An RGB frame as the encoder takes it. Chroma is that of each pair's first column."""
    pixels = format.pixels
    if pixels.is_rgb:
        return frame
    rgb = frame / np.iinfo(frame.dtype).max
    luma = rgb @ [0.2126, 0.7152, 0.0722]
    chroma = (rgb[:, ::2, [2, 0]] - luma[:, ::2, None]) / [1.8556, 1.5748]
    chroma = chroma.reshape(-1, pixels.rows_a_chroma_row, frame.shape[1]).mean(axis=1)
    levels = np.vstack([16 + 219 * luma, 128 + 224 * chroma]) * 2 ** (pixels.bit_depth - 8)
    return np.rint(levels).astype(pixels.dtype) << (-pixels.bit_depth % 8)


def write_segment(path, frames, format, leftover=None):
    path.parent.mkdir(parents=True, exist_ok=True)
    return encode_segment(path, (converted(f, format) for f in frames), format, leftover or path)


def write_video(path, frames, format, **joining):
    """The two steps by which a render makes its file, from RGB frames."""
    with scratch_folder(path) as scratch:
        segment = scratch / f"whole{format.segment_suffix}"
        write_segment(segment, frames, format, scratch)
        return join_segments([segment], path, format, **joining)


def write_wave(path, seconds, rate=RATE):
    """A rising tone, so that no two moments sound alike."""
    time = np.arange(round(seconds * rate)) / rate
    samples = (12000 * np.sin(2 * np.pi * (200 + 150 * time) * time)).astype("<i2")
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, rate, 0, "NONE", ""))
        file.writeframes(samples.tobytes())
    return samples


def decode_sound(path):
    return np.frombuffer(run_ffmpeg("-i", path, "-f", "s16le", "-").stdout, "<i2")


def noise(shape, dtype="uint8", seed=0):
    return np.random.default_rng(seed).integers(np.iinfo(dtype).max + 1, size=shape, dtype=dtype)


def run_ffmpeg(*arguments):
    command = [imageio_ffmpeg.get_ffmpeg_exe(), "-nostdin", "-y", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, check=True)


def decode_raw(path, *options):
    source = ["-i", f"file:{path}", "-map", "0:v", "-fps_mode", "passthrough"]
    return run_ffmpeg(*source, *options, "-f", "rawvideo", "-").stdout


def decode(path, dtype="uint8", size=SIZE, options=()):
    pixel_format = "rgb24" if dtype == "uint8" else "rgb48le"
    exactly = "-sws_flags", "accurate_rnd+full_chroma_int"
    raw = decode_raw(path, *options, *exactly, "-pix_fmt", pixel_format)
    return np.frombuffer(raw, dtype).reshape(-1, size[1], size[0], 3)


def local_error(decoded, frames):
    """The largest RMS error of one channel in any 8 x 8 pixels of any frame, in 8-bit steps.

    Encoders decide otherwise on other processors, which moves the worst single sample by several
    steps. This hardly moves, and unlike a frame's mean it does not hide a local fault.
    """
    assert decoded.shape == np.shape(frames)
    squares = ((decoded.astype(float) - frames) * 255 / np.iinfo(decoded.dtype).max) ** 2
    return np.sqrt(sliding_window_view(squares, (8, 8), axis=(-3, -2)).mean(axis=(-2, -1)).max())


def describe(path):
    """What ffmpeg prints about an input."""
    log = run_ffmpeg("-i", f"file:{path}", "-c", "copy", "-t", "0", "-f", "null", "-").stderr
    return log.decode().partition("Stream mapping")[0]


def packets(path):
    """The time, length and checksum of each compressed frame, in the order of showing."""
    source = ["-copyts", "-i", f"file:{path}", "-map", "0:v", "-c", "copy"]
    listing = run_ffmpeg(*source, "-f", "framecrc", "-").stdout.decode()
    tick = Fraction(re.search(r"#tb 0: (\S+)", listing)[1])
    rows = [line.split(",") for line in listing.splitlines() if not line.startswith("#")]
    return sorted((int(row[2]) * tick, int(row[3]) * tick, row[5].strip()) for row in rows)


def top_level_boxes(path):
    content, kinds = path.read_bytes(), []
    while content:
        length, kind = struct.unpack_from(">I4s", content)
        kinds.append(kind)
        content = content[length:]
    return kinds


def matroska_elements(path):
    """The identifiers of the Segment's children, in order."""
    content, position, found = path.read_bytes(), 0, []
    while position < len(content):
        id_end = position + 9 - content[position].bit_length()
        width = 9 - content[id_end].bit_length()
        length = int.from_bytes(content[id_end : id_end + width]) & ((1 << 7 * width) - 1)
        found.append(content[position:id_end].hex())
        position = id_end + width + (0 if found[-1] == "18538067" else length)
    return found


def index_is_at_the_front(path):
    if path.suffix in (".mp4", ".mov"):
        order, index, data = top_level_boxes(path), b"moov", b"mdat"
    else:
        order, index, data = matroska_elements(path), "1c53bb6b", "1f43b675"
    return order.index(index) < order.index(data)


def png_chunk(kind, content):
    return struct.pack(">I", len(content)) + kind + content + zlib.crc32(kind + content).to_bytes(4)
