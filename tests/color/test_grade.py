"""The roll-off of highlights, the exposure, and the light's colour and elevation."""

import numpy as np
import pytest

from tests.color.test_highlights import CLOSE, METAL, SATIN, SATIN_LIGHT, films_of, scene_of
from tests.color.test_highlights import metal_light as usual_metal_light
from tests.render.test_films import light_of
from zoomer import Options, override, render_image
from zoomer.scene import load_scene


def shoulder(light, white=np.inf):
    """Reinhard's curve, moved to start at 0.7 with a slope of 1."""
    over, reach = np.maximum(light - 0.7, 0) / 0.3, (white - 0.7) / 0.3
    return np.minimum(light, 0.7) + 0.3 * over / (1 + over * (1 - 1 / reach))


@pytest.mark.parametrize("frame", [None, 5])
def test_highlights_roll_off(frame, backend):
    for color, light in (SATIN, SATIN_LIGHT), (METAL, usual_metal_light()):
        film = films_of(scene_of(color | {"highlights": "roll-off"}), backend, frame)
        assert film == pytest.approx(np.full_like(film, shoulder(light)), CLOSE)


def test_only_version_3_keeps_gold_from_clipping():
    def clipped(version):
        scene = load_scene("elephants").model_copy(update={"version": version})
        return (render_image(override(scene, look="gold", size="160x90")) == 255).any(axis=2).mean()

    assert clipped(3) == 0 < 0.03 < clipped(2)


@pytest.mark.parametrize("highlights", ["clip", "roll-off"])
@pytest.mark.parametrize("stops", [-1.5, 0, 1])
def test_exposure_is_in_stops(stops, highlights, backend):
    color = {"mode": "two-tone", "exterior": "#30b0ff", "highlights": highlights}
    scene = scene_of(color | {"exposure": stops})
    pixels = render_image(scene, bit_depth=16, options=Options(backend=backend.name)) / 257
    wanted = light_of([0x30, 0xB0, 0xFF]) * 2**stops
    wanted = shoulder(wanted, 2**stops) if highlights != "clip" and stops > 0 else wanted.clip(0, 1)
    assert light_of(pixels) == pytest.approx(np.broadcast_to(wanted, pixels.shape), 1e-3)


def test_the_lights_elevation_and_colour(backend):
    """On white matte, whose normal leans towards the light by a sine of 0.15."""
    matte = METAL | {"material": "matte", "light_elevation": 20, "light_color": "#ff0000"}
    key = 0.75 * (0.15 / np.tan(np.radians(20)) + np.sqrt(1 - 0.15**2))
    film = films_of(scene_of(matte), backend)
    assert film == pytest.approx(np.broadcast_to([0.2 + key, 0.2, 0.2], film.shape), 5e-3)
