"""What release ad3b540 stored still opens. It wrote everything in files/, from scene.yaml there."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.encoder.media import decode
from tests.oracle import Case
from zoomer import Options, load_scene, render_field, render_image
from zoomer.cli import run
from zoomer.reference.orbit import ReferenceOrbit
from zoomer.render.pipeline import open_renderer
from zoomer.scene import dump_scene

FILES = Path(__file__).with_name("files")
CPU = Options(backend="cpu")


@pytest.fixture
def scene():
    return load_scene(FILES / "scene.yaml")


@pytest.mark.parametrize("name", ["still.png", "still.jpg", "video.mp4", "video.mkv"])
def test_pictures_and_videos_give_back_their_scene(name, scene):
    assert dump_scene(load_scene(FILES / name)) == dump_scene(scene)


def test_the_scene_keeps_its_look(scene):
    still = np.array(Image.open(FILES / "still.png"), int)
    assert abs(render_image(scene, options=CPU) - still).max() <= 1
    frames = list(open_renderer(scene, CPU).frames(range(4)))
    assert abs(decode(FILES / "video.mkv", size=scene.size).astype(int) - frames).max() <= 3


def test_the_arrays_are_those_of_today(scene):
    field, stored = render_field(scene, options=CPU), np.load(FILES / "field.npz")
    assert stored["version"] == 1
    assert np.array_equal(stored["count"], field.count)
    assert np.allclose(stored["smooth"], field.smooth, rtol=0, atol=1e-4)


def test_cached_samples_are_used(own_cache, scene):
    shutil.copytree(FILES / "cache" / "samples", own_cache / "samples")
    renderer = open_renderer(scene, Options(backend="cpu", keep_samples=True))
    assert list(renderer.frames(range(4))) and list(renderer.strips(renderer.plan.at(1)))
    assert renderer.painter.engine.samples_iterated == 0


def test_its_float64_tiles_still_serve_a_video_that_takes_float32(own_cache, scene):
    shutil.copytree(FILES / "cache" / "samples", own_cache / "samples")
    renderer = open_renderer(scene, Options(backend="cpu", precision="single", keep_samples=True))
    assert list(renderer.frames(range(4)))
    assert renderer.painter.engine.samples_iterated == 0


def test_a_cached_orbit_is_used(own_cache, scene, monkeypatch):
    shutil.copytree(FILES / "cache" / "orbits", own_cache / "orbits")
    monkeypatch.delattr(ReferenceOrbit, "_next_chunk")
    assert np.array_equal(
        render_field(scene, options=CPU).count, np.load(FILES / "field.npz")["count"]
    )


def test_an_unfinished_orbit_is_carried_on(own_cache, cpu, steps):
    """The release computed it for this view, with a maxiter of 60."""
    shutil.copytree(FILES / "cache" / "unfinished-orbits", own_cache / "orbits")
    case = Case(("0", "1"), "1e-90", 400, size=(4, 2))
    assert case.wrong_pixels(case.field(cpu).smooth, 0.002, 1e-4) == ([], 0)
    resumed = sum(steps)
    shutil.rmtree(own_cache / "orbits")
    steps.clear()
    case.field(cpu)
    assert 0 < resumed <= sum(steps) - 60


def test_a_gallery_knows_its_old_files(tmp_path):
    gallery = shutil.copytree(FILES / "gallery", tmp_path / "gallery")
    other = shutil.copy(FILES / "scene.yaml", tmp_path / "other.yaml")
    assert run(["gallery", str(other), "-o", str(gallery), "--quiet"]) == 0
    assert {path.stem for path in (gallery / "files").iterdir()} == {"other"}
