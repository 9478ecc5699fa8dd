"""How a scene is computed, as opposed to what it shows."""

from dataclasses import dataclass, replace
from typing import Literal, get_args

BackendName = Literal["auto", "cuda", "opencl", "cpu"]
Precision = Literal["auto", "single", "double"]

BACKENDS: tuple[BackendName, ...] = get_args(BackendName)


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to compute. No option changes what a scene shows."""

    backend: BackendName = "auto"
    precision: Precision = "auto"
    reuse: bool = True
    """Share samples between the frames of a video, wherever that saves work."""
    keep_samples: bool = False
    """Store samples in the cache, and take from it those that it has."""


def for_video(options: Options) -> Options:
    """Shared samples are only seen through a filter, so every back end takes float32 for them."""
    is_single = options.reuse and options.precision == "auto"
    return replace(options, precision="single") if is_single else options
