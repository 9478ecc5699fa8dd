"""A release, from this clone's history, so that one run can time both versions."""

import io
import os
import subprocess
import tarfile
from pathlib import Path

RELEASE = "f1cea88"
ROOT = Path(__file__).resolve().parents[1]


def environments(folder: Path, release: str = RELEASE) -> dict[str, dict[str, str]]:
    """In each, a Python started outside this clone imports that version of zoomer."""
    command = ["git", "archive", release, "zoomer", "kernels", "scenes"]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / release, filter="data")
    homes = {"released": folder / release, "now": ROOT}
    return {name: os.environ | {"PYTHONPATH": str(home)} for name, home in homes.items()}
