"""What the shell may offer. Typer keeps the names that begin with what has been typed."""

from pathlib import Path


def scene_names(incomplete: str) -> list[str]:
    """With no match, the shell offers files by itself."""
    from zoomer.scene import shipped_scenes

    shipped = [name for name in shipped_scenes() if name.startswith(incomplete)]
    return [*shipped, *sorted(path.name for path in Path().iterdir())] if shipped else []


def look_names() -> list[str]:
    from zoomer.scene.looks import LOOKS

    return list(LOOKS)


def palette_names() -> list[str]:
    from zoomer.palettes.stops import OWN

    return list(OWN)


def size_names() -> list[str]:
    from zoomer.scene.values import NAMED_SIZES

    return list(NAMED_SIZES)
