"""Writing a whole video."""

from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path

from zoomer.encoder import envelope, ffmpeg
from zoomer.encoder.audio import check_audio
from zoomer.encoder.destination import scratch_folder, writing
from zoomer.encoder.format import Format
from zoomer.encoder.frames import Frame, checked_frames
from zoomer.encoder.segments import encode_segment, join_segments
from zoomer.encoder.sequence import write_sequence
from zoomer.encoder.tags import tags_input


def write_video(
    path: Path,
    frames: Iterable[Frame],
    format: Format,
    *,
    scene_text: str | None = None,
    title: str | None = None,
    audio: Path | None = None,
    audio_start: Fraction = Fraction(0),
    first_frame: int = 0,
) -> int:
    """Encode `frames` while the next are made, and return how many there were.

    A frame must not change once handed over. `audio` plays from `audio_start` seconds into it,
    where the format holds sound. A PNG sequence is numbered from `first_frame`.
    """
    checked = checked_frames(frames, format.size, format.frame_dtype)
    if format.is_sequence:
        return write_sequence(path, checked, format.size, scene_text, first_frame)
    audio = audio if format.holds_audio else None
    if audio is None and not format.recipe.is_preview:
        return _write_directly(path, checked, format, scene_text, title)
    # Cutting sound needs the video's length, and a GIF's palette all its frames: two steps.
    _check_before_the_work(scene_text, audio)
    with scratch_folder(path) as scratch:
        segment = scratch / f"video{format.segment_suffix}"
        encode_segment(segment, frames, format, leftover=scratch)
        return join_segments(
            [segment],
            path,
            format,
            scene_text=scene_text,
            title=title,
            audio=audio,
            audio_start=audio_start,
        )


def _write_directly(
    path: Path, frames: Iterable[Frame], format: Format, scene_text: str | None, title: str | None
) -> int:
    with writing(path) as partial, scratch_folder(path) as scratch:
        arguments = [*format.input_arguments(), *tags_input(scratch, title, scene_text)]
        arguments += ["-map", "0:v", "-map_metadata", "1", *format.encoding_arguments()]
        arguments += [*format.container_arguments(), ffmpeg.file_url(partial)]
        return ffmpeg.feed(arguments, frames, [partial, scratch])


def _check_before_the_work(scene_text: str | None, audio: Path | None) -> None:
    if scene_text is not None:
        envelope.pack(scene_text)
    if audio is not None:
        check_audio(audio)
