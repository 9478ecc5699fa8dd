"""The cost of each colouring beside the default's: a 640x360 still at 4 samples, best of three."""

import time

from benchmarks.locations import LOCATIONS
from benchmarks.measure import keyframe_of, print_heading, print_row, scratch
from docs.pictures import COLORINGS
from zoomer.options import Options
from zoomer.render.renderer import Renderer
from zoomer.scene import scene_from_data

VIEWS = {
    "seahorse, 1e-4": {"center": list(LOCATIONS["seahorse"].center), "zoom": 1e-4, "maxiter": 3000},
    "deep-5e113": keyframe_of(LOCATIONS["deep-5e113"]),
}


def seconds(color: dict, keyframe: dict) -> float:
    """Kernels, tables and the histogram's fit are made once, before the clock starts."""
    scene = scene_from_data({"size": "640x360", "color": color, "keyframes": [keyframe]})
    renderer, times = Renderer(scene, Options()), []
    for _ in range(4):
        start = time.perf_counter()
        list(renderer.strips(renderer.plan[0]))
        times.append(time.perf_counter() - start)
    return min(times[1:])


def main() -> None:
    print_heading("Colouring", *VIEWS)
    with scratch():
        defaults = [seconds({}, view) for view in VIEWS.values()]
        print_row(["default", *(f"{default:.2f} s" for default in defaults)])
        for name, color in COLORINGS.items():
            pairs = zip(VIEWS.values(), defaults, strict=True)
            if color:
                print_row([name, *(f"{seconds(color, view) / base:.2f}x" for view, base in pairs)])


if __name__ == "__main__":
    main()
