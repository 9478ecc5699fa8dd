"""A cluster that draws a video's frames."""

from contextlib import closing, suppress
from dataclasses import replace
from statistics import median

from distributed import Client

from zoomer.cluster.dispatch import Dispatcher, WorkQueues
from zoomer.cluster.pool import WorkerPool, most_usual
from zoomer.cluster.worker import (
    OTHER_PARAMETER_SETS,
    WorkerSession,
    WorkerSetup,
    try_nvenc,
    try_parameter_sets,
)
from zoomer.encoder.format import Format
from zoomer.encoder.nvenc import choose_encoder, without_nvenc
from zoomer.encoder.report import ffmpeg_version
from zoomer.encoder.segments import trial_parameter_sets
from zoomer.jobs.job import Output, ProgressTracker, VideoJob
from zoomer.jobs.work_folder import font_file
from zoomer.planner import AnyPlan
from zoomer.reference import References
from zoomer.render.estimate import peak_memory
from zoomer.render.overlay import fallback_fonts
from zoomer.sampler.precision import double_remark
from zoomer.scene import portable_text
from zoomer.scene.dump import without_files
from zoomer.support.machine import usable_cores
from zoomer.support.options import Options
from zoomer.support.progress import Progress


class ClusterExecutor:
    """Draws a job's frames on a Dask cluster. The plan and the orbits are computed here, once."""

    def __init__(
        self,
        client: Client,
        gpus: list[int],
        job: VideoJob,
        outline: AnyPlan,
        references: References,
        options: Options,
        progress: Progress,
    ) -> None:
        self._client, self._gpus, self._job = client, gpus, job
        self._references = references
        memory = peak_memory(outline, reuse=options.reuse)
        self._pool = WorkerPool(client, gpus, options, progress, memory)
        workers = self._pool.settle()
        self.options, self.on_gpu = self._pool.options, self._pool.on_gpu
        memories = (worker["device_memory"] for worker in self._pool.accepted.values())
        self.device_memory: int | None = min(filter(None, memories), default=None)
        own = "" if job.format.is_sequence else ffmpeg_version()
        self.ffmpeg = own and self._pool.agree_on_ffmpeg(own)
        self._may_encode = self.ffmpeg == own
        """Otherwise this machine only joins the workers' segments."""
        self.format, encoder = self._choose_encoder()
        exception = double_remark(outline) if self.options.precision == "single" else ""
        progress.note(f"{workers}{exception}; {encoder}")
        self._parameter_sets = None if job.format.is_sequence else self._agree_on_parameter_sets()

    def gpu_speed(self) -> float:
        return self._pool.gpu_speed()

    def compile(self, plan: AnyPlan) -> None:
        self._plan = plan.for_scene(without_files(plan.scene).model_copy(update={"font": None}))

    def draw(self, output: Output, tracker: ProgressTracker) -> None:
        if not (tasks := output.tasks(tracker, self._speed(), may_encode=self._may_encode)):
            return
        shares = {task: tracker.share(task.frames) for task in tasks}
        queues = WorkQueues(tasks, shares.__getitem__, len(self._pool.accepted))
        dispatcher = Dispatcher(
            self._client, self._pool, WorkerSession(self._setup()), tracker.progress
        )
        with closing(dispatcher.results(queues, len(tasks))) as results:
            for task, files in results:
                output.receive(task, files)
                tracker.count(task.frames)

    def _choose_encoder(self) -> tuple[Format, str]:
        """All segments must be encoded alike, and this machine encodes those shared out."""
        job = self._job
        gpu = min(self._gpus, default=0) if self._pool.has_nvenc else None
        format, encoder = choose_encoder(job.format, gpu, job.nvenc)
        if format.nvenc and not job.nvenc:
            for worker, reason in self._pool.ask_all(
                try_nvenc, replace(format, ffmpeg=None), self._gpus
            ).items():
                if reason:
                    return job.format, without_nvenc(job.format, f"on {worker}, {reason}")
        return format, encoder

    def _agree_on_parameter_sets(self) -> str | None:
        """Those of most workers. GPUs, drivers and their ffmpegs may each write their own."""
        own = trial_parameter_sets(self.format) if self._may_encode else None
        portable = replace(self.format, ffmpeg=None)
        if not (answers := self._pool.ask_all(try_parameter_sets, portable, self._gpus)):
            return own
        usual = most_usual(answers.values(), own)
        for worker in sorted(answers):
            if answers[worker] != usual:
                self._pool.refuse(worker, OTHER_PARAMETER_SETS)
        self._may_encode = own == usual
        return usual

    def _speed(self) -> float:
        """A worker's, over that of the estimate, which is for such a GPU or this machine's CPU."""
        cores = median(worker["cores"] for worker in self._pool.accepted.values())
        return 1 if self.on_gpu else cores / usable_cores()

    def _setup(self) -> WorkerSetup:
        job = self._job
        return WorkerSetup(
            plan=self._plan,
            scene_text=portable_text(job.scene),
            stop=job.frames.stop,
            format=replace(self.format, ffmpeg=None),
            parameter_sets=self._parameter_sets,
            options=self.options,
            requested_backend=self._pool.requested_backend,
            gpus=self._gpus,
            font_file=font.read_bytes() if (font := font_file(job.scene)) else None,
            fallback_fonts=[font.read_bytes() for font in fallback_fonts(job.scene)],
            orbits=self._orbits(),
        )

    def _orbits(self) -> dict[str, bytes]:
        orbits = {}
        for path in self._references.files():
            with suppress(OSError):  # Evicted meanwhile.
                orbits[path.name] = path.read_bytes()
        return orbits
