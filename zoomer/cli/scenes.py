"""`zoomer scenes`"""

from zoomer.cli.display import columns


def scenes() -> None:
    """List the scenes that come with zoomer. Any command takes their names."""
    from zoomer.render.overlay import magnification_text
    from zoomer.scene import load_scene, shipped_scenes

    rows = []
    for name, path in sorted(shipped_scenes().items(), key=lambda item: ("/" in item[0], item[0])):
        scene = load_scene(path)
        deepest = min(each.zoom for shot in scene.shots or [scene] for each in shot.keyframes)
        length = f"{float(scene.end):.4g} s" if scene.end else "still"
        rows.append((name, length, magnification_text(deepest), scene.title))
    print("\n".join(columns(rows)))
