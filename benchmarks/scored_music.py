"""Music whose beats and bars a MIDI file gives, for benchmarks.beats."""

import subprocess
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import mido
import numpy as np

from zoomer.encoder import ffmpeg

EXCERPT = 60
"""The seconds of a MIDI file that are played."""


@dataclass(frozen=True)
class Piece:
    kind: str
    name: str
    sound: Path
    beats: np.ndarray
    bars: np.ndarray
    span: tuple[float, float]
    """From the first note to the last. Only this is scored."""


class Score:
    """A beat is a quarter note, or a dotted one in 6/8 and its kin."""

    def __init__(self, path: Path) -> None:
        file = mido.MidiFile(path, clip=True)
        self.events = list(mido.merge_tracks(file.tracks))
        self.quarters = np.cumsum([each.time for each in self.events]) / file.ticks_per_beat
        self.times = np.cumsum([each.time for each in file])
        self.notes = np.array([e.type == "note_on" and e.velocity > 0 for e in self.events])

    def is_on_its_grid(self) -> bool:
        """A file that was played in without a metronome says nothing of its beats."""
        quarters = self.quarters[self.notes]
        return bool(np.mean(abs(2 * quarters - np.round(2 * quarters)) < 0.12) > 0.5)

    def grid(self) -> tuple[np.ndarray, np.ndarray]:
        """The beats and the bars."""
        meters = {0.0: (4, 4)} | {
            at: (each.numerator, each.denominator)
            for at, each in zip(self.quarters, self.events, strict=True)
            if each.type == "time_signature"
        }
        beats, bars, ends = [], [], [*list(meters)[1:], self.quarters[-1]]
        for (start, (count, unit)), end in zip(meters.items(), ends, strict=True):
            for bar in np.arange(start, end, length := 4 * count / unit):
                bars.append(bar)
                step = 1.5 if unit == 8 and count % 3 == 0 else 1
                beats.extend(np.arange(bar, min(bar + length, end), step))
        return tuple(np.interp(each, self.quarters, self.times) for each in (beats, bars))


def pieces_in(folder: Path, soundfont: Path | None, work: Path) -> Iterator[Piece]:
    """A song of Frets on Fire is its two recordings, mixed. Any other MIDI file is played twice:
    as written, and as a band might."""
    for path in sorted(folder.rglob("*.mid")):
        if path.with_name("song.ogg").exists():
            yield _recorded(path, work)
        elif soundfont:
            with suppress(mido.KeySignatureError):  # Such a file cannot be read.
                if (score := Score(path)).is_on_its_grid():
                    yield _played(score, "MIDI", path.stem, soundfont, work)
                    yield _played(score, "MIDI, drifting", path.stem, soundfont, work)


def _recorded(path: Path, work: Path) -> Piece:
    score, sound = Score(path), work / f"{path.parent.name}.ogg"
    if not sound.exists():
        parts = [
            word for name in ("song", "guitar") for word in ("-i", path.with_name(f"{name}.ogg"))
        ]
        ffmpeg.run([*map(str, parts), "-filter_complex", "amix", "-q:a", "6", str(sound)])
    notes = score.times[score.notes]
    return Piece("recorded", path.parent.name, sound, *score.grid(), (notes[0], notes[-1]))


def _played(score: Score, kind: str, name: str, soundfont: Path, work: Path) -> Piece:
    random = np.random.default_rng(zlib.crc32(name.encode()))
    clock = np.arange(0, score.times[-1] + 1, 0.1)
    pace, slips = np.ones_like(clock), np.zeros_like(score.times)
    if "drifting" in kind:
        pace += 0.03 * np.sin(2 * np.pi * clock / random.uniform(15, 40) + random.uniform(0, 7))
        pace *= np.exp(random.uniform(-0.1, 0.1) * (2 * clock / EXCERPT - 1).clip(-1, 1))
        slips = random.normal(0, 0.008, len(slips)) * score.notes
    warped = np.cumsum(0.1 * pace) + 0.2
    times = np.interp(score.times, clock, warped) + slips
    if not (sound := work / f"{name} {kind}.wav").exists():
        _synthesize(score.events, times, soundfont, sound)
    notes = times[score.notes & (times < EXCERPT)]
    grid = (np.interp(each, clock, warped) for each in score.grid())
    return Piece(kind, name, sound, *grid, (notes.min(), notes.max()))


def _synthesize(events: list, times: np.ndarray, soundfont: Path, sound: Path) -> None:
    track, now = mido.MidiTrack(), 0
    for index in np.argsort(times, kind="stable"):
        if not events[index].is_meta and times[index] < EXCERPT:
            tick = round(times[index] * 1000)
            track.append(events[index].copy(time=tick - now))
            now = tick
    track.extend(mido.Message("control_change", channel=n, control=120) for n in range(16))
    mido.MidiFile(ticks_per_beat=500, tracks=[track]).save(notes := sound.with_suffix(".smf"))
    loading = "synth.dynamic-sample-loading=1"
    command = ["fluidsynth", "-niq", "-o", loading, "-r", "24000", "-F", sound, soundfont, notes]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
