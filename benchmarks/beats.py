"""How well and how fast zoomer finds beats, beside those of its peers that are installed.

    python -m benchmarks.beats FOLDER... [--soundfont FILE] [--keep FOLDER]

It searches the folders for songs of Frets on Fire and, given a sound font and `fluidsynth`, for
other MIDI files. It needs `mido` and `mir_eval`. docs/music.md names the music.
"""

import argparse
import os
from collections import defaultdict
from importlib.util import find_spec
from pathlib import Path

import mir_eval
import numpy as np

from benchmarks.measure import print_heading, print_row, scratch
from benchmarks.scored_music import Piece, pieces_in
from zoomer.encoder import ffmpeg
from zoomer.music.hearing import Corrections, hear
from zoomer.support.progress import Progress


def _decoded(path: Path, rate: int) -> np.ndarray:
    raw = ffmpeg.run(["-i", str(path), "-ac", "1", "-ar", str(rate), "-f", "f32le", "-"])
    return np.frombuffer(raw, "<f4").copy()


def by_zoomer(path: Path) -> np.ndarray:
    return np.array(hear(path, Corrections(), Progress()).beats)


def by_librosa(path: Path) -> np.ndarray:
    import librosa

    return librosa.beat.beat_track(y=_decoded(path, 22050), sr=22050, units="time")[1]


def by_essentia(path: Path) -> np.ndarray:
    from essentia.standard import RhythmExtractor2013

    return RhythmExtractor2013()(_decoded(path, 44100))[1]


def by_aubio(path: Path) -> np.ndarray:
    import aubio

    samples, tempo = _decoded(path, 44100), aubio.tempo("default", 1024, 512, 44100)
    hops = samples[: len(samples) // 512 * 512].reshape(-1, 512)
    return np.array([tempo.get_last_s() for hop in hops if tempo(hop)[0]])


TRACKERS = {"zoomer": by_zoomer, "librosa": by_librosa, "essentia": by_essentia, "aubio": by_aubio}


def f_measure(piece: Piece, truth: np.ndarray, found: np.ndarray) -> float:
    """Within 70 ms."""
    first, last = piece.span[0] - 0.07, piece.span[1] + 0.07
    truth, found = (each[(each > first) & (each < last)] for each in (truth, found))
    return mir_eval.beat.f_measure(truth, found) if len(found) else 0.0


def processor_seconds() -> float:
    """With those of ffmpeg."""
    return sum(os.times()[:4])


def compare(pieces: list[Piece]) -> None:
    trackers = {name: track for name, track in TRACKERS.items() if find_spec(name)}
    scores, spent, length = defaultdict(list), dict.fromkeys(trackers, 0.0), 0.0
    for name in trackers.keys() - {"zoomer"}:
        trackers[name](pieces[0].sound)  # Imports and compiling are not counted.
    for piece in pieces:
        row = []
        for name, track in trackers.items():
            start, beats = processor_seconds(), track(piece.sound)
            spent[name] += processor_seconds() - start
            row.append(f_measure(piece, piece.beats, beats))
        song = hear(piece.sound, Corrections(), Progress())
        length += song.seconds
        row += [f_measure(piece, piece.bars, np.array(song.bars)), not song.has_beat]
        for group in (piece.name, piece.kind) if piece.kind == "recorded" else (piece.kind,):
            scores[group].append(row)
    print_heading("Music", "Pieces", *trackers, "zoomer's bars", "No clear beat")
    for group, rows in sorted(scores.items(), key=lambda each: len(each[1])):
        *means, beatless = np.mean(rows, 0)
        print_row(
            [group, len(rows), *(f"{each:.3f}" for each in means), round(beatless * len(rows))]
        )
    shares = (f"{each / length:.2%}" for each in spent.values())
    print_row(["Processor time, of the length", len(pieces), *shares, "", ""])


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--soundfont", type=Path)
    parser.add_argument("--keep", type=Path, help="A folder for the sounds, to use them again.")
    arguments = parser.parse_args()
    with scratch() as folder:
        (work := arguments.keep or folder).mkdir(exist_ok=True)
        found = (pieces_in(each, arguments.soundfont, work) for each in arguments.folders)
        if not (pieces := [piece for each in found for piece in each]):
            parser.error("these folders hold no such music")
        compare(pieces)


if __name__ == "__main__":
    main()
