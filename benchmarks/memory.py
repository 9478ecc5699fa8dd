"""Peak memory, ffmpeg's included: videos at 4 samples a pixel, and a poster."""

from benchmarks.measure import print_heading, print_row, scratch, write_scene, zoomer

# Self-similar and quick at every depth, so that the length is all that differs.
START = {"center": [0, 1], "zoom": 1e-3, "maxiter": 500, "rotation": 20}
FRAMES_A_DOUBLING = 20


def main() -> None:
    print_heading("Render", "Peak GB")
    with scratch() as folder:
        for size, doublings in (("1920x1080", 3), ("1920x1080", 30), ("3840x2160", 3)):
            end = {"time": doublings, "zoom": START["zoom"] / 2**doublings, "ease": "linear"}
            keyframes = [START, end | {"rotation": 20 + 10 * doublings}]
            scene = write_scene(
                folder / "a.yaml", size=size, fps=FRAMES_A_DOUBLING, keyframes=keyframes
            )
            run = zoomer("render", scene, "-o", folder / "a.mp4", watch_memory=True)
            print_row([f"{size}, {FRAMES_A_DOUBLING * doublings} frames", run.memory / 1e9])
        poster = ["--size", "16384x16384", "--samples", 1, "--bit-depth", 16, "--maxiter", 200]
        run = zoomer("still", *poster, "-o", folder / "a.png", watch_memory=True)
        print_row(["16384x16384 PNG, 16 bits", run.memory / 1e9])


if __name__ == "__main__":
    main()
