"""Renders the pictures of the docs and the explorer: `python -m docs.pictures`."""

import re
import tempfile
from dataclasses import asdict
from pathlib import Path

import numpy as np
from PIL import Image

import zoomer
from benchmarks.locations import SHEARED_SHIP
from zoomer.formulas.table import FORMULAS
from zoomer.gallery.sheets import write_sheet
from zoomer.gallery.swatches import look_cells
from zoomer.scene import scene_from_data
from zoomer.scene.looks import LOOKS

IMAGES = Path(__file__).with_name("images")
PAGE = Path(zoomer.__file__).with_name("explorer") / "page"
BANDS = ["#14213d", "#1d4e89", "#00b2ca", "#f6e7cb", "#f79256"]

COLORINGS = {
    "smooth": {},
    "linear": {"transfer": "linear"},
    "log": {"transfer": "log"},
    "histogram": {"mode": "histogram"},
    "stripes": {"mode": "stripes", "palette": "gilt", "offset": 0.1},
    "distance": {"mode": "distance"},
    "relief": {"relief": 1},
    "outline": {"outline": 1, "palette": ["#f6f1e4"], "interior": "#16202e"},
    "material": {"relief": 1, "material": "metal", "palette": ["#d8a040"], "bevel": 4},
    "glow": {"glow": 0.6, "exterior": "#04040c", "palette": "arcade", "bloom": 0.4},
    "grooves": {"relief": 1, "material": "gloss", "stripe_depth": 0.7, "palette": ["#58b0d0"]},
    "distance-shift": {"distance_shift": 0.2, "cycle": 1e9},
    "trap": {"trap": "ring", "palette": ["#1a4c8c"]},
    "interior": {"interior_mode": "period", "palette": "jewels", "outline": 1},
    "two-tone": {"mode": "two-tone"},
    "bands": {
        "mode": "bands",
        "bands": [{"up_to": 22 + 3 * 2**i, "color": c} for i, c in enumerate(BANDS)]
        + [{"color": "#d62246"}],
    },
    "table": {"mode": "table", "palette": ["#000000", *BANDS]},
    "hue": {"mode": "hue"},
    "gradient": {"mode": "gradient"},
}
VIEW = {"center": [-0.1607, 1.0357], "zoom": 0.012, "rotation": 100}
SPIRAL = {"center": [-0.7453, 0.1126], "zoom": 5e-4}


def save(scene: zoomer.Scene, name: str) -> None:
    Image.fromarray(zoomer.render_image(scene)).save(IMAGES / f"{name}.jpg", quality=88)


def save_looks() -> None:
    cells = look_cells(zoomer.Progress())
    write_sheet(IMAGES / "looks.jpg", "Looks", cells, columns=3)
    with Image.open(IMAGES / "looks.jpg") as sheet:
        sheet.resize((sheet.width * 3 // 4, sheet.height * 3 // 4), Image.LANCZOS).save(
            IMAGES / "looks.jpg", quality=85
        )
    scene = scene_from_data({"size": "128x80", "samples": 36, "keyframes": [SPIRAL]})
    pictures = [zoomer.render_image(zoomer.override(scene, look=look)) for look in LOOKS]
    Image.fromarray(np.vstack(pictures)).save(PAGE / "looks.jpg", quality=85)


def save_formulas() -> None:
    def still(name: str, formula: str, view: dict) -> None:
        scene = {"version": 2, "size": "320x200", "samples": 16, "fractal": {"formula": formula}}
        save(scene_from_data(scene | {"keyframes": [view]}), name)

    for name, formula in FORMULAS.items():
        still(f"formula-{name}", name, asdict(formula.opening))
    hybrid = "mandelbrot, mandelbrot, burning-ship^3"
    still("formula-hybrid", hybrid, {"center": [-0.4, 0], "zoom": 1.2})
    for stretch in 1, "auto":
        view = {"center": SHEARED_SHIP, "zoom": "1e-23", "stretch": stretch}
        still(f"stretch-{stretch}", "burning-ship", view)


def save_morphs() -> None:
    scene = zoomer.override(zoomer.load_scene("deep-300"), size="352x198", samples=16)
    shapes = [zoomer.render_image(scene, keyframe.time) for keyframe in scene.keyframes[2:-2]]
    sheet = np.vstack([np.hstack(shapes[:4]), np.hstack(shapes[4:])])
    Image.fromarray(sheet).save(IMAGES / "morphs.jpg", quality=80)


def save_titles() -> None:
    """The shipped scene's logo, and two of its frames."""
    color = {"mode": "two-tone", "interior": "#ffe9b8", "exterior": "transparent"}
    view = {"center": [-0.6, 0], "zoom": 1.15, "rotation": 90, "maxiter": 40}
    logo = scene_from_data({"size": "384x384", "samples": 16, "color": color, "keyframes": [view]})
    flat = Image.new("RGBA", logo.size, color["interior"])
    flat.putalpha(Image.fromarray(zoomer.render_image(logo)[..., 3]))
    flat.save(IMAGES.parents[1] / "scenes" / "titles.png", optimize=True)
    scene = zoomer.override(zoomer.load_scene("titles"), size="640x360", samples=16)
    frames = [zoomer.render_image(scene, time) for time in (4, 18)]
    Image.fromarray(np.hstack(frames)).save(IMAGES / "titles.jpg", quality=80)


def example(page: str, language: str) -> str:
    """The first block in that language on a page of the guides."""
    text = (IMAGES.parent / "guides" / page).read_text("utf-8")
    block, *_ = re.findall(rf"(?s)```{language}\n(.*?)```", text)
    return block


def save_guides() -> None:
    demo = (IMAGES.parents[1] / "scenes" / "seahorse.yaml").read_text("utf-8")
    captioned = zoomer.parse_scene(demo + example("captions.md", "yaml"))
    picture = zoomer.render_image(zoomer.override(captioned, size="640x360", samples=16), 4.5)
    Image.fromarray(picture).save(IMAGES / "captions.jpg", quality=85)

    with tempfile.TemporaryDirectory() as folder:
        (place := Path(folder, "place.kfr")).write_text(example("importing.md", "text"), "utf-8")
        dive = zoomer.override(zoomer.load_scene(place), size="320x180", samples=16)
    moments = [zoomer.render_image(dive, dive.keyframes[-1].time * half / 2) for half in range(3)]
    Image.fromarray(np.hstack(moments)).save(IMAGES / "imported.jpg", quality=85)


def main() -> None:
    for name, color in COLORINGS.items():
        view = VIEW | {"maxiter": 120 if name in ("two-tone", "hue", "gradient") else 2000}
        scene = {"size": "320x200", "samples": 16, "color": color, "keyframes": [view]}
        save(scene_from_data(scene), f"color-{name}")
    save_looks()
    save_formulas()
    save_morphs()
    save_titles()
    save_guides()


if __name__ == "__main__":
    main()
