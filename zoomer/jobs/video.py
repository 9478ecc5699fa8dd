"""Renders a range of frames into a video."""

from collections.abc import Iterator
from pathlib import Path

from zoomer.color.canvas import Pixels
from zoomer.encoder import Encoding, check_audio, choose_format, write_video
from zoomer.errors import InputError
from zoomer.options import Options
from zoomer.planner import Camera
from zoomer.progress import Progress
from zoomer.render.estimate import estimate
from zoomer.render.renderer import Renderer
from zoomer.scene import Scene, carried_text


class VideoJob:
    """Making one checks all that can be checked before any work."""

    def __init__(
        self, scene: Scene, path: Path, frames: range | None, encoding: Encoding, options: Options
    ) -> None:
        self.scene, self.path, self.options = scene, path, options
        self.frames = _checked(frames, scene)
        self.format = choose_format(path, encoding, scene.size, scene.fps)
        if scene.audio and self.format.holds_audio:
            check_audio(scene.audio)

    def run(self, progress: Progress) -> None:
        scene = self.scene
        renderer = Renderer(scene, self.options, progress, deep=self.format.frame_dtype != "uint8")
        write_video(
            self.path,
            self._reported(renderer, progress),
            self.format,
            scene_text=carried_text(scene),
            title=scene.title or None,
            audio=scene.audio,
            audio_start=self.frames.start / scene.fps,
            first_frame=self.frames.start,
        )

    def _reported(self, renderer: Renderer, progress: Progress) -> Iterator[Pixels]:
        work = estimate(renderer.plan, self.frames, reuse=self.options.reuse).seconds_until
        progress.advance("frames", 0, work[-1])
        for done, pixels in zip(work, renderer.frames(self.frames), strict=True):
            yield pixels
            progress.advance("frames", done, work[-1])


def _checked(frames: range | None, scene: Scene) -> range:
    count = Camera(scene).frame_count
    if frames is None:
        return range(count)
    if frames.step != 1 or not 0 <= frames.start < frames.stop <= count:
        raise InputError(
            f"--frames {frames.start}:{frames.stop}: {scene.name} has the frames 0:{count}; "
            "give A:B within them, with A below B"
        )
    return frames
