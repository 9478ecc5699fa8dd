"""How soon the command answers. Each figure is the median of five."""

import shutil
import statistics

from benchmarks.measure import ZOOMER, print_heading, print_row, scratch, timed, zoomer


def main() -> None:
    with scratch() as folder:

        def still(*arguments: str, cached: bool = False) -> float:
            if not cached:
                shutil.rmtree(folder / "cache", ignore_errors=True)
            return zoomer("still", *arguments, "-o", folder / "still.png").wall

        commands = {
            "`zoomer --help`": lambda: timed(ZOOMER, "--help").wall,
            "`zoomer still`, compiling included": still,
            "`zoomer still`, kernels cached": lambda: still(cached=True),
        }
        print_heading("Command", "Seconds")
        for name, command in commands.items():
            print_row([name, statistics.median(command() for _ in range(5))])


if __name__ == "__main__":
    main()
