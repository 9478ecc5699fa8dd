"""An orbit drawn over the set."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from zoomer.encoder.pictures import write_picture
from zoomer.formulas.table import is_analytic
from zoomer.library.api import render_image
from zoomer.orbits.follow import PointOrbit
from zoomer.orbits.report import complex_text, verdict
from zoomer.render.composite import Label
from zoomer.render.label import label
from zoomer.render.lettering import Lettering
from zoomer.scene import Fractal, Point, Scene, scene_from_data
from zoomer.scene.fractal import FORMULA
from zoomer.support.progress import Progress

SIZE = 1280, 960
PATH, START, CYCLE = "#ffc857", "#ffffff", "#ff4f79"

_FINER = 3  # Pillow draws without antialiasing.
_MOST_DRAWN = 1000
_FRAMED = 3  # Points further out than this may lie outside the picture.
_FAR = 1e4  # Pixels.


def write_plot(fractal: Fractal, orbit: PointOrbit, path: Path, progress: Progress) -> None:
    points = [_to_complex(z) for z in orbit.points[:_MOST_DRAWN]]
    scene = _backdrop(fractal, points)
    picture = Image.fromarray(render_image(scene, progress=progress))
    cycle = [_pixel(scene, _to_complex(z)) for z in orbit.cycle[:_MOST_DRAWN]]
    marks = _marks([_pixel(scene, z) for z in points], cycle)
    picture.paste(marks, mask=marks)
    _paste(
        picture,
        label(
            f"c = {complex_text(orbit.c, 6)}: {verdict(fractal, orbit)}", Lettering(22), (1200, 200)
        ),
    )
    write_picture(path, [np.array(picture)], SIZE)


def _paste(picture: Image.Image, caption: Label) -> None:
    corner = (SIZE[0] - caption.width) // 2, SIZE[1] - caption.height - 24
    plate = Image.new("L", (caption.width * _FINER, caption.height * _FINER))
    box, radius = (0, 0, plate.width - 1, plate.height - 1), caption.corner * _FINER
    ImageDraw.Draw(plate).rounded_rectangle(box, radius, round(255 * caption.plate_opacity))
    picture.paste("black", corner, plate.reduce(_FINER))
    picture.paste("white", corner, Image.fromarray(caption.text))


def _backdrop(fractal: Fractal, points: list[complex]) -> Scene:
    """The parameter plane, dimmed, and framed to hold both the set and the orbit."""
    usual = is_analytic(fractal.rules) and fractal.rules[0].power == 2
    held = [-2 - 1.15j, 0.6 + 1.15j] if usual else [-2 - 1.7j, 1.4 + 1.5j]
    held += [z for z in points if abs(z) <= _FRAMED]
    x, y = np.real(held).tolist(), np.imag(held).tolist()
    return scene_from_data(
        {
            "size": list(SIZE),
            "fractal": {"formula": FORMULA.write(fractal.formula), "power": fractal.power},
            "color": {"palette": ["#0d1730", "#4f93d6"], "transfer": "log", "cycle": 12},
            "keyframes": [
                {"bounds": [min(x) - 0.2, max(x) + 0.2, min(y) - 0.3, max(y) + 0.2], "maxiter": 300}
            ],
        }
    )


def _to_complex(z: Point) -> complex:
    """Only the direction of a far point matters."""
    scale = max(1, abs(z[0]) / 10**6, abs(z[1]) / 10**6)
    return complex(float(z[0] / scale), float(z[1] / scale))


def _pixel(scene: Scene, z: complex) -> complex:
    view = scene.keyframes[0]
    offset = (z - _to_complex(view.center)).conjugate() * min(SIZE) / 2 / float(view.zoom)
    return complex(*SIZE) / 2 + offset / max(1, abs(offset) / _FAR)


def _marks(points: list[complex], cycle: list[complex]) -> Image.Image:
    marks = Image.new("RGBA", (SIZE[0] * _FINER, SIZE[1] * _FINER))
    draw = ImageDraw.Draw(marks)

    def dot(z: complex, radius: float, color: str) -> None:
        corners = ((z + sign * radius * (1 + 1j)) * _FINER for sign in (-1, 1))
        draw.ellipse([(corner.real, corner.imag) for corner in corners], color)

    draw.line([(z.real * _FINER, z.imag * _FINER) for z in points], PATH + "b0", _FINER + 1)
    for n, z in enumerate(points):
        dot(z, 1.5 + 3.5 * 0.93**n, PATH)
    dot(points[0], 6.5, START)
    for z in cycle:
        dot(z, 4.5, CYCLE)
    return marks.reduce(_FINER)
