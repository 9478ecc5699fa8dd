"""Runs every benchmark that needs no other program. `hard`, `deep` and `dive` take peers' paths."""

import subprocess
import sys

NAMES = (
    *("kernel", "startup", "maxiter", "colorings", "reuse_quality", "reuse_speed"),
    *("precision", "gpu_work", "gpu_ceiling", "opencl", "long_orbits", "memory"),
    *("small_cards", "cluster", "explorer", "composer", "encoders", "recolor", "films"),
    *("steady_colors", "moving_colors"),
)

for name in NAMES:
    print(f"\n## {name}", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=False)
