"""A song's waveform in the video's time, with its beats, bars, sections and the keyframes."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from contextlib import closing
from fractions import Fraction
from itertools import count, pairwise
from statistics import median

import numpy as np
from PIL import Image, ImageDraw

from zoomer.encoder.audio import Excerpt
from zoomer.gallery.sheets import FAINT_INK, INK, PAPER
from zoomer.music.song import Song
from zoomer.music.spectrum import Floats
from zoomer.render.lettering import Lettering
from zoomer.scene import Scene

_TITLE, _SMALL = Lettering(15), Lettering(12)
_PANELS = "#242733", "#2d3141"
_PEAK, _BODY = "#41699c", "#8dbcee"
_BEAT, _BAR, _SECTION, _KEYFRAME = "#6b7287", "#c3c8d6", "#62d2b0", "#f5b84f"

# From the top down: the title, the bars' numbers and ticks, the wave, keyframes, and the clock.
_TITLE_BASE, _BARS_BASE, _TOP, _BOTTOM, _CLOCK_BASE, _HEIGHT = 18, 44, 58, 198, 234, 240
_FINE = 3  # The wave is drawn so many times as large, for smooth edges.
_CLOCK_STEPS = 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600


def waveform_strip(
    scene: Scene, song: Song, duration: float, keyframes: Sequence[float], width: int
) -> Image.Image:
    """`song` and `keyframes` are in the video's time. A still shows the whole song."""
    duration = duration or song.seconds or 1
    strip = Image.new("RGB", (width, _HEIGHT), PAPER)
    draw = ImageDraw.Draw(strip)

    def columns(times: Sequence[float]) -> list[int]:
        return [round(time / duration * (width - 1)) for time in times if 0 <= time <= duration]

    sections = columns(song.sections)
    for index, (left, right) in enumerate(pairwise([0, *sections, width])):
        draw.rectangle((left, _TOP, right, _BOTTOM), _PANELS[index % 2])
    for ink, heights in zip((_PEAK, _BODY), _wave(scene, song, duration, width), strict=True):
        strip.paste(ink, (0, _TOP), _silhouette(heights))
    _draw_grid(strip, columns(song.beats), columns(song.bars))
    for x in sections:
        draw.rectangle((x - 1, _TOP - 9, x, _BOTTOM), _SECTION)
    for x in columns(keyframes):
        _draw_diamond(strip, min(max(x, 5), width - 6), _BOTTOM + 9)
    _draw_clock(draw, duration, width)
    _draw_title(strip, scene.audio.name if scene.audio else "", describe_tempo(song, duration))
    return strip


def describe_tempo(song: Song, duration: float) -> str:
    """Of its first `duration` seconds."""
    if not song.has_beat:
        return "no clear beat"
    beats = song.beats[: max(bisect_left(song.beats, duration), 2)]
    span = min(8, len(beats) - 1)
    tempi = [60 * span / (late - early) for early, late in zip(beats, beats[span:], strict=False)]
    slow, usual, fast = np.percentile(tempi, (3, 50, 97))
    tempo = f"{slow:.0f} to {fast:.0f}" if fast > 1.03 * slow else f"{round(usual, 1):g}"
    if len(song.bars) < 2:
        return f"{tempo} bpm"
    starts = [bisect_left(song.beats, bar) for bar in song.bars]
    return f"{tempo} bpm, {median(b - a for a, b in pairwise(starts)):.0f} beats to the bar"


def _wave(scene: Scene, song: Song, duration: float, width: int) -> tuple[Floats, Floats]:
    """The peak and the RMS of each fine column, from 0 to 1. Without the file, the loudness."""
    size = width * _FINE
    if not scene.audio:
        times = np.linspace(0, duration, size)
        loudness = np.array([song.level("loudness", time) for time in times.tolist()])
        return loudness, loudness
    excerpt = Excerpt(scene.audio, scene.audio_start, Fraction(duration))
    each = max(duration * excerpt.pcm.rate * excerpt.pcm.channels / size, 1)
    peaks, energy, done = np.zeros(size), np.zeros(size), 0
    with closing(excerpt.samples()) as chunks:
        for chunk in filter(None, chunks):
            samples = np.nan_to_num(abs(np.frombuffer(chunk, "<f4"))).clip(0, 4)
            met = np.arange(int(done / each), int((done + len(samples) - 1) / each) + 1)
            starts = (met * each - done).astype(int).clip(0, len(samples) - 1)
            np.maximum.at(peaks, met.clip(0, size - 1), np.maximum.reduceat(samples, starts))
            np.add.at(energy, met.clip(0, size - 1), np.add.reduceat(samples**2, starts))
            done += len(samples)
    top = max(peaks.max(), 1e-3)
    return peaks / top, np.sqrt(energy / each) / top


def _silhouette(heights: Floats) -> Image.Image:
    half = (_BOTTOM - _TOP) / 2
    from_middle = abs(np.arange(_BOTTOM - _TOP) + 0.5 - half)[:, None]
    cover = (heights * (half - 5) + 1 - from_middle).clip(0, 1)
    return Image.fromarray((255 * cover).astype(np.uint8)).reduce((_FINE, 1))


def _draw_grid(strip: Image.Image, beats: list[int], bars: list[int]) -> None:
    """Marks that would crowd are left out. The bars with numbers begin phrases: 1, 5, 9."""
    draw = ImageDraw.Draw(strip, "RGBA")
    if (beat_gap := _gap(beats)) >= 4:
        for x in beats:
            draw.line((x, _TOP - 4, x, _TOP - 1), _BEAT)
            if beat_gap >= 16:
                draw.line((x, _TOP, x, _BOTTOM), "#ffffff1c")
    gap, room = _gap(bars), _SMALL.width(str(len(bars))) + 12
    ticked, numbered = (next(2**n for n in count() if 2**n * gap >= least) for least in (4, room))
    for index, x in list(enumerate(bars))[::ticked]:
        draw.line((x, _TOP - 7, x, _TOP - 1), _BAR)
        if index % numbered == 0:
            draw.line((x, _BARS_BASE - 10, x, _BOTTOM), "#ffffff48")
            if x + 4 + _SMALL.width(str(index + 1)) < strip.width:
                _SMALL.draw(draw, (x + 4, _BARS_BASE), str(index + 1), INK)


def _gap(columns: list[int]) -> float:
    return max(columns[-1] - columns[0], 1) / (len(columns) - 1) if columns[1:] else math.inf


def _draw_diamond(strip: Image.Image, x: int, y: int) -> None:
    away = abs(np.arange(-5, 6))
    cover = (5.5 - away - away[:, None]).clip(0, 1)
    strip.paste(_KEYFRAME, (x - 5, y - 5), Image.fromarray((255 * cover).astype(np.uint8)))


def _draw_clock(draw: ImageDraw.ImageDraw, duration: float, width: int) -> None:
    least = 70 * duration / width
    step = next((each for each in _CLOCK_STEPS if each >= least), 3600 * math.ceil(least / 3600))
    for index in range(int(duration / step) + 1):
        minutes, seconds = divmod(round(index * step, 1), 60)
        text = f"{minutes:.0f}:{seconds:04.1f}" if step < 1 else f"{minutes:.0f}:{seconds:02.0f}"
        x = round(index * step / duration * (width - 1))
        if x + 4 + _SMALL.width(text) < width:
            draw.line((x, _CLOCK_BASE - 14, x, _CLOCK_BASE), _BEAT)
            _SMALL.draw(draw, (x + 4, _CLOCK_BASE), text, FAINT_INK)


def _draw_title(strip: Image.Image, name: str, tempo: str) -> None:
    """With a legend at the right, if there is room."""
    draw, right = ImageDraw.Draw(strip), strip.width
    for word, ink in (("keyframe", _KEYFRAME), ("section", _SECTION), ("bar", _BAR)):
        if strip.width < 600:
            break
        right -= math.ceil(_SMALL.width(word))
        _SMALL.draw(draw, (right, _TITLE_BASE), word, FAINT_INK)
        if ink == _KEYFRAME:
            _draw_diamond(strip, right - 10, _TITLE_BASE - 5)
        else:
            draw.rectangle((right - 8, _TITLE_BASE - 11, right - 7, _TITLE_BASE), ink)
        right -= 32
    _TITLE.draw(draw, (0, _TITLE_BASE), _TITLE.shorten(tempo, right), INK)
    if (room := right - (left := _TITLE.width(tempo) + 14)) > 60:
        _TITLE.draw(draw, (left, _TITLE_BASE), _TITLE.shorten(name, room), FAINT_INK)
