"""Hears a song, once: what was heard is kept by the file's content."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

import numpy as np

from zoomer.encoder import demuxers, ffmpeg
from zoomer.encoder.audio import check_audio
from zoomer.encoder.track import Pcm, SoundTrack
from zoomer.music.bars import find_bars
from zoomer.music.beats import steady_beats, track_beats
from zoomer.music.corrections import Corrections, read_beats
from zoomer.music.levels import levels_of
from zoomer.music.onsets import onsets_of
from zoomer.music.sections import find_sections
from zoomer.music.song import Song
from zoomer.music.spectrum import SAMPLE_RATE, Floats, Spectrum, spectrum_of
from zoomer.music.stored import read_song, song_text
from zoomer.support.cache import cache_folder, digest, read_entry, write_entry
from zoomer.support.errors import InputError
from zoomer.support.progress import Progress

__all__ = ["Corrections", "hear", "read_beats", "song_of"]

_VERSION = 3  # Of the cache's entries. It rises with any change to what is heard.
_TASK = "hearing"
_DECODING = 85  # Per cent of the work.
_REMEMBERED = 8
_songs: dict[str, Song] = {}


def hear(path: Path, corrections: Corrections, progress: Progress) -> Song:
    """In the file's own time. Raises InputError if it holds no sound."""
    key = digest(content := _content_digest(path, progress), repr(corrections))
    entry = cache_folder() / "songs" / key
    if not (song := _songs.get(key) or _stored(entry)):
        check_audio(path)
        song = song_of(spectrum_of(_samples(path, progress)), corrections, progress)
        progress.advance(_TASK, 100, 100)
        if _content_digest(path, progress) != content:
            raise InputError(f"audio file {path} changed while it was read; try again")
        write_entry(entry, _VERSION, song_text(song).encode())
    if len(_songs) > _REMEMBERED:
        _songs.clear()
    _songs[key] = song
    return song


def song_of(spectrum: Spectrum, corrections: Corrections, progress: Progress) -> Song:
    if (corrections.first_beat or 0) > spectrum.seconds:
        raise InputError(
            f"the song lasts {spectrum.seconds:g} s, so it has no beat at "
            f"{corrections.first_beat:g} s; lower audio.first_beat"
        )
    beats = _beats(spectrum, corrections, progress)
    progress.pulse()
    first = 0 if corrections.beats else None
    if corrections.first_beat is not None and len(beats):
        first = int(abs(beats - corrections.first_beat).argmin())
    is_exact = corrections.bpm and first is not None  # Then the sound has no say.
    bars = find_bars(spectrum, beats, corrections.beats_per_bar or (4 if is_exact else None), first)
    sections, levels = find_sections(spectrum, bars), levels_of(spectrum)
    return Song(round(spectrum.seconds, 4), _times(beats), _times(bars), _times(sections), levels)


def _beats(spectrum: Spectrum, corrections: Corrections, progress: Progress) -> Floats:
    if corrections.beats:
        return np.array(corrections.beats, float)
    onsets = onsets_of(spectrum)
    progress.pulse()
    if corrections.bpm:
        return steady_beats(spectrum, onsets, 60 / corrections.bpm, corrections.first_beat)
    return track_beats(spectrum, onsets, corrections.first_beat)


def _times(times: Floats) -> tuple[float, ...]:
    return tuple(round(time, 4) for time in times.tolist())


def _content_digest(path: Path, progress: Progress) -> str:
    if not path.is_file():
        check_audio(path)  # It says what is wrong.
    content = hashlib.sha256()
    try:
        with path.open("rb") as file:
            while part := file.read(1 << 22):
                content.update(part)
                progress.pulse()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    return content.hexdigest()


def _stored(entry: Path) -> Song | None:
    with suppress(ValueError):
        return read_song(bytes(read_entry(entry, _VERSION) or b"").decode())
    return None


def _samples(path: Path, progress: Progress) -> Iterator[Floats]:
    count, expected = 0, _rough_length(path, progress) * SAMPLE_RATE
    with closing(SoundTrack(path).samples(Pcm(SAMPLE_RATE, "mono", "f32le"))) as chunks:
        for chunk in chunks:
            progress.advance(_TASK, int(_DECODING * min(count / expected, 1)), 100)
            count += len(samples := np.frombuffer(chunk, "<f4"))
            yield samples


def _rough_length(path: Path, progress: Progress) -> float:
    """In seconds, from the packets alone. `audio_length` would decode them all once more."""
    copying = "-map", "0:a:0", "-c", "copy", "-progress", "pipe:1", "-f", "null", "-"
    seconds, arguments = 1.0, [*ffmpeg.file_input(path, demuxers.ALL), *copying]
    with suppress(ffmpeg.FfmpegError), ffmpeg.stream(arguments) as lines:
        for line in lines:
            if done := re.match(rb"out_time_us=(\d+)", line):
                seconds = max(seconds, int(done[1]) / 1e6)
                progress.pulse()
    return seconds
