"""The named looks. Each is a `color` section, as a scene would have it."""

from typing import NamedTuple


class Look(NamedTuple):
    """A complete style. Its mode is `auto`."""

    summary: str
    keys: dict[str, object]


DEFAULT_LOOK = "enamel"

LOOKS = {
    "enamel": Look(
        "Glossy blue and amber",
        {"palette": "ocean", "material": "gloss", "relief": 1, "light": 125},
    ),
    "gold": Look(
        "Polished, chased metal",
        {"palette": "gold", "material": "metal", "relief": 1, "light": 125, "bevel": 4},
    ),
    "glass": Look(
        "Stained glass in lead",
        {"palette": "jewels", "material": "glass", "relief": 1, "light": 125, "outline": 1},
    ),
    "ink": Look(
        "Ink and wash on paper",
        {"palette": "wash", "glow": 0.6, "exterior": "#f6f0e1", "interior": "#14161f"},
    ),
    "neon": Look(
        "Glowing filaments in the dark",
        {"palette": "neon", "glow": 0.25, "exterior": "#05030c", "bloom": 0.6},
    ),
}
