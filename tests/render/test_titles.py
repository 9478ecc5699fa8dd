from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from tests.render.system_fonts import NOTO, need_noto
from tests.render.test_overlay import blank
from zoomer import Options, Progress, render_image
from zoomer.color.film import Film, OutputTransform, Take
from zoomer.fonts import FontStack
from zoomer.planner import Camera
from zoomer.render.lettering import Lettering
from zoomer.render.overlay import Overlay
from zoomer.render.pipeline import open_renderer
from zoomer.render.titling import typeset
from zoomer.scene.captions import PLACES
from zoomer.support.pixels import RGB48

TITLE = {"text": "Seahorse Valley\nA dive of a million times", "style": "title"}
CREDITS = {"text": "Music: A song\n  Another\n\nWith thanks to:\nGaston Julia", "style": "credits"}
ROLL = {"text": "Role: A name\n" * 40, "style": "credits", "fade": 0}
BARE = {"shade": 0, "color": "white"}


def light(signal):
    return np.where(signal <= 0.04045, signal / 12.92, ((signal + 0.055) / 1.055) ** 2.4)


def labels_at(scene, time=0, backend=None):
    return Overlay(scene, backend, Progress()).labels(Camera(scene).at(Fraction(time)))


def developed(scene, ground, backend, time=0):
    """The scene's labels over any light, as a signal from 0 to 1."""
    film, (width, height) = Film(backend, *scene.size, RGB48), scene.size
    planes = np.zeros((height, 3, film.stride), np.float32)
    planes[:, :, :width] = np.broadcast_to(ground, (height, width, 3)).transpose(0, 2, 1)
    backend.write(film.light.part(0, planes.nbytes), planes)
    overlay = Overlay(scene, backend, Progress())
    table = overlay.upload(overlay.labels(Camera(scene).at(Fraction(time))))
    output = OutputTransform(backend, RGB48)
    return output.develop([Take(film, scene.color)], range(height), table)() / 65535


def ink_of(*captions, time=0, **keys):
    """The text's coverage of each pixel."""
    scene = blank("black", captions=[each | BARE for each in captions], **keys)
    return render_image(scene, time)[..., 1] / 255


def box_of(ink):
    rows, columns = np.nonzero(ink > 0.3)
    return columns.min(), rows.min(), columns.max() + 1, rows.max() + 1


def grown(mask, steps):
    for _ in range(steps):
        mask = np.any([np.roll(mask, by, axis) for by in (-1, 0, 1) for axis in (0, 1)], 0)
    return mask


def worst_contrast(caption, color, ground, cpu, size="960x540", highlights="clip"):
    """WCAG's ratio of the text's colour to the worst pixel that lies within two of its strokes."""
    ink = ink_of(caption, size=size)
    scene = blank(size=size, captions=[caption | {"color": color}])
    scene = scene.model_copy(
        update={"color": scene.color.model_copy(update={"highlights": highlights})}
    )
    noise = np.random.default_rng(1).integers(0, 2, (*ink.shape, 1))
    grounds = {"white": 1, "black": 0, "noise": noise, "glints": 50 * noise}
    luminance = light(developed(scene, grounds[ground], cpu)) @ (0.2126, 0.7152, 0.0722) + 0.05
    text, around = np.median(luminance[ink == 1]), luminance[grown(ink > 0.5, 2) & (ink == 0)]
    return np.maximum(text / around, around / text).min()


@pytest.mark.parametrize("caption", [TITLE, CREDITS], ids=["title", "credits"])
@pytest.mark.parametrize("color", ["white", "#111"])
@pytest.mark.parametrize("ground", ["white", "black", "noise"])
def test_text_has_the_contrast_that_wcag_asks_on_any_ground(caption, color, ground, cpu):
    assert worst_contrast(caption, color, ground, cpu) >= 4.5


def test_highlights_that_are_kept_do_not_shine_through(cpu):
    assert worst_contrast(TITLE, "white", "glints", cpu, highlights="keep") >= 4.5


def test_the_dimming_has_no_edge(cpu):
    scene = blank(size="640x360", captions=[TITLE | {"size": 4}])
    signal = developed(scene, 1, cpu)[..., 0]
    away = ~grown(ink_of(TITLE | {"size": 4}, size="640x360") > 0, 18)
    assert max(np.abs(slope[away]).max() for slope in np.gradient(signal)) < 2.5 / 255
    assert signal[0, 0] == 1 and signal[away].min() < 0.6


def test_on_paper_a_title_is_in_ink():
    assert render_image(blank("ivory", captions=[TITLE])).min() < 30
    assert (render_image(blank("ivory", captions=[TITLE]))[0] > 230).all()
    assert render_image(blank("navy", captions=[TITLE]))[..., 0].max() > 240


@pytest.fixture
def logo(tmp_path):
    """40 by 20, of every colour and opacity, in a transparent border."""
    texels = np.random.default_rng(2).integers(1, 256, (20, 40, 4), np.uint8)
    Image.fromarray(np.pad(texels, ((3, 9), (5, 0), (0, 0)))).save(tmp_path / "logo.png")
    return {"image": str(tmp_path / "logo.png"), "image_size": 20, "shade": 0}, texels / 255


@pytest.mark.stream_order
def test_a_logo_is_laid_over_the_picture_with_its_colours_and_alpha(logo, backend):
    keys, texels = logo
    scene = blank(size="200x100", captions=[keys | {"position": [0.25, 0.5], "opacity": 0.8}])
    expected, alpha = np.full((100, 200, 3), 0.4), 0.8 * texels[..., 3:]
    expected[40:60, 30:70] = texels[..., :3] * alpha + 0.4 * (1 - alpha)
    assert np.abs(developed(scene, light(np.array(0.4)), backend) - expected).max() < 0.6 / 255


def test_a_logo_keeps_its_alpha_over_nothing(logo):
    keys, texels = logo
    scene = blank("transparent", size="200x100", captions=[keys | {"position": "center"}])
    pixels = render_image(scene) / 255
    assert np.abs(pixels[40:60, 80:120, 3] - texels[..., 3]).max() < 1.1 / 255
    assert np.abs(pixels[40:60, 80:120] - texels)[texels[..., 3] > 0.5].max() < 2.1 / 255
    assert not pixels[:40, :, 3].any()


@pytest.mark.parametrize("highlights", ["clip", "keep"])
@pytest.mark.parametrize("style", ["subtitle", "title", "credits"])
def test_every_style_takes_its_colour(style, highlights):
    caption = {"text": "I", "style": style, "size": 40, "weight": 900, "color": "#e08008"}
    scene = blank(color={"highlights": highlights}, captions=[caption])
    assert (render_image(scene) == (0xE0, 0x80, 0x08)).all(2).sum() > 200


def test_strips_show_what_a_frame_does(backend, logo):
    scene = blank(captions=[ROLL | logo[0] | {"shade": 0.5, "end": 9}, TITLE])
    backend.batch = 1
    renderer = open_renderer(scene, Options(), pixel_format=RGB48, backend=backend)
    strips = list(renderer.strips(renderer.plan.camera.frame(13)))
    (frame,) = open_renderer(scene, Options()).frames(range(13, 14))
    assert len(strips) == 3 and np.abs(np.concatenate(strips) / 257 - frame).max() < 1


@pytest.mark.parametrize("place", PLACES)
def test_a_named_place_keeps_a_margin(place):
    left, top, right, bottom = box_of(ink_of(TITLE | {"text": "HH", "position": place}))
    across, down = PLACES[place]
    assert left + across * (right - left) == pytest.approx(10 + across * 236, abs=2)
    assert top + down * (bottom - top) == pytest.approx(10 + down * 124, abs=1)


def test_size_is_the_fonts_in_percent_and_a_point_is_the_centre():
    caption = TITLE | {"text": "H", "size": 25, "position": [0.25, 0.75]}
    left, top, right, bottom = box_of(ink_of(caption, size="400x800"))
    assert bottom - top == pytest.approx(0.714 * 100, abs=1)  # Noto Sans's capitals.
    assert ((left + right) / 2, (top + bottom) / 2) == pytest.approx((100, 600), abs=1)


@pytest.mark.parametrize("size", ["320x180", "180x320", "1080x1920"])
@pytest.mark.parametrize("text", ["Incomprehensibilities", "A long title " * 5 + "\nand its line"])
def test_a_title_shrinks_into_the_picture(size, text):
    ink = ink_of(TITLE | {"text": text, "size": 30}, size=size)
    left, top, right, bottom = box_of(ink)
    assert min(left, top, ink.shape[1] - right, len(ink) - bottom) >= 0.05 * min(ink.shape)


def test_a_fade_has_its_own_lengths():
    scene = blank(captions=[TITLE | {"end": 4, "fade": {"in": 2, "out": 0}}])
    opacities = [labels_at(scene, time)[-1][3] for time in ("0.4", "0.9", "1.9", "3.99")]
    assert opacities == pytest.approx([5 / 32, 0.5, 1, 1])
    short = blank(captions=[TITLE | {"start": 1, "end": 2, "fade": 5}])
    assert labels_at(short, "1.45")[-1][3] == 1


@pytest.mark.parametrize(("version", "first_is_above"), [(1, False), (2, False), (3, True)])
def test_captions_read_from_the_top_down_in_version_3(version, first_is_above):
    captions = [{"text": "first", "color": "red"}, {"text": "second", "color": "lime"}]
    pixels = render_image(blank("black", version=version, captions=captions))
    first, second = (box_of(pixels[..., channel] / 255)[1] for channel in (0, 1))
    assert (first < second) == first_is_above


def test_a_title_keeps_its_place_when_another_joins_it_or_follows_it():
    first, second = ({"text": text, "style": "title", "fade": 1} for text in "HT")
    joined = first | {"end": 9}, second | {"start": 2}
    assert box_of(ink_of(*joined, time=1))[1] == box_of(ink_of(*joined, time=4))[1] < 64
    following = first | {"end": 3}, second | {"start": 2}
    assert np.array_equal(ink_of(*following, time=1), ink_of(first, time=1))
    assert np.array_equal(ink_of(*following, time=4), ink_of(second, time=4))


def lines_of(text, width=1000, fonts=None):
    (caption,) = blank(captions=[{"text": text, "style": "credits"}]).captions
    card = typeset(caption, fonts or FontStack(), 20, (width, 1e9), 0.5)
    return card, {each.line.text: each for each in card.lines}


def test_roles_and_names_meet_at_a_gutter_or_else_stand_above_each_other():
    card, lines = lines_of(CREDITS["text"] + "\nSite: https://example.org")
    role, name, further = lines["MUSIC"], lines["A song"], lines["Another"]
    assert role.baseline == name.baseline < further.baseline and role.size < name.size
    assert role.left + role.line.width + name.left == pytest.approx(card.width, abs=2)
    assert further.left == name.left == lines["https://example.org"].left
    heading = lines["WITH THANKS TO"]
    assert 2 * heading.left + heading.line.width == pytest.approx(card.width, abs=2)
    _, narrow = lines_of(CREDITS["text"], width=130)
    assert narrow["MUSIC"].baseline < narrow["A song"].baseline


def test_a_role_that_reads_from_the_right_stands_there():
    need_noto()
    _, lines = lines_of("موسيقى: أغنية", fonts=NOTO)
    assert lines["موسيقى"].left > lines["أغنية"].left


@pytest.mark.parametrize(
    ("text", "gaps"), [("office", 5), ("q\u0323\u0307x", 1), ("שלום", 3), ("سلام", 0), ("हिन्दी", 0)]
)
def test_tracking_parts_only_letters_that_do_not_join(text, gaps):
    need_noto()
    narrow, wide = (Lettering(100, NOTO, tracking=each).width(text) for each in (0.1, 0.3))
    assert wide - narrow == pytest.approx(20 * gaps)


def test_credits_roll_evenly_between_rows_and_keep_their_sharpness(backend):
    """0.137 rows a frame, so that the frames meet every phase."""
    scene = blank("black", captions=[ROLL | BARE | {"text": "Hill" + "\n" * 20 + "."}])
    times = [5 + Fraction(137 * frame, 16_000) for frame in range(8)]
    rows = np.array([developed(scene, 0, backend, time)[..., 0].sum(1) for time in times])
    ink, numbers = rows.sum(1), np.arange(144)
    middle = rows @ numbers / ink
    spread = rows @ numbers**2 / ink - middle**2
    assert np.diff(middle) == pytest.approx(-0.137, abs=0.002)
    assert np.ptp(ink) < 0.001 * ink[0] and np.ptp(spread) < 0.01  # Linear would vary by 0.25.


def test_a_roll_passes_whole_within_its_time_and_only_what_shows_is_held():
    roll = ROLL | {"start": 1, "end": 3}
    assert [ink_of(roll, time=time).any() for time in (1, 1.1, 2.9, 2.999)] == [0, 1, 1, 0]
    held = labels_at(blank(captions=[roll]), 2)
    assert sum(label.height for label, *_ in held if label.planes) < 2 * 3 * 144


def test_a_roll_without_an_end_takes_its_dimming_away():
    scene = blank(captions=[ROLL])
    assert labels_at(scene, 30) and not labels_at(scene, 60)
    assert labels_at(blank(captions=[CREDITS]), 60)


def test_a_title_at_rest_is_not_drawn_again():
    scene = blank(captions=[TITLE, CREDITS | {"position": "left"}])
    overlay, camera = Overlay(scene, None, Progress()), Camera(scene)
    assert overlay.labels(camera.frame(3)) == overlay.labels(camera.frame(4))


@settings(derandomize=True, deadline=None, max_examples=40, database=None)
@given(
    st.lists(
        st.fixed_dictionaries(
            {
                "text": st.text("aW :#\n\u05d0\u0301\u200b\x07", max_size=30).filter(str.strip),
                "style": st.sampled_from(["subtitle", "title", "credits"]),
                "size": st.sampled_from([None, 1, 50]),
                "tracking": st.sampled_from([None, -0.1, 2]),
                "position": st.sampled_from([None, "top-right", [0, 1]]),
            }
        ),
        min_size=1,
        max_size=3,
    ),
    st.sampled_from(["1x1", "9x200", "200x9", "160x90"]),
)
def test_any_caption_is_drawn_at_any_size(captions, size):
    scene = blank(size=size, captions=captions)
    assert render_image(scene).shape == (*scene.size[::-1], 3)
