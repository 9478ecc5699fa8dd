import numpy as np
import pytest
from PIL import Image

import zoomer
from zoomer import InputError, Options
from zoomer.explorer.workspace import Workspace
from zoomer.jobs.work_folder import work_key
from zoomer.scene import NO_FILES, dump_scene, parse_scene, portable_text

LOGO = "{image: logo.png, style: title}"


def scene(caption, folder=None):
    return parse_scene(f"size: 96x54\nkeyframes: [{{}}]\ncaptions: [{caption}]", folder=folder)


@pytest.fixture
def folder(tmp_path):
    Image.new("RGBA", (8, 4), "#ff8000c0").save(tmp_path / "logo.png")
    return tmp_path


@pytest.mark.parametrize(
    "keys",
    [
        "style: Credits, size: 4%, colour: gold, position: Top Left, fade: 1/3, capitals: no",
        "position: [0.1, 1], fade: {in: 0}, weight: 700, tracking: 0, shade: 0, opacity: 0.5",
        "fade: {in: 1, out: 2}, image: logo.png, image size: 9",
    ],
)
def test_every_key_is_written_as_it_was_read(keys, folder):
    read = scene(f"{{text: a, {keys}}}", folder)
    assert parse_scene(dump_scene(read), folder=folder) == read != scene("{text: a}", folder)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("style: titel", "style: .*did you mean title"),
        ("size: 72", "size: must be from 1 to 50.*% of the picture's shorter side"),
        ("position: botom", "position: .*did you mean bottom"),
        ("position: [640, 360]", "position: must be from 0 to 1.*halfway across"),
        ("fade: {up: 1}", "fade: has no key 'up'"),
        ("fade: -1", "fade: must be from 0"),
        ("image: lgo.png", "image: there is no file.*did you mean logo.png"),
        ("image: 'zoomer-image:2:AAAA'", "image: .*newer zoomer"),
        ("image: 'zoomer-image:1:AAAA'", "image: is damaged"),
    ],
)
def test_a_wrong_key_is_refused_with_the_fix(keys, words, folder):
    with pytest.raises(InputError, match=rf"captions\[0\]\.{words}"):
        scene(f"{{text: a, {keys}}}", folder)


def test_a_caption_needs_something_to_show():
    with pytest.raises(InputError, match="text is required, unless there is an image"):
        scene("{style: title}")


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path: path.write_text("<svg/>"), "not a whole PNG"),
        (lambda path: path.write_bytes(path.read_bytes()[:45]), "not a whole PNG"),
        (lambda path: Image.new("RGBA", (4, 4)).save(path), "transparent all over"),
        (lambda path: Image.new("1", (6001, 6000)).save(path), "over the limit"),
    ],
)
def test_a_bad_picture_is_refused(spoil, words, folder):
    spoil(folder / "logo.png")
    with pytest.raises(InputError, match=f"image: 'logo.png' is {words}"):
        scene(LOGO, folder)


def test_16_bit_grey_keeps_its_tone(folder):
    Image.fromarray(np.full((4, 4), 0x8080, np.uint16)).save(folder / "logo.png")
    assert scene(LOGO, folder).captions[0].image.picture().getpixel((0, 0)) == (128, 128, 128, 255)


@pytest.mark.parametrize("side", [8, 400])
def test_a_still_is_drawn_again_without_the_logos_file(side, folder):
    """Noise of the larger side is too large to be carried as it is."""
    noise = np.random.default_rng(0).integers(0, 256, (side, side, 4), np.uint8)
    Image.fromarray(noise).save(folder / "logo.png")
    zoomer.render_still(first := scene(LOGO, folder), folder / "still.png")
    assert len(portable_text(first)) < 360_000
    (folder / "logo.png").unlink()
    again = zoomer.render_image(zoomer.load_scene(folder / "still.png"))
    assert np.array_equal(again, Image.open(folder / "still.png"))
    assert (again != zoomer.render_image(scene(""))).any()


def test_a_scene_from_elsewhere_names_no_logo(folder):
    with pytest.raises(InputError, match="only a scene file may name"):
        scene(f"{{image: '{folder / 'logo.png'}'}}", NO_FILES)


def test_the_explorer_reads_no_logo_outside_its_folder(folder):
    (inner := folder / "inner").mkdir()
    with pytest.raises(InputError, match="outside the folder"):
        Workspace(inner).scene({"keyframes": [{}], "Captions": [{"Image": "../logo.png"}]})


def test_no_output_replaces_a_logo(folder):
    before = (folder / "logo.png").read_bytes()
    with pytest.raises(InputError, match=r"logo\.png"):
        zoomer.render_still(scene(LOGO, folder), folder / "logo.png")
    assert (folder / "logo.png").read_bytes() == before


def test_a_changed_logo_resumes_nothing(folder):
    before, same = (work_key(scene(LOGO, folder), Options()) for _ in range(2))
    Image.new("RGBA", (8, 4), "#0080ffc0").save(folder / "logo.png")
    assert before == same != work_key(scene(LOGO, folder), Options())
