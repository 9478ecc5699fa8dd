"""Scenes that have heard a song whose beats are known, with no file."""

from zoomer.music.song import LEVEL_RATE, LEVELS, Song
from zoomer.music.stored import song_text
from zoomer.scene import parse_scene

SECONDS = 20
BEATS = tuple(0.25 + 0.5 * n for n in range(2 * SECONDS))
RISING = bytes(255 * i // (SECONDS * LEVEL_RATE) for i in range(SECONDS * LEVEL_RATE))
SONG = Song(SECONDS, BEATS, BEATS[1::4], (), dict.fromkeys(LEVELS, RISING))
"""Beat 1 is at 0.25 s, and bar 1 at 0.75 s."""


def with_song(text, song=SONG, **more):
    return parse_scene(f"{text}\nheard: {song_text(song)}", **more)
