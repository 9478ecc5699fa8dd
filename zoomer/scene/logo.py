"""A caption's `image`. It is read with the scene, and travels in it to workers and into outputs."""

import base64
import io
import warnings
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from zoomer.scene.paths import file_beside
from zoomer.scene.spelling import describe_value

if TYPE_CHECKING:
    from PIL.Image import Image

EMBEDDED = "zoomer-image:"
"""Begins an image that is written out in a scene. Its version and its base64 follow."""
_VERSION = "1"

_FORMATS = "PNG", "JPEG", "WEBP"
_FILE_BYTES, _FILE_PIXELS = 32 << 20, 36_000_000
_KEPT_BYTES, _KEPT_SIDE = 256 << 10, 2048  # Every PNG frame carries it.


@dataclass(frozen=True)
class Logo:
    """What is drawn is `content`, so a scene looks the same without the file."""

    content: bytes = field(repr=False)
    """The file's, or that of a smaller copy of it."""
    file: str | None = None
    """Not a Path, which a worker on another system could not unpickle."""

    def picture(self) -> "Image":
        """RGBA, without its transparent border."""
        picture = _decode(self.content, _KEPT_SIDE**2)
        return picture.crop(picture.getbbox())


def read_logo(value: object, folder: Path | None) -> Logo:
    if isinstance(value, str) and value.startswith(EMBEDDED):
        return Logo(_unpack(value))
    path = file_beside(value, folder)
    try:
        with path.open("rb") as file:
            return Logo(_reduced(file.read(_FILE_BYTES + 1)), str(path))
    except OSError as error:
        raise ValueError(f"cannot read {describe_value(path.name)}: {error.strerror}") from None
    except ValueError as error:
        raise ValueError(f"{describe_value(path.name)} {error}") from None


def write_logo(logo: Logo) -> Path | str:
    if logo.file:
        return Path(logo.file)
    return f"{EMBEDDED}{_VERSION}:{base64.b64encode(logo.content).decode()}"


@lru_cache(maxsize=4)
def _unpack(text: str) -> bytes:
    version, _, body = text.removeprefix(EMBEDDED).partition(":")
    if version != _VERSION:
        raise ValueError("was stored by a newer zoomer; upgrade it")
    try:
        content = base64.b64decode(body, validate=True)
        _check_shows(_decode(content, _KEPT_SIDE**2))
    except ValueError:
        raise ValueError("is damaged; name the picture's file in its place") from None
    return content


@lru_cache(maxsize=4)
def _reduced(content: bytes) -> bytes:
    """As it is, if it is small enough."""
    if len(content) > _FILE_BYTES:
        raise ValueError(f"is over the limit of {_FILE_BYTES >> 20} MB; save a smaller copy")
    picture, side = _decode(content, _FILE_PIXELS), _KEPT_SIDE
    while len(content) > _KEPT_BYTES or max(picture.size) > _KEPT_SIDE:
        picture.thumbnail((side, side))
        picture.save(file := io.BytesIO(), "WEBP", quality=95, method=2)
        content, side = file.getvalue(), max(picture.size) * 3 // 4
    _check_shows(picture)
    return content


def _check_shows(picture: "Image") -> None:
    if not picture.getbbox():
        raise ValueError("is transparent all over; save it with its layers showing")


def _decode(content: bytes, most_pixels: int) -> "Image":
    from PIL import Image, ImageOps

    try:
        with warnings.catch_warnings(action="ignore"):
            opened = Image.open(io.BytesIO(content), formats=_FORMATS)
            if opened.width * opened.height <= most_pixels:
                picture = ImageOps.exif_transpose(opened) or opened
                if picture.mode.startswith("I"):  # Converting 16-bit grey would clip it.
                    picture = picture.point(lambda level: level / 257)
                return picture.convert("RGBA")
    except Image.DecompressionBombError:
        pass
    except Exception:  # Pillow fails in many ways on a damaged file.
        raise ValueError("is not a whole PNG, JPEG or WebP picture; save it as a PNG") from None
    raise ValueError(f"is over the limit of {most_pixels:,} pixels; save a smaller copy")
