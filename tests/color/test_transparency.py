"""`transparent`, in pictures and in decoded videos."""

import subprocess

import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image

import zoomer
from tests.color.test_modes import HOME, light
from zoomer.encoder.counting import count_frames
from zoomer.render.pipeline import open_renderer
from zoomer.scene import scene_from_data
from zoomer.support.options import Options, for_video


def picture(backend, samples=1, captions=(), **color):
    scene = HOME.scene(color=color, samples=samples, captions=list(captions))
    renderer = open_renderer(scene, Options(precision="double"), backend=backend)
    return np.concatenate(list(renderer.strips(renderer.plan[0]))).astype(int)


@pytest.mark.parametrize("mode", ["smooth", "auto", "table", "two-tone"])
def test_only_the_interior_goes(mode, backend):
    got, outside = (
        picture(backend, mode=mode, interior="transparent"),
        HOME.field(backend).count > 0,
    )
    assert np.array_equal(got[..., 3], 255 * outside)
    assert abs(got[..., :3] - picture(backend, mode=mode))[outside].max() <= 1


def test_counts_beyond_the_last_band_go_with_it(backend):
    got = picture(
        backend, mode="bands", bands=[{"up_to": 5, "color": "red"}], interior="transparent"
    )
    count = HOME.field(backend).count
    assert np.array_equal(got[..., 3], 255 * ((count > 0) & (count <= 5)))


def test_edges_keep_their_colour_and_have_their_coverage_as_alpha(backend):
    got = picture(backend, 4, interior="#ff8000", exterior="transparent")
    coverage = light(picture(backend, 4, mode="two-tone", interior="white", exterior="black"))
    assert abs(got[..., 3] - 255 * coverage[..., 0]).max() < 2 and len(np.unique(got[..., 3])) > 4
    assert (got[got[..., 3] > 0][:, :3] == (255, 128, 0)).all()


def test_a_glow_fades_out(backend):
    got = picture(backend, palette=["#20c040"], glow=5, exterior="transparent")
    field = HOME.field(backend, distance=True)
    assert abs(got[..., 3] - 255 * (2 / (2 + field.distance)) ** 2).max() <= 1
    assert abs(got[field.count > 0][:, :3] - (32, 192, 64)).max() <= 1


def test_a_caption_is_opaque(backend):
    style = {"interior": "transparent", "exterior": "transparent"}
    assert not picture(backend, **style)[..., 3].any()
    got = picture(backend, captions=[{"text": "MM"}], **style)
    assert got[..., 3].max() > 150 and got[..., :3].max() > 150


def test_an_ifs_over_nothing_composites_to_one_over_a_colour(backend):
    def gasket(background):
        scene = zoomer.override(zoomer.load_scene("sierpinski"), size="80x60")
        color = scene.color.model_copy(update={"background": background})
        renderer = open_renderer(
            scene.model_copy(update={"color": color}), Options(), backend=backend
        )
        return np.concatenate(list(renderer.strips(renderer.plan[0])))

    clear = gasket("transparent")
    alpha = clear[..., 3:] / 255
    assert abs(light(clear[..., :3]) * alpha + 1 - alpha - light(gasket((1, 1, 1)))).max() < 0.02
    assert alpha.min() == 0 and alpha.max() > 0.9


def dive(**more):
    keyframes = [{"center": [-0.7, 0], "zoom": 1.3, "maxiter": 100}, {"time": 0.8, "zoom": 0.9}]
    color = {"look": "enamel", "interior": "transparent"}
    return scene_from_data({"size": "96x64", "color": color, "keyframes": keyframes} | more)


@pytest.mark.parametrize("bit_depth", [8, 16])
def test_png(bit_depth, tmp_path):
    zoomer.render_still(dive(), tmp_path / "a.png", bit_depth=bit_depth)
    want = zoomer.render_image(dive(), bit_depth=bit_depth) >> (bit_depth - 8)
    assert np.array_equal(Image.open(tmp_path / "a.png"), want) and want.shape[2] == 4
    assert zoomer.load_scene(tmp_path / "a.png").color.interior == "transparent"


@pytest.mark.parametrize(
    ("name", "codec", "tolerance"),
    [("a.mov", None, 1.5), ("a.webm", None, 6), ("a.mkv", "ffv1", 0), ("%d.png", None, 0)],
)
def test_videos(name, codec, tolerance, tmp_path, monkeypatch):
    monkeypatch.setattr("zoomer.jobs.executor.cut", lambda *_: [range(10), range(10, 24)])
    scene = dive(fps="30000/1001")
    zoomer.render_video(scene, tmp_path / name, encoding=zoomer.Encoding(codec=codec))
    decoder = ["-c:v", "libvpx-vp9"] * name.endswith("webm")  # ffmpeg's own drops the alpha.
    command = [imageio_ffmpeg.get_ffmpeg_exe(), *decoder, "-i", tmp_path / name]
    raw = subprocess.run([*command, "-f", "rawvideo", "-pix_fmt", "rgba", "-"], capture_output=True)
    got = np.frombuffer(raw.stdout, np.uint8).reshape(-1, 64, 96, 4).astype(int)
    want = np.array(list(open_renderer(scene, for_video(Options())).frames(range(24))), int)
    assert abs(got - want)[..., 3].mean() <= tolerance / 4 and np.ptp(want[..., 3]) == 255
    assert abs(got - want)[want[..., 3] == 255].mean() <= tolerance
    if name.endswith("webm"):
        assert count_frames(tmp_path / name) == 24
        (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:-9])
        assert count_frames(tmp_path / name) == 0


@pytest.mark.parametrize("name", ["a.mp4", "a.gif", "a.mkv", "a.jpg"])
def test_a_format_without_alpha_is_refused(name, tmp_path):
    render = zoomer.render_still if name.endswith("jpg") else zoomer.render_video
    with pytest.raises(zoomer.InputError, match=r"color\.interior is transparent.*write a \."):
        render(dive(), tmp_path / name)
    assert not list(tmp_path.iterdir())
