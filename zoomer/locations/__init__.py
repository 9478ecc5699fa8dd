"""Locations: views in files other than scenes."""
