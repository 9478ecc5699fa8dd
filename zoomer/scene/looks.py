"""The named looks. Each is a `color` section, as a scene would have it."""

from typing import NamedTuple


class Look(NamedTuple):
    """A complete style. Its mode is `auto`."""

    summary: str
    keys: dict[str, object]


DEFAULT_LOOK = "enamel"

_LIT: dict[str, object] = {"relief": 1, "light": 125, "bevel": 4, "material": "gloss"}

LOOKS = {
    "enamel": Look("Glossy blue, ivory and amber", _LIT | {"palette": "lagoon"}),
    "gold": Look(
        "Polished metal", _LIT | {"palette": "gold", "material": "metal", "interior": "#0c0602"}
    ),
    "steel": Look(
        "Engraved metal",
        _LIT | {"palette": "steel", "material": "metal", "stripes": 3, "stripe_depth": 0.45},
    ),
    "glass": Look(
        "Thick green glass",
        _LIT
        | {
            "palette": "bottle",
            "material": "glass",
            "interior": "#010c0c",
            "interior_mode": "distance",
        },
    ),
    "cathedral": Look(
        "Stained glass in lead",
        {
            "palette": "jewels",
            "outline": 1,
            "outline_color": "#0c0a10",
            "outline_opacity": 0.8,
            "interior_mode": "period",
            "stripes": 2,
            "stripe_shift": 0.12,
        },
    ),
    "ink": Look(
        "Ink on paper",
        {"palette": "wash", "glow": 0.16, "exterior": "#faf4e6", "interior": "#14161f"},
    ),
    "neon": Look(
        "Glowing filaments in the dark",
        {"palette": "arcade", "glow": 0.22, "exterior": "#030208", "bloom": 0.35},
    ),
    "silk": Look(
        "Threads with a sheen",
        _LIT | {"palette": "orchid", "stripe_depth": 0.7, "bevel": 10, "stripe_shift": 0.1},
    ),
    "lava": Look(
        "Fire in the cracks of black rock",
        _LIT
        | {
            "palette": "lava",
            "material": "metal",
            "specular": 0.25,
            "glow": 0.3,
            "exterior": "#181318",
            "bloom": 0.3,
        },
    ),
    "pearl": Look(
        "Beads on mother-of-pearl",
        _LIT | {"palette": "nacre", "trap": "point", "interior": "#1d2140"},
    ),
    "frost": Look(
        "Needles of ice",
        _LIT | {"palette": "rime", "trap": "cross", "trap_color": "#e6f8ff", "interior": "#020818"},
    ),
    "agate": Look(
        "Banded stone",
        _LIT | {"palette": "agate", "distance_shift": 0.12, "interior": "#140706"},
    ),
}
