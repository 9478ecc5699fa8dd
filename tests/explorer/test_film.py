"""From a view to a finished film, in a real browser."""

import shutil
from pathlib import Path

import numpy as np

import zoomer
from tests.encoder.media import write_wave
from tests.explorer.driver import HEIGHT, WIDTH, until
from zoomer.scene import load_scene, shipped_scenes

DIVE = """\
size: 64x36
fps: 4
keyframes:
  - {zoom: 1.5, maxiter: 50}
  - {time: 2, zoom: 1.2}
  - {time: 4, zoom: 1}
"""


def times(explorer):
    return [field.input_value() for field in explorer.page.locator("#keyframes .time").all()]


def saved(explorer, folder):
    explorer.save("dive.yaml")
    return load_scene(folder / "dive.yaml")


def test_another_scene_is_opened_and_saved_to_its_own_file(explore, folder):
    (folder / "<b>.yaml").write_text("# mine\n" + DIVE.replace("time: 4", "time: 9"))
    explorer = explore(DIVE)
    explorer.type(explorer.page.locator("#length"), "8")
    explorer.press("Control+o")
    explorer.page.locator("#own-files button", has_text="<b>.yaml").click()
    explorer.expect(explorer.page.locator("#confirm")).to_contain_text("not saved")
    explorer.page.click("#confirm [value=yes]")
    explorer.told("Opened <b>.yaml")
    assert times(explorer) == ["0", "2", "9"]
    explorer.save("<b>.yaml")
    assert (folder / "<b>.yaml").read_text().startswith("# mine")
    assert (folder / "dive.yaml").read_text() == DIVE


def test_diving_on_adds_a_path_from_the_view(explore, folder):
    explorer = explore(fragment="#re=-0.12&im=0.99&zoom=0.1")
    explorer.press("d")
    explorer.told("Added a dive")
    explorer.save()
    scene = load_scene(folder / "scene.yaml")
    zooms = [keyframe.zoom for keyframe in scene.keyframes]
    assert (scene.pace, float(zooms[0]), zooms) == ("auto", 0.1, sorted(zooms, reverse=True))
    assert zooms[-1] < 1e-30
    assert (
        0.05 < (zoomer.render_field(zoomer.override(scene, size="32x18")).count == 0).mean() < 0.3
    )


def test_a_vertical_frame_is_in_sight_from_top_to_bottom(explore):
    """The interior of c = 0 is the unit disc, which is as tall as this frame."""
    disc = "fractal: {julia: 0}\ncolor: {mode: two-tone}\nkeyframes: [{zoom: 0.5625}, {time: 1}]"
    explorer = explore(f"size: vertical\n{disc}")
    explorer.settled()
    column, bottom = range(1, HEIGHT, 2), explorer.page.locator("#timeline").bounding_box()["y"]
    script = """(canvas, [x, ys]) => ys.map((y) => {
        const scale = canvas.width / innerWidth;
        return [...canvas.getContext("2d").getImageData(x * scale, y * scale, 1, 1).data];
    })"""
    picture, overlay = (
        np.array(explorer.page.locator(name).evaluate(script, [WIDTH // 2, [*column]]))
        for name in ("#picture", "#overlay")
    )
    inside, framed = (np.array(column)[mask] for mask in (picture[:, 0] < 128, overlay[:, 3] < 9))
    assert 10 < framed[0] < framed[-1] < bottom and np.ptp(framed) > HEIGHT / 3
    assert np.abs(inside[[0, -1]] - framed[[0, -1]]).max() <= 4


def test_lengthening_a_segment_moves_what_follows_and_the_length_scales_all(explore, folder):
    explorer = explore(DIVE + "captions: [{text: a, start: 3, end: 4}]")
    explorer.type(explorer.page.locator("#keyframes .time").nth(1), "6")
    until(lambda: times(explorer) == ["0", "6", "8"])
    explorer.type(explorer.page.locator("#length"), "0:16")
    scene = saved(explorer, folder)
    assert [(k.time, float(k.zoom)) for k in scene.keyframes] == [(0, 1.5), (12, 1.2), (16, 1)]
    assert (scene.captions[0].start, scene.captions[0].end) == (14, 16)


def test_a_song_is_drawn_played_and_fitted_to(explore, folder):
    write_wave(folder / "song.wav", 40)
    explorer = explore(DIVE)
    page = explorer.page
    explorer.press("i")
    explorer.type(explorer.field("audio.file"), "song.wav")
    explorer.type(explorer.field("audio.start"), "10")
    explorer.expect(page.locator("#song-facts")).to_contain_text("30 s from 10 s on, beside 4 s")
    page.click("#fit-song")
    until(lambda: times(explorer) == ["0", "15", "30"])
    drawn = "(c) => c.getContext('2d').getImageData(0, 0, c.width, c.height).data.some(Boolean)"
    until(lambda: page.locator("#waveform").evaluate(drawn))

    page.locator("#scrubber").fill("5")
    page.click("[data-action=play]")
    until(lambda: page.locator("#song").evaluate("(a) => !a.paused && a.currentTime >= 15"))
    page.click("[data-action=play]")
    until(lambda: page.locator("#song").evaluate("(a) => a.paused"))
    scene = saved(explorer, folder)
    assert (scene.audio.name, scene.audio_start, scene.duration) == ("song.wav", 10, "audio")


def test_a_titles_lines_and_keys_outlast_an_edit(explore, folder):
    logo = Path(shutil.copy(shipped_scenes()["titles"].with_suffix(".png"), folder)).name
    captions = f'[{{text: "a\\nb", style: title, fade: {{in: 2}}}}, {{image: {logo}}}]'
    explorer = explore(f"{DIVE}captions: {captions}")
    explorer.press("i")
    field = explorer.page.locator("#captions [name=text]").first
    explorer.type(field, field.input_value() + "c")
    title, picture = saved(explorer, folder).captions
    assert (title.text, title.style, title.fade) == ("a\nbc", "title", (2, None)) and picture.image


def test_a_caption_is_added_and_saved(explore, folder):
    explorer = explore(DIVE)
    explorer.press("i")
    explorer.page.click("[data-action=caption]")
    for name, text in ("text", "<i>海</i>: it"), ("start", "1"), ("end", "2.5"):
        explorer.type(explorer.page.locator(f"#captions [name={name}]"), text)
    (caption,) = saved(explorer, folder).captions
    assert (caption.text, caption.start, caption.end) == ("<i>海</i>: it", 1, 2.5)


def test_an_estimate_comes_before_the_render_and_a_player_after(explore):
    explorer = explore(DIVE)
    page = explorer.page
    explorer.press("s")
    explorer.expect(page.locator("#estimate")).to_contain_text("16 frames: about")
    page.locator("#video-name").fill("a.webm")
    page.click("[data-action=video]")
    explorer.told("Saved a.webm")
    facts = "(video) => [video.videoWidth, video.duration]"
    until(lambda: page.locator("#result video").evaluate(facts) == [64, 4])


def test_a_long_render_shows_the_time_left(explore):
    explorer = explore(DIVE.replace("fps: 4", "fps: 60\nduration: 3000"))
    explorer.press("s")
    explorer.page.click("[data-action=video]")
    explorer.expect(explorer.page.locator("#job small")).to_contain_text("left")
    explorer.page.click("#job button")
    explorer.told("Cancelled")


def test_an_error_goes_when_its_value_is_mended(explore):
    explorer = explore(DIVE)
    explorer.press("s")
    for field, good in (explorer.field("scene.fps"), "5"), (explorer.page.locator("#length"), "9"):
        explorer.type(field, "soon")
        explorer.expect(explorer.page.locator("#toast")).to_be_visible()
        explorer.type(field, good)
        explorer.expect(explorer.page.locator("#toast")).to_be_hidden(timeout=3000)


def test_a_scene_that_follows_its_song_is_shown_and_saved_as_it_was(explore, folder):
    write_wave(folder / "a.wav", 9)
    text = (
        "version: 3\naudio: {file: a.wav, bpm: 120, first_beat: 0}\npace: music\nfade: 1\n"
        "tracks: {color.bloom: pulse}\ncaptions: [{text: A, end: beat 3}]\n"
        "keyframes: [{zoom: 1}, {time: bar 3, zoom: 0.5}]\n"
    )
    explorer = explore(text)
    explorer.settled()
    assert times(explorer) == ["0", "4"]
    explorer.save("dive.yaml")
    assert (folder / "dive.yaml").read_text() == text
