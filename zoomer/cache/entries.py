"""Cache entries: named by content, checksummed, and written whole or not at all."""

import hashlib
import os
import struct
import zlib
from contextlib import suppress
from pathlib import Path

from zoomer.files import replacing

_HEADER = struct.Struct("<8sII")  # magic, version, CRC-32 of the rest
_MAGIC = b"zoomer\r\n"


def cache_folder() -> Path:
    if moved := os.environ.get("ZOOMER_CACHE_DIR"):
        return Path(moved).expanduser().absolute()
    import platformdirs

    return platformdirs.user_cache_path("zoomer")


def digest(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:32]


def read_entry(path: Path, version: int) -> memoryview | None:
    """The stored bytes, or None if they are missing, damaged or of another version."""
    try:
        data = memoryview(path.read_bytes())
        header = _HEADER.unpack_from(data)
    except (OSError, struct.error):
        return None
    body = data[_HEADER.size :]
    if header != (_MAGIC, version, zlib.crc32(body)):
        return None
    with suppress(OSError):
        path.touch()  # The least recently used entries are the first to go.
    return body


def write_entry(path: Path, version: int, body: bytes) -> bool:
    """False if the entry could not be stored, which is no reason to fail a render."""
    try:
        with replacing(path) as partial, partial.open("wb") as file:
            file.write(_HEADER.pack(_MAGIC, version, zlib.crc32(body)))
            file.write(body)
    except OSError:
        return False
    return True
