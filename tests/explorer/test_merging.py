"""A save is quiet unless something would be lost, and then says what."""

import re

import pytest

from zoomer import load_scene
from zoomer.scene import scene_data

DIVE = """\
title: Mine  # For now.
color: {palette: ember}
keyframes:
  - {center: [-0.75, 0], zoom: 1.3}
  # The drop.
  - {time: 2, center: [-0.7436, 0.1318], zoom: 0.002}
  - {time: 3, zoom: 0.001}
"""


@pytest.fixture
def saving(connect, folder):
    """Saves the page's scene, with an edit that stays for later saves."""
    client, data = connect(DIVE), scene_data(load_scene(folder / "dive.yaml"))

    def save(name="dive.yaml", overwrite=False, **edits):
        data.update(edits)
        return client.post("api/save", json={"scene": data, "name": name, "overwrite": overwrite})

    return save


def test_saving_again_and_again_asks_nothing(saving, folder):
    for fps in 24, 25, 25:
        assert saving(fps=fps).json() == {"name": "dive.yaml"}
    assert (folder / "dive.yaml").read_text() == DIVE + "fps: 25\n"
    assert [path.name for path in folder.iterdir()] == ["dive.yaml"]


def test_edits_by_hand_outlast_every_save(saving, folder):
    (folder / "song.wav").touch()
    edited = (
        DIVE.replace("{palette: ember}", "{palette: ember, relief: 1}")
        + "audio: song.wav  # New.\n"
    )
    (folder / "dive.yaml").write_text(edited)
    for palette in "ocean", "gilt":
        assert saving(color={"palette": palette}).is_success
        assert (folder / "dive.yaml").read_text() == edited.replace("ember", palette)


@pytest.mark.parametrize(
    ("on_disk", "edits", "loss"),
    [
        (DIVE.replace("Mine", "Yours"), {"title": "Ours"}, "the change to title"),
        (DIVE + "oops: [", {}, "all of it, since it cannot be read"),
        (
            DIVE,
            {"keyframes": [{"julia": [0, 1]}]},
            "3 keyframes of Mandelbrot, .* a still of a Julia",
        ),
        (DIVE, {"keyframes": [{"zoom": 1}]}, "3 keyframes.*the comment '# The drop.'"),
    ],
    ids=["clash", "broken", "julia", "still"],
)
def test_a_loss_is_named_and_the_old_file_kept(saving, folder, on_disk, edits, loss):
    (folder / "dive.yaml").write_text(on_disk)
    refused = saving(**edits)
    assert refused.status_code == 409 and re.search(loss, refused.text)
    assert (folder / "dive.yaml").read_text() == on_disk
    assert saving(overwrite=True).json() == {"name": "dive.yaml", "kept": "dive.old.yaml"}
    assert (folder / "dive.old.yaml").read_text() == on_disk


def test_another_scenes_file_is_described(saving, folder):
    (folder / "other.yaml").write_text("keyframes: [{}, {time: 1}]")
    assert "another scene, 2 keyframes of Mandelbrot" in saving("other.yaml").text
