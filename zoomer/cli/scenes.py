"""`zoomer scenes`"""

from zoomer.cli.display import columns


def scenes() -> None:
    """List the scenes that come with zoomer. Any command takes their names."""
    from zoomer.render.overlay import magnification_text
    from zoomer.scene import load_scene, shipped_scenes

    rows = []
    for name, path in sorted(shipped_scenes().items(), key=lambda item: ("/" in item[0], item[0])):
        scene = load_scene(path)
        seconds, deepest = scene.keyframes[-1].time, min(each.zoom for each in scene.keyframes)
        length = f"{float(seconds):g} s" if seconds else "still"
        rows.append((name, length, magnification_text(deepest), scene.title))
    print("\n".join(columns(rows)))
