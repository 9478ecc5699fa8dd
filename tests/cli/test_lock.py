"""`zoomer lock`: the same pixels, with no probe, whatever becomes of the path and the size."""

import base64
import zlib
from pathlib import Path

import numpy as np
import pytest

import zoomer
from zoomer.analysis import Analyzer
from zoomer.analysis.locking import locked
from zoomer.analysis.probe import Prober
from zoomer.cli import run
from zoomer.explorer.document import page_scene
from zoomer.locations import dive_to
from zoomer.scene import dump_scene, scene_from_data, still_scene
from zoomer.scene.lock_data import LockedCurve, encode_curve
from zoomer.support.errors import InputError

END = {"time": 2, "center": ["-0.74364341", "0.13182584"], "zoom": 0.002}
PATH = [{"center": [-0.75, 0], "zoom": 1.3}, END]

TYPED = """\
# My dive.
version: 3
size:   48x27    # small
colour: {palette: ramp.rgb}
keyframes:
-   centre: [-0.75,
             0]
-   {time: 2, zoom: 0.05}  # the neck
"""


def scene_of(mode="auto", version=3, keyframes=PATH, **more):
    keys = {"version": version, "size": "48x27", "samples": 1, "color": {"mode": mode}}
    return scene_from_data(keys | {"keyframes": keyframes} | more)


def same_pixels(one, other, time=None):
    pixels = zoomer.render_image(one, time)
    return np.array_equal(pixels, zoomer.render_image(other, time)) and pixels.std() > 10


@pytest.fixture(autouse=True)
def _beside_a_typed_scene(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ramp.rgb").write_text("0 0 40\n200 90 0\n255 255 200")
    Path("a.yaml").write_text(TYPED)


@pytest.mark.parametrize(
    ("mode", "version"), [("auto", 1), ("auto", 2), ("auto", 3), ("histogram", 1), ("range", 3)]
)
def test_the_pixels_stay_whatever_becomes_of_the_path_and_size(mode, version, monkeypatch):
    scene = scene_of(mode, version)
    kept = zoomer.parse_scene(dump_scene(locked(scene)))
    assert same_pixels(scene, kept, 1)
    other_path = [{"center": [0.3, 0], "zoom": 0.2}, END, {"time": 3, "zoom": 1e-5}]
    assert same_pixels(scene, scene_of(mode, version, other_path, lock=str(kept.lock)), 2)
    assert not same_pixels(scene, scene_of(mode, version, other_path), 2)
    knots = Analyzer(scene).fit.knots
    monkeypatch.delattr(Prober, "_engine")
    assert np.array_equal(Analyzer(zoomer.override(kept, size="vertical")).fit.knots, knots)


def test_a_lock_outlasts_flags_pictures_and_the_explorer():
    scene = locked(scene_of())
    moved = still_scene(
        zoomer.override(scene, look="gold", palette="ocean"), center=(-0.7436, 0.132)
    )
    zoomer.render_still(moved, "a.png")
    page = page_scene(scene, Path.cwd())["settings"] | {"keyframes": PATH}
    for other in zoomer.load_scene("a.png"), scene_from_data(page):
        assert np.array_equal(Analyzer(other).fit.knots, Analyzer(scene).fit.knots)
    assert dive_to(moved).lock is None  # Another film, which gets colours of its own.


def test_another_mode_is_fitted_afresh():
    scene = scene_of("histogram")
    assert same_pixels(*(zoomer.override(each, look="gold") for each in (scene, locked(scene))))


def test_a_lock_of_version_1_keeps_its_meaning():
    fit = Analyzer(scene_of(lock="v1-auto-eNpjYAABBwcwxfDAngEFpDIwnP3BcXZ_AyNUYME3hv3MAJKzCDc")).fit
    assert (fit.knots.tolist(), fit.homes.tolist()) == ([-1.5, 2, 1e9], [0, -1.25, -300])
    assert (fit.knots_a_turn, fit.lead) == (32, 0.5)


@pytest.mark.parametrize("mode", ["gradient", "hue"])
def test_colours_that_follow_maxiter_get_a_fixed_one_if_that_keeps_them(mode):
    kept = locked(scene := scene_of(mode, keyframes=[END]))
    assert kept.keyframes[0].maxiter and same_pixels(scene, kept)
    with pytest.raises(InputError, match=r"follow maxiter.*such as 'maxiter: \d+'"):
        locked(scene_of(mode))


def test_it_adds_one_line_to_the_text_and_then_replaces_that():
    assert run(["lock", "a.yaml", "-o", "a.yaml"]) == 0
    before, _, lock = Path("a.yaml").read_text().partition("lock: ")
    assert before == TYPED == Path("a.old.yaml").read_text() and len(lock) < 1000
    Path("a.yaml").write_text(f"lock: {lock.strip()}  # mine\n" + TYPED.replace("0.05", "0.5"))
    assert run(["lock", "a.yaml", "-o", "b.yaml"]) == 0
    scene, (first, *others) = zoomer.load_scene("b.yaml"), Path("b.yaml").read_text().splitlines()
    assert first == f"lock: {scene.lock}  # mine" and len(others) == TYPED.count("\n")
    assert str(scene.lock) != lock.strip()
    assert same_pixels(scene, scene.model_copy(update={"lock": None}))


def test_in_another_folder_it_keeps_its_files_and_comments():
    assert run(["lock", "a.yaml", "-o", "final/b.yaml"]) == 0
    assert same_pixels(zoomer.load_scene("a.yaml"), scene := zoomer.load_scene("final/b.yaml"))
    text = Path("final/b.yaml").read_text()
    assert scene.lock and all(each in text for each in ("# My dive.", "# small", "# the neck"))


def test_it_says_if_there_is_nothing_to_lock(capsys):
    Path("a.yaml").write_text(text := TYPED.replace("version: 3", "version: 1"))
    assert run(["lock", "a.yaml"]) == 0
    out, err = capsys.readouterr()
    assert out == text and "nothing to lock" in err


def test_it_writes_only_scenes():
    assert run(["lock", "a.yaml", "-o", "ramp.rgb"]) == 2
    assert Path("ramp.rgb").read_text().startswith("0 0 40")


def word(knots, knots_a_turn=1, lead=0):
    return "v1-range-" + encode_curve(LockedCurve(np.array(knots, float), knots_a_turn, lead, None))


@pytest.mark.parametrize(
    ("value", "complaint"),
    [
        ([1], "is not what"),
        ("yes", "is not what"),
        ("v2-auto-AAAA", "newer zoomer"),
        ("v1-auto-", "damaged"),
        (word([1, 2, 3])[:-4], "damaged"),
        (word([1]), "damaged"),
        (word([1, 1]), "damaged"),
        (word([1, np.nan]), "damaged"),
        (word([1, 1e300]), "damaged"),
        (word([1, 2], 0), "damaged"),
        (word([1, 2], 1, np.nan), "damaged"),
        (word(range(2**16 + 1)), "damaged"),
        (
            "v1-auto-" + base64.b64encode(zlib.compress(bytes(1 << 22)), b"-_").decode().strip("="),
            "damaged",
        ),
    ],
    ids=range(13),
)
def test_a_wrong_lock_is_refused(value, complaint):
    with pytest.raises(InputError, match=f"lock: .*{complaint}"):
        scene_of(lock=value)
