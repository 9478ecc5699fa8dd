from functools import partial
from unittest.mock import patch

import numpy as np
import pytest

from tests.backend import views
from tests.sampler.cases import SEAHORSE
from zoomer import Options, Progress, render_video
from zoomer.render.pipeline import open_renderer
from zoomer.sampler.job import Outputs, Patches
from zoomer.sampler.kept import bytes_a_sample
from zoomer.sampler.packing import pack_samples, unpack_samples
from zoomer.scene import scene_from_data
from zoomer.support.cache import cache_files


def test_samples_kept_in_float32_do_not_serve_float64(own_cache, cpu):
    def frames(precision, **options):
        return np.array(list(views.frames(views.dive(), cpu, precision=precision, **options)))

    single = frames("single", keep_samples=True)
    double = frames("double")
    assert not np.array_equal(single, double)
    assert np.array_equal(frames("double", keep_samples=True), double)


@pytest.mark.stream_order
def test_packing_loses_no_bit(backend):
    outputs, edges = Outputs(distance=True), [0, 1, 2**31 - 1, 2**31, 2**31 + 1, 2**32 - 1]
    words = np.random.default_rng(1).integers(0, 2**32, (3, outputs.block.itemsize // 4), np.uint32)
    words[0] = np.random.default_rng(2).choice(edges, words.shape[1])
    source, target = backend.upload(words), backend.zeros(words.nbytes)

    def patches(buffer, wanted):
        addresses = (buffer.address + words[0].nbytes * np.arange(3)) * wanted
        return Patches.of([buffer], x=0, y=0, samples=addresses, width=64, height=64)

    planes = pack_samples(backend, patches(source, 1), outputs)
    unpack_samples(backend, planes, patches(target, np.array([1, 0, 1])))
    words[1] = 0
    assert np.array_equal(backend.read(target).view(np.uint32), words.ravel())


def spirals(**color):
    start = {"center": list(SEAHORSE), "zoom": 1e-9, "maxiter": 3000}
    keyframes = [start, {"time": 1, "zoom": 4e-10}]
    return scene_from_data({"size": [160, 90], "fps": 12, "color": color, "keyframes": keyframes})


def draw(scene, backend, **options):
    renderer = open_renderer(scene, Options(precision="single", **options), backend=backend)
    return np.array(list(renderer.frames(range(12)))), renderer.painter.engine.samples_iterated


def test_rounded_samples_are_small_and_give_the_same_frames(own_cache, backend):
    _, samples = draw(spirals(relief=1), backend, keep_samples=True)
    size = sum(file.size for file in cache_files("samples"))
    assert 0.6 < size / samples / bytes_a_sample(Outputs(distance=True), is_rounded=True) < 1.4
    other = spirals(relief=0.5, palette="ember")
    frames, samples = draw(other, backend, keep_samples=True)
    assert samples == 0 and np.array_equal(frames, draw(other, backend)[0])


def test_samples_with_more_outputs_serve_too(own_cache, cpu):
    views_of = partial(open_renderer, options=Options(keep_samples=True), backend=cpu)
    lit, plain = views_of(spirals(relief=1)), views_of(spirals())
    field = lit.field(lit.plan[0], distance=True)
    with patch.object(cpu, "start", side_effect=AssertionError):
        assert np.array_equal(plain.field(plain.plan[0]).smooth, field.smooth, equal_nan=True)


def test_a_film_that_does_not_fit_says_so_and_keeps_its_start(
    own_cache, cpu, monkeypatch, tmp_path
):
    scene, options = spirals(relief=1), Options(backend="cpu", keep_samples=True)
    monkeypatch.setenv("ZOOMER_CACHE_GB", "0.001")
    render_video(scene, tmp_path / "a.mp4", options=options, progress=(watcher := Warnings()))
    [warning] = watcher.lines
    assert "--keep-samples" in warning and "ZOOMER_CACHE_GB to 1," in warning
    assert 0 < draw(scene, cpu, keep_samples=True)[1] < draw(scene, cpu)[1]
    monkeypatch.setenv("ZOOMER_CACHE_GB", "1")
    render_video(scene, tmp_path / "b.mp4", options=options, progress=(watcher := Warnings()))
    assert not watcher.lines


class Warnings(Progress):
    def __init__(self):
        self.lines = []

    def warn(self, line):
        self.lines.append(line)
