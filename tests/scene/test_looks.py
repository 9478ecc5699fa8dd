"""Version 2's defaults, and the looks that other keys override."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import zoomer.explorer
from zoomer import InputError, override
from zoomer.palettes.stops import OWN
from zoomer.scene import dump_scene, parse_scene, scene_from_data
from zoomer.scene.looks import DEFAULT_LOOK, LOOKS


def scene(version=None, keyframes=({"zoom": 1},), **color):
    return scene_from_data({"version": version, "color": color, "keyframes": list(keyframes)})


def test_the_version_changes_only_the_defaults():
    assert scene().version == 1 and scene().color == scene(1).color == scene(2, mode="smooth").color
    assert scene(2).color.mode == "auto" and scene(2).color == scene(1, mode="auto").color
    assert scene(2).color.palette == LOOKS[DEFAULT_LOOK].keys["palette"]
    assert scene(2, transfer="log").color == scene(1, transfer="log").color


@pytest.mark.parametrize("version", [1, 2])
def test_keys_override_a_look(version):
    color = scene(version, look="Gold", relief=0, mode="histogram").color
    assert (color.material, color.relief, color.mode) == ("metal", 0, "histogram")


def test_the_flag_replaces_all_but_transparency_and_motion():
    keyframes = [{"light": 10}, {"time": 1, "light": 100, "offset": 0.5, "cycle": 9}]
    old = scene(1, keyframes, light=10, cycle=30, outline=3, interior="transparent")
    new = override(old, look="gold", palette="moss")
    assert new.color == scene(look="gold", interior="transparent", palette="moss").color
    turned = [(k.light - new.color.light, k.offset, k.cycle) for k in new.keyframes]
    assert turned == [(0, 0, None), (90, 0.5, None)]


def test_an_unknown_look_is_refused():
    with pytest.raises(InputError, match=r"--look: .*did you mean gold\?"):
        override(scene(), look="glod")


@settings(max_examples=200, derandomize=True, deadline=None)
@given(
    st.sampled_from([1, 2]),
    st.fixed_dictionaries(
        {},
        optional={
            "look": st.sampled_from(list(LOOKS)),
            "mode": st.sampled_from(["auto", "smooth", "distance"]),
            "transfer": st.sampled_from(["sqrt", "atan"]),
            "relief": st.sampled_from([0, 1]),
            "light": st.sampled_from([45, 125]),
            "material": st.sampled_from(["satin", "gloss"]),
            "trap": st.sampled_from(["none", "point"]),
            "interior": st.sampled_from(["black", "transparent"]),
        },
    ),
)
def test_any_mix_is_written_so_that_it_reads_back(version, color):
    written = scene(version, **color)
    assert parse_scene(dump_scene(written)) == written


def test_no_new_palette_hides_a_released_name():
    import cmap

    assert {name.split(":")[-1] for name in cmap.Catalog()} & set(OWN) <= {"ocean", "ember"}


def test_the_explorer_has_a_picture_of_each_look():
    with Image.open(Path(zoomer.explorer.__file__).with_name("page") / "looks.jpg") as pictures:
        assert pictures.height * 8 == len(LOOKS) * pictures.width * 5
