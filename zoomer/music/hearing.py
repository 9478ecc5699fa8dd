"""Hears a song, once: what was heard is kept by the file's content."""

import hashlib
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

import numpy as np

from zoomer.encoder.audio import audio_length, check_audio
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

_VERSION = 1  # Of the cache's entries. It rises with any change to what is heard.
_TASK = "hearing"
_REMEMBERED = 8
_songs: dict[str, Song] = {}


def hear(path: Path, corrections: Corrections, progress: Progress) -> Song:
    """In the file's own time. Raises InputError if it holds no sound."""
    key = digest(_content_digest(path, progress), repr(corrections))
    entry = cache_folder() / "songs" / key
    if not (song := _songs.get(key) or _stored(entry)):
        seconds = float(audio_length(path))
        song = song_of(spectrum_of(_samples(path, seconds, progress)), corrections, progress)
        progress.advance(_TASK, seconds, seconds)
        write_entry(entry, _VERSION, song_text(song).encode())
    if len(_songs) > _REMEMBERED:
        _songs.clear()
    _songs[key] = song
    return song


def song_of(spectrum: Spectrum, corrections: Corrections, progress: Progress) -> Song:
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


def _samples(path: Path, seconds: float, progress: Progress) -> Iterator[Floats]:
    count = 0
    with closing(SoundTrack(path).samples(Pcm(SAMPLE_RATE, "mono", "f32le"))) as chunks:
        for chunk in chunks:
            progress.advance(_TASK, min(0.9 * count / SAMPLE_RATE, 0.9 * seconds), seconds)
            count += len(samples := np.frombuffer(chunk, "<f4"))
            yield samples
