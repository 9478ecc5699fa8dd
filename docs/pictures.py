"""Renders the pictures of the README and of docs/color.md: `python -m docs.pictures`."""

from pathlib import Path

from PIL import Image

import zoomer
from zoomer.scene import scene_from_data

IMAGES = Path(__file__).with_name("images")
BANDS = ["#14213d", "#1d4e89", "#00b2ca", "#f6e7cb", "#f79256"]

COLORINGS = {
    "smooth": {},
    "linear": {"transfer": "linear"},
    "log": {"transfer": "log"},
    "histogram": {"mode": "histogram"},
    "stripes": {"mode": "stripes", "palette": "gilt", "offset": 0.1},
    "relief": {"relief": 1},
    "outline": {"outline": 1, "palette": ["#f6f1e4"], "interior": "#16202e"},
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


def save(scene: zoomer.Scene, name: str) -> None:
    Image.fromarray(zoomer.render_image(scene)).save(IMAGES / f"{name}.jpg", quality=88)


def main() -> None:
    for name, color in COLORINGS.items():
        view = VIEW | {"maxiter": 120 if name in ("two-tone", "hue", "gradient") else 2000}
        scene = {"size": "320x200", "samples": 16, "color": color, "keyframes": [view]}
        save(scene_from_data(scene), f"color-{name}")
    save(zoomer.override(zoomer.load_scene("seahorse"), size="1440x600", samples=36), "seahorse")


if __name__ == "__main__":
    main()
