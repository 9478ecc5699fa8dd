"""What runs on a worker. It shares no file with the client."""

import itertools
import weakref
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from distributed import get_worker

from zoomer.backend import Backend
from zoomer.backend.choice import open_backend
from zoomer.encoder.format import Format
from zoomer.encoder.nvenc import NvencUnusable, find_nvenc
from zoomer.encoder.pictures import png_bytes
from zoomer.encoder.report import ffmpeg_version
from zoomer.encoder.segments import encode_segment, trial_parameter_sets
from zoomer.jobs.glimpses import Glimpser
from zoomer.jobs.job import Task
from zoomer.planner import AnyPlan
from zoomer.reference import References
from zoomer.render.compiling import choose_target, compile_programs
from zoomer.render.measure import gpu_speed
from zoomer.render.renderer import Renderer
from zoomer.scene.dump import text_of_frame
from zoomer.support.cache import cache_folder
from zoomer.support.errors import ZoomerError
from zoomer.support.files import atomic_write, partial_folder
from zoomer.support.machine import usable_cores
from zoomer.support.options import BackendName, Options, Precision
from zoomer.support.pixels import Pixels
from zoomer.support.progress import Progress
from zoomer.support.version import build_id

OTHER_PARAMETER_SETS = "its encoder writes other parameter sets, so its segments cannot be joined"


def describe(backend: BackendName, gpus: list[int], precision: Precision) -> dict[str, Any]:
    """Only plain values come and go, so that a worker of any version can be asked."""
    opened = _open(backend, gpus, precision)
    return {
        "zoomer": build_id(),
        "ffmpeg": ffmpeg_version(),
        "backend": opened.name,
        "processor": "GPU" if opened.is_gpu else "CPU",
        "prefers_single": opened.prefers_single,
        "has_nvenc": opened.nvenc_device is not None,
        "description": opened.description,
        "cores": usable_cores(),
        "memory": get_worker().memory_manager.memory_limit or 0,
        "device_memory": opened.memory,
    }


def time_gpu(backend: BackendName, gpus: list[int], precision: Precision) -> float:
    return gpu_speed(_open(backend, gpus, precision), precision, _TaskProgress())


def try_nvenc(format: Format, gpus: list[int]) -> str:
    """Why this worker cannot encode with NVENC; empty if it can."""
    try:
        _own_format(format, gpus)
    except NvencUnusable as reason:
        return str(reason)
    return ""


def try_parameter_sets(format: Format, gpus: list[int]) -> str:
    return trial_parameter_sets(_own_format(format, gpus))


def _own_format(format: Format, gpus: list[int]) -> Format:
    """With this worker's own GPU and ffmpeg."""
    return find_nvenc(format, _device(gpus) or 0) if format.nvenc else format


def _open(backend: BackendName, gpus: list[int], precision: Precision) -> Backend:
    opened = open_backend(backend, _device(gpus))
    return (precision == "double" and opened.for_double) or opened


def _device(gpus: list[int]) -> int | None:
    """On a cluster that we did not start, each worker takes the best device that it sees."""
    return gpus[int(str(get_worker().name))] if gpus else None


@dataclass(frozen=True)
class WorkerSetup:
    """All that a worker needs for a job's tasks. It holds no Path: one of Windows cannot be
    unpickled elsewhere."""

    plan: AnyPlan
    scene_text: str
    stop: int
    format: Format
    parameter_sets: str | None
    """Those that its segments must have."""
    options: Options
    requested_backend: BackendName
    """By which it was described, so that it opens the same device."""
    gpus: list[int]
    font_file: bytes | None
    fallback_fonts: list[bytes]
    """Those of the client's system that the captions use."""
    orbits: dict[str, bytes]


class WorkerSession:
    """A worker's renderer for one job, which keeps its tiles from one task to the next.

    It is sent to each worker once. Dask holds it there until the client releases it.
    """

    def __init__(self, setup: WorkerSetup) -> None:
        self._setup = setup
        self._frames: Iterator[Pixels] = iter(())
        self._next_frame: int | None = None

    def __reduce__(self) -> tuple[type["WorkerSession"], tuple[WorkerSetup]]:
        return WorkerSession, (self._setup,)

    def run(self, task: Task) -> list[bytes]:
        start, following = task.frames.start, self._next_frame
        self._next_frame = None
        if start != following:  # Beyond the task's end, so that the next one's tiles are kept.
            self._frames = self._renderer.frames(range(start, self._setup.stop))
        files = self._files(task, itertools.islice(self._frames, len(task.frames)))
        self._next_frame = task.frames.stop
        return files

    def _files(self, task: Task, frames: Iterator[Pixels]) -> list[bytes]:
        if task.form == "raw":
            return [frame.tobytes() for frame in frames]
        glimpser, files = (
            Glimpser(self._setup.format.pixels, self._setup.format.size),
            list[bytes](),
        )
        if task.form == "png":
            text, scene = self._setup.scene_text, self._setup.plan.scene
            for number, frame in zip(task.frames, frames, strict=True):
                files += glimpser.of(frame), png_bytes(frame, text_of_frame(text, scene, number))
            return files
        path = self._folder / "segment"
        encode_segment(path, glimpser.watch(frames, files.append), self._format, leftover=path)
        return [*files, path.read_bytes()]

    @cached_property
    def _format(self) -> Format:
        """A worker that has joined late has yet to show that its segments can be joined."""
        format = _own_format(self._setup.format, self._setup.gpus)
        if self._setup.parameter_sets not in (None, trial_parameter_sets(format)):
            raise ZoomerError(OTHER_PARAMETER_SETS)
        return format

    @cached_property
    def _folder(self) -> Path:
        stack = ExitStack()
        weakref.finalize(self, stack.close)
        return stack.enter_context(partial_folder(Path(get_worker().local_directory)))

    @cached_property
    def _renderer(self) -> Renderer:
        setup = self._setup
        for name, content in setup.orbits.items():
            _store_orbit(cache_folder() / "orbits" / name, content)
        backend = _open(setup.requested_backend, setup.gpus, setup.options.precision)
        if backend.name != setup.options.backend:
            raise ZoomerError(f"it has changed to {backend.description}")
        plan, references = setup.plan, References()
        if setup.font_file is not None:
            font = self._write("font", setup.font_file)
            plan = plan.for_scene(plan.scene.model_copy(update={"font": font}))
        fonts = (self._write(f"font{i}", font) for i, font in enumerate(setup.fallback_fonts))
        target = choose_target(setup.options, setup.format.pixels, backend)
        programs = compile_programs(plan, target, references)
        return Renderer(plan, programs, references, _TaskProgress(), tuple(fonts))

    def _write(self, name: str, content: bytes) -> Path:
        path = self._folder / name
        path.write_bytes(content)
        return path


def run_task(session: WorkerSession, task: Task) -> list[bytes]:
    return session.run(task)


def _store_orbit(path: Path, content: bytes) -> None:
    """Where that fails, the worker computes the orbit itself."""
    with suppress(OSError):
        if not path.exists() or path.stat().st_size < len(content):
            with atomic_write(path) as partial:
                partial.write_bytes(content)


class _TaskProgress(Progress):
    """Dask cannot stop a running task, so the task checks whether it has been cancelled."""

    def pulse(self) -> None:
        worker = get_worker()
        task = worker.state.tasks.get(worker.get_current_task())
        if task is None or task.state == "cancelled":
            raise InterruptedError("the client has gone")
