"""Everything that is kept between runs, and can be made again."""

from zoomer.cache.entries import cache_folder, digest, read_entry, write_entry

__all__ = ["cache_folder", "digest", "read_entry", "write_entry"]
