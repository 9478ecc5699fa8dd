"""How much memory this process may use."""

from contextlib import suppress
from functools import cache
from pathlib import Path


@cache
def usable_memory() -> int:
    """In bytes: the machine's, within a container's limit and the process's own."""
    import psutil

    limits = [psutil.virtual_memory().total]
    with suppress(OSError, ValueError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    with suppress(AttributeError):  # Only some systems have it.
        limits.append(psutil.Process().rlimit(psutil.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)
