"""Light above white, from the material to the output transform."""

import numpy as np
import pytest

from tests.render.test_reuse import GENTLE, START, frames_of, renderer_of
from zoomer.color.film import OutputTransform
from zoomer.render.styles import PLATE_OPACITY
from zoomer.scene import scene_from_data

# Far to the right of the set, the surface is a plane that falls away from it.
FAR = {"center": [100, 0], "zoom": "0.1", "maxiter": 9}
KEEP = GENTLE | {"highlights": "keep", "relief": 1, "palette": ["white"]}
SATIN = KEEP | {"specular": 0, "light": 0}
SATIN_LIGHT = (0.72 + 0.36) ** 2
METAL = KEEP | {"material": "metal", "specular": 10, "light": 180}
CLOSE = 2e-3  # The kernels' cosine is within 2e-4, and a highlight is steep.


def metal_light():
    """Of white metal whose normal leans towards the light by a sine of 0.25."""
    lambert = 0.25 * 0.766 / 0.643 + np.sqrt(1 - 0.25**2)
    body = (0.15 + 0.6 * lambert) * (1 - 0.75 * np.cos(2 * np.pi * (1.4 * 0.25 - 0.45)))
    backlight = 0.5 / (1 + 7 * (0.25 + 0.6) ** 2) ** 2
    return body + backlight + 1.3 * 10 / (1 + 10 * (0.25 - 0.423) ** 2) ** 4


def scene_of(color, start=FAR, end=None, **more):
    keyframes = [start, {"time": 1, "ease": "linear"} | (end or {})]
    return scene_from_data({"size": [130, 74], "color": color, "keyframes": keyframes} | more)


def films_of(scene, backend, frame=None):
    """The film of a frame, or else of the still, as the output transform gets it."""
    films, develop, renderer = [], OutputTransform.develop, renderer_of(scene, backend)

    def read_first(output, takes, rows, *others):
        films.append(takes[0].film.read(len(rows)))
        return develop(output, takes, rows, *others)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(OutputTransform, "develop", read_first)
        is_still = frame is None
        list(
            renderer.strips(renderer.plan[0])
            if is_still
            else renderer.frames(range(frame, frame + 1))
        )
    return np.vstack(films)


WAYS = {
    "still": ({}, {}, None),
    "mosaic": ({}, {}, 5),
    "deferred": ({"zoom": "0.05"}, {}, 5),
    "blurred": ({"zoom": "0.02"}, {"shutter": 360}, 5),
}


@pytest.mark.stream_order
@pytest.mark.parametrize("way", WAYS)
def test_light_above_white_reaches_the_film(way, backend):
    end, more, frame = WAYS[way]
    film = films_of(scene_of(METAL, end=end, **more), backend, frame)
    assert film.shape == (74, 130, 3) and metal_light() > 4
    assert np.allclose(film, metal_light(), rtol=CLOSE)


@pytest.mark.parametrize("way", WAYS)
def test_clipped_light_ends_at_white(way, cpu):
    end, more, frame = WAYS[way]
    scene = scene_of(METAL | {"highlights": "clip"}, end=end, **more)
    assert np.allclose(films_of(scene, cpu, frame), 1, rtol=1e-6)


@pytest.mark.parametrize("level", [0, 1, 2, 9, 128])
def test_the_mosaic_holds_dark_light_as_finely_as_bright(level, backend):
    value = level / 255
    light = value / 12.92 if value < 0.04 else ((value + 0.055) / 1.055) ** 2.4
    color = SATIN | {"palette": ["#" + f"{level:02x}" * 3]}
    film = films_of(scene_of(color), backend, 5)
    assert np.allclose(film, light * SATIN_LIGHT, rtol=2**-12 + 1e-4, atol=0)


def test_the_mosaic_gives_a_detailed_picture_the_light_of_a_still(backend):
    scene = scene_of(METAL | {"palette": "gold"}, START, {"zoom": "0.05"})
    still, frame = films_of(scene, backend), films_of(scene, backend, 0)
    assert min(still.max(), frame.max()) > 8 and not np.array_equal(still, frame)
    blocks = (film[:72, :128].reshape(9, 8, 16, 8, 3).mean(axis=(1, 3)) for film in (frame, still))
    assert np.allclose(*blocks, rtol=0.1, atol=0.15)
    assert np.allclose(frame.mean(axis=(0, 1)), still.mean(axis=(0, 1)), rtol=0.01)


@pytest.mark.parametrize("frame", [None, 5])
@pytest.mark.parametrize("bloom", [0.1, 0.5])
def test_bloom_adds_to_light_above_white(bloom, frame, backend):
    light = metal_light()
    film = films_of(scene_of(METAL | {"bloom": bloom}), backend, frame)
    assert np.allclose(film, light + max(bloom * light - 1, 0), rtol=CLOSE)


@pytest.mark.many_variants
@pytest.mark.parametrize("way", ["still", "deferred"])
@pytest.mark.parametrize("clear", ["interior", "exterior"])
def test_what_is_opaque_keeps_its_highlights_and_what_is_clear_has_none(clear, way, backend):
    end, _, frame = WAYS[way]
    film = films_of(scene_of(METAL | {clear: "transparent"}, end=end), backend, frame)
    wanted = [*[metal_light()] * 3, 1] if clear == "interior" else 0
    assert film.shape[2] == 4 and np.allclose(film, wanted, rtol=CLOSE, atol=1e-6)


def test_only_the_output_transform_limits_a_sample(backend):
    color = METAL | {"palette": "gold"}
    kept, clipped = (
        scene_of(color | {"highlights": way}, START, samples=1) for way in ("keep", "clip")
    )
    assert (films_of(kept, backend) > 1).mean() > 0.05
    pictures = (frames_of(scene, backend, range(1), reuse=False) for scene in (kept, clipped))
    assert np.array_equal(*pictures)


def test_a_label_is_composited_before_the_light_is_limited(backend):
    (frame,) = frames_of(scene_of(SATIN, captions=[{"text": "-   -"}]), backend, range(1))
    under_plate = SATIN_LIGHT * (1 - PLATE_OPACITY) ** 2
    assert frame[0, 0, 0] == 255
    assert abs(frame.min() - 255 * (1.055 * under_plate ** (1 / 2.4) - 0.055)) <= 0.6
