"""A video's title and carried scene, passed to and from ffmpeg in its metadata format."""

import re
from pathlib import Path

from zoomer.encoder import envelope, ffmpeg

_LONGEST_TITLE = 1000
_SCENE_TAG = re.compile(rb"^comment=(" + envelope.MARK + rb".*)$", re.IGNORECASE | re.MULTILINE)


def tags_input(folder: Path, title: str | None, scene_text: str | None) -> list[str]:
    """Write the tags into `folder`, being too long for a command line, and name them as input."""
    lines = [b";FFMETADATA1"]
    if scene_text is not None:
        lines.append(b"comment=" + envelope.pack(scene_text))
    if title:
        lines.append(b"title=" + _escaped(title))
    path = folder / "tags.txt"
    path.write_bytes(b"\n".join(lines))  # no final newline: a closing backslash would swallow it
    return ffmpeg.file_input(path, "ffmetadata", "-f", "ffmetadata")


def _escaped(title: str) -> bytes:
    text = title[:_LONGEST_TITLE].replace("\0", "").encode(errors="replace")
    return re.sub(rb"[=;#\\\r\n]", rb"\\\g<0>", text)


def read_video_envelope(path: Path) -> bytes | None:
    """Read the headers only. Raises ValueError if they are damaged."""
    source = ffmpeg.file_input(path, "mov,matroska", "-nofind_stream_info")
    try:
        listing = ffmpeg.run(["-max_alloc", str(128 << 20), *source, "-f", "ffmetadata", "pipe:1"])
    except ffmpeg.FfmpegError as error:
        raise ValueError("the video is damaged") from error
    unescaped = re.sub(rb"\\(.)", lambda m: m[1].replace(b"\n", b" "), listing, flags=re.DOTALL)
    found = _SCENE_TAG.search(unescaped)
    return found[1] if found else None
