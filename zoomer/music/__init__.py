"""Hears a song: its beats, bars, sections and levels."""
