"""A picture of a palette: the line through its middle, along its longer side."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from zoomer.errors import InputError
from zoomer.palettes.files.lists import MOST_COLORS, Rgb8

if TYPE_CHECKING:
    from PIL.Image import Image

SUFFIXES = (".png", ".jpg", ".jpeg", ".bmp", ".gif", ".webp", ".tif", ".tiff")
MOST_PIXELS = 2**24

_FORMATS = ("PNG", "JPEG", "BMP", "GIF", "WEBP", "TIFF")


def strip_colors(path: Path) -> list[Rgb8]:
    from PIL import Image

    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path, formats=_FORMATS) as image:
            if image.width * image.height > MOST_PIXELS or max(image.size) > MOST_COLORS:
                raise ValueError(f"over {MOST_PIXELS:,} pixels, or {MOST_COLORS:,} along a side")
            data = _middle_line(image).tobytes()
    except Exception as error:  # Pillow's decoders raise many kinds on a damaged file.
        raise InputError(f"{path}: cannot be read as a palette strip: {error}") from error
    return list(zip(data[::3], data[1::3], data[2::3], strict=True))


def _middle_line(image: "Image") -> "Image":
    x, y = image.width // 2, image.height // 2
    across = image.width >= image.height
    line = image.crop((0, y, image.width, y + 1) if across else (x, 0, x + 1, image.height))
    if line.mode.startswith("I"):  # Converting 16-bit greys would clip them.
        line = line.convert("I").point(lambda grey: grey / 257 + 0.5)
    return line.convert("RGB")
