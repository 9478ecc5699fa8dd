"""What `zoomer new` writes."""

import math
import re
from functools import cache
from itertools import islice
from pathlib import Path

import gmpy2
import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import zoomer
from tests.color.figures import looks_right
from tests.encoder.media import write_wave
from tests.oracle import iterate
from tests.planner.speeds import speeds_of
from zoomer.analysis import camera_of
from zoomer.cli import run
from zoomer.composer import Brief, commented_text, compose, depths, sketch
from zoomer.composer.themes import theme_of
from zoomer.render.pipeline import open_renderer
from zoomer.support.options import Options

SHALLOW = "--depth", "1e-4", "--quiet"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@cache
def composed():
    """As its file has it."""
    dive = compose(Brief(4, depth=mpq(1, 10**30)), zoomer.Progress())
    text = commented_text(dive, "A heading.", Path())
    assert zoomer.parse_scene(text).keyframes == dive.scene.keyframes
    return text


def depth_of(keyframe):
    return -float(gmpy2.log10(keyframe.zoom))


def assert_ends_on_a_minibrot(scene, period, fractal=None):
    """By exact arithmetic, the middle is interior and a ring within the picture is not."""
    last = scene.keyframes[-1]
    with gmpy2.context(precision=round(4 * depth_of(last)) + 100):
        middle = gmpy2.mpc(*map(gmpy2.mpfr, last.center))

        def escapes(offset):
            orbit = iterate(fractal or {}, middle + gmpy2.mpfr(last.zoom) * offset)
            return any(abs(z) > 2 for z in islice(orbit, 40 * period))

        assert not escapes(0)
        assert all(escapes(0.95 * np.exp(1j * (0.3 + step)).item()) for step in range(6))


def last_period(text):
    return int(re.search(r"The end: a minibrot of period ([\d,]+)", text)[1].replace(",", ""))


def test_it_goes_from_the_whole_set_to_a_minibrot_near_the_depth():
    scene = zoomer.parse_scene(composed())
    levels = [depth_of(keyframe) for keyframe in scene.keyframes]
    assert (scene.version, scene.pace) == (3, "auto")
    assert levels == sorted(levels) and levels[0] < 0 and abs(levels[-1] - 30) < 3
    assert_ends_on_a_minibrot(scene, last_period(composed()))


def test_it_keeps_under_five_doublings_a_second_and_slows_for_the_last_rings():
    _, speeds = speeds_of(camera_of(zoomer.parse_scene(composed())))
    left = np.cumsum(speeds[::-1])[::-1] / 20
    assert 4 < speeds.max() < 5 and speeds[(left > 2) & (left < 10)].max() < 3.5


def test_the_last_minibrot_is_whole_and_large():
    inside = zoomer.render_field(
        zoomer.override(zoomer.parse_scene(composed()), size="96x54")
    ).count
    inside = inside == 0
    assert 0.06 < inside.mean() < 0.2
    assert inside.sum() == inside[2:-2, 2:-2].sum()


def test_each_morph_is_a_doubled_shape():
    scene = zoomer.override(zoomer.parse_scene(composed()), size="64x36")
    times = re.findall(r"# Morph.*\n  - time: (.*)", composed())
    assert len(times) >= 2
    for time in times:
        counts = zoomer.render_field(scene, float(time)).count
        ranks = np.argsort(np.argsort(counts, axis=None))
        assert np.corrcoef(ranks, ranks[::-1])[0, 1] > 0.7


def test_its_frames_have_contrast_and_form():
    renderer = open_renderer(
        zoomer.override(zoomer.parse_scene(composed()), size="320x180"), Options()
    )
    views = (renderer.plan.at(renderer.plan.camera.duration * i / 5) for i in range(6))
    assert all(looks_right(np.concatenate(list(renderer.strips(view)))) for view in views)


def test_the_same_arguments_give_the_same_scene(own_cache, capsys):
    for seed in "7", "7", "8":
        assert run(["new", "--seed", seed, *SHALLOW]) == 0
    first, again, other = capsys.readouterr().out.split("# Composed")[1:]
    assert first == again
    assert zoomer.parse_scene(f"#{first}").keyframes != zoomer.parse_scene(f"#{other}").keyframes


def test_near_seeds_differ_in_region_shape_and_look():
    themes = [theme_of(seed) for seed in range(1, 12)]
    for parts in zip(*themes, strict=True):
        assert len(set(map(str, parts))) == len(themes)


def test_the_depth_suits_the_duration():
    short, long = (sketch(Brief(5, seconds=s), zoomer.Progress()).scene for s in (5, 25))
    assert [scene.keyframes[-1].time for scene in (short, long)] == [5, 25]
    assert depth_of(short.keyframes[-1]) < 7 and 14 < depth_of(long.keyframes[-1]) < 26


def test_a_depth_just_past_the_first_minibrot_is_reached():
    dive = sketch(Brief(1, depth=mpq(1, 10**10)), zoomer.Progress())
    assert abs(depth_of(dive.scene.keyframes[-1]) - 10) < 3


def test_a_song_gives_the_length_and_is_found_from_the_scenes_folder():
    write_wave(Path("a song.wav"), 3.5)
    assert run(["new", "--audio", "a song.wav", "--look", "gold", "-o", "films/a.yaml"]) == 0
    scene = zoomer.load_scene("films/a.yaml")
    assert scene.audio.samefile("a song.wav")
    assert (scene.duration, scene.keyframes[-1].time, scene.color.look) == ("audio", 3.5, "gold")


@pytest.mark.parametrize(
    ("name", "fractal"), [("seahorse", {}), ("deep-145", {}), ("quintic", {"power": 5})]
)
def test_it_carries_on_from_a_scene(name, fractal):
    start = zoomer.load_scene(name)
    dive = sketch(Brief(1, seconds=4, start=start), zoomer.Progress())
    first, last = dive.scene.keyframes[0], start.keyframes[-1]
    assert (first.center, first.zoom, dive.scene.fractal) == (last.center, last.zoom, start.fractal)
    assert depth_of(dive.scene.keyframes[-1]) > depth_of(last) + 2
    if (period := last_period(" ".join(dive.remarks))) < 10_000:
        assert_ends_on_a_minibrot(dive.scene, period, fractal)
    else:  # A way into the first minibrot's own filaments would have thousands of its periods.
        assert period < 100 * 4717


def test_a_depth_with_no_minibrot_near_it_is_told(capsys):
    assert run(["new", "--from", "seahorse", "--depth", "1e-8"]) == 0
    assert "warning: the nearest minibrot that was found lies at" in capsys.readouterr().err


def test_a_smaller_budget_costs_quality_and_an_impossible_one_is_told(capsys):
    work = []
    for minutes in "100", "0.01":
        assert run(["new", "--budget", minutes, *SHALLOW]) == 0
        printed = capsys.readouterr()
        scene = zoomer.parse_scene(printed.out)
        work.append((scene.size, scene.samples, "warning" in printed.err))
    assert work == [((1920, 1080), 4, False), ((1280, 720), 1, True)]


def test_an_old_scene_is_kept():
    Path("a.yaml").write_text("# mine")
    assert run(["new", "-o", "a.yaml", "--size", "vertical", *SHALLOW]) == 0
    assert Path("a.old.yaml").read_text() == "# mine"
    assert zoomer.load_scene("a.yaml").size == (1080, 1920)


def test_a_sheet_shows_different_seeds(short_sheets):
    assert run(["new", "--sheet", "-o", "seeds.png", *SHALLOW]) == 0
    left, right = np.array_split(np.asarray(Image.open("seeds.png"), int)[90:200], 2, axis=1)
    assert min(left.std(), right.std()) > 20
    assert np.abs(left.mean(axis=(0, 1)) - right.mean(axis=(0, 1))).max() > 10


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        ("--depth 5", 2, "--depth: must be a zoom from 1e-2 to 1e-2000"),
        ("--depth 1e300", 2, "smaller is deeper"),
        ("--look golden", 2, "gold"),
        ("--duration 0", 2, "--duration: must be more than 0"),
        ("--audio none.mp3", 2, "--audio: there is no file"),
        ("--from julia", 2, "has none"),
        ("-o a.mp4", 2, "ends in .yaml"),
        ("a.yaml", 2, "-o"),
        ("--from empty.yaml", 1, "No minibrot"),
    ],
)
def test_refusals(flags, status, message, capsys):
    Path("empty.yaml").write_text("keyframes: [{center: [1.5, 1.5], zoom: 1e-8}]")
    assert run(["new", *flags.split()]) == status
    assert message in capsys.readouterr().err


@settings(derandomize=True, deadline=None, database=None)
@given(st.floats(2.5, 300), st.floats(2.01, 6), st.integers(2, 8))
def test_the_stages_add_up_to_the_depth(shape, factor, power):
    goal = shape * factor + depths.LEAST_GAP
    stages, gap = depths.stages_to(depths.Goal(goal, is_exact=True), shape, power)
    for _ in range(stages):
        minibrot = depths.minibrot_depth(shape, gap, power)
        shape = depths.doubled_depth(shape, minibrot, power)
    assert math.isclose(minibrot, goal) and gap >= depths.LEAST_GAP
