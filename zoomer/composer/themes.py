"""What a seed chooses. The tables' lengths share no factor, so near seeds differ in all three."""

from typing import NamedTuple

from zoomer.scene.looks import DEFAULT_LOOK, LOOKS


class Region(NamedTuple):
    """A part of the classic set's upper half, and the counts to aim for there."""

    name: str
    center: complex
    radius: float
    counts: tuple[int, int]
    is_sparse: bool = False
    """A look that shows only the filaments would leave the picture nearly empty."""


class Theme(NamedTuple):
    """The ingredients of one dive."""

    region: Region
    """Where its first minibrot lies. The filaments there are the background of all that follows."""
    julia: Region
    """Where the dive leaves that minibrot. The Julia set of this place is the first shape."""
    color: dict[str, str]


_REGIONS = (
    Region("the needle", -1.72, 0.12, (12, 30), is_sparse=True),
    Region("Seahorse Valley", -0.77 + 0.2j, 0.06, (22, 34)),
    Region("the northern branches", -0.12 + 0.99j, 0.12, (12, 26)),
    Region("Elephant Valley", 0.4 + 0.13j, 0.08, (18, 30)),
    Region("the western antenna", -1.2 + 0.33j, 0.1, (14, 28)),
    Region("the fourfold branches", 0.36 + 0.62j, 0.1, (14, 28)),
    Region("Sceptre Valley", -1.33 + 0.08j, 0.07, (20, 36)),
    Region("the fivefold branches", -0.58 + 0.63j, 0.09, (14, 30)),
    Region("the needle's tip", -1.92, 0.07, (8, 20), is_sparse=True),
    Region("the eastern curls", 0.43 + 0.33j, 0.07, (16, 30)),
    Region("the southern antlers", -0.98 + 0.32j, 0.08, (16, 30)),
)

_JULIAS = (
    Region("Seahorses", -0.745 + 0.15j, 0.025, (35, 70)),
    Region("Rabbits", -0.2 + 0.69j, 0.04, (25, 50)),
    Region("Elephants", 0.285 + 0.012j, 0.015, (22, 45)),
    Region("Dragons", -0.83 + 0.22j, 0.035, (24, 50)),
    Region("Lightning", -0.12 + 0.96j, 0.08, (14, 24)),
    Region("Pinwheels", 0.37 + 0.37j, 0.04, (28, 60)),
    Region("Double spirals", -0.775 + 0.125j, 0.02, (40, 80)),
    Region("Ferns", -0.42 + 0.61j, 0.04, (28, 60)),
    Region("Sceptres", -1.255 + 0.06j, 0.03, (28, 60)),
    Region("Triple spirals", -0.06 + 0.67j, 0.035, (35, 70)),
    Region("Eyes", 0.29, 0.025, (12, 22)),
    Region("Starfish", -0.55 + 0.52j, 0.04, (28, 60)),
    Region("Crosses", 0.33 + 0.5j, 0.04, (25, 55)),
)

# Looks, some with another palette. Those that blur a dense shape are left out.
_STYLES = (
    "enamel",
    "enamel ember",
    "neon",
    "enamel nacre",
    "silk",
    "gold gilt",
    "silk ember",
    "lava",
    "enamel aurora",
    "ink",
    "enamel agate",
    "enamel bottle",
    "neon nacre",
    "gold",
    "enamel jewels",
    "steel glacier",
    "enamel moss",
    "glass ocean",
    "enamel orchid",
    "glass rime",
)


def theme_of(seed: int) -> Theme:
    region = _REGIONS[seed % len(_REGIONS)]
    look, _, palette = _STYLES[seed % len(_STYLES)].partition(" ")
    if region.is_sparse and "glow" in (keys := LOOKS[look].keys):
        look, palette = DEFAULT_LOOK, palette or str(keys["palette"])
    color = {"look": look} | ({"palette": palette} if palette else {})
    return Theme(region, _JULIAS[seed % len(_JULIAS)], color)
