"""Reading and writing tracks, times in beats, and shots."""

import pickle
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.encoder.media import write_wave
from tests.scene.songs import SONG, with_song
from zoomer import InputError, override
from zoomer.scene import NO_FILES, dump_scene, load_scene, parse_scene, portable_text

DIVE = "keyframes: [{zoom: 1}, {time: 4, zoom: 0.1}]"
FILM = """
version: 3
size: 64x36
color: {look: gold, bloom: 0.2}
fade: {in: 1}
tracks: {color.exposure: 0.1 * pulse}
captions: [{text: All, start: bar 1, end: 9}]
shots:
  - keyframes: [{zoom: 1}, {time: 3, zoom: 0.1}]
  - color: {look: neon}
    tracks: {color.offset: [{value: 0}, {time: 1, value: 0.5, ease: step}]}
    keyframes: [{zoom: 1}, {time: 1}, {time: bar 4, zoom: 0.5}]
  - {dissolve: 1, fractal: {power: 3}, captions: [{text: Own, start: 1}], duration: 4,
     keyframes: [{zoom: 1}, {time: 1, zoom: 0.1}, {time: 2}]}
"""


def times(scene):
    return [[float(key.time) for key in shot.keyframes] for shot in scene.shots or [scene]]


def test_beats_and_bars_count_from_1_and_duration_leaves_them():
    scene = with_song("""
duration: 20
still_time: Bar 2
keyframes: [{time: beat 1}, {time: 1}, {time: bar 2.5}, {time: 10}]
captions: [{text: A, start: 1, end: beat 9}]
tracks: {color.bloom: [{time: 1, value: 0}, {time: bar 3, value: 1}]}
""")
    assert times(scene) == [[0.25, 2, 3.75, 20]]
    assert (scene.still_time, scene.captions[0].start, scene.captions[0].end) == (2.75, 2, 4.25)
    assert [key.time for key in scene.tracks[0].keys] == [2, 4.75]
    assert times(override(scene, duration=30)) == [[0.25, 3, 3.75, 30]]
    assert "time: bar 2.5" in dump_scene(scene)


def test_a_last_keyframe_on_a_bar_is_held_for_the_duration():
    scene = with_song("duration: 9\nkeyframes: [{zoom: 1}, {time: 1}, {time: bar 2}]")
    assert (times(scene), len(scene.frames)) == ([[0, 1, 2.75]], 270)
    assert with_song(f"duration: bar 2\n{DIVE}").end == 2.75


def test_a_shot_that_is_a_still_is_held_for_its_duration():
    film = parse_scene(f"duration: 12\nshots: [{{{DIVE}}}, {{scene: mandelbrot, duration: 2}}]")
    assert (times(film), film.end) == ([[0, 8], [8]], 12)
    assert parse_scene(portable_text(film)).end == 12


def test_a_film_lasts_its_shots_less_the_overlaps():
    film = with_song(FILM)
    assert times(film) == [[0, 3], [3, 4, 6.75], [5.75, 7.75, 9.75]]
    assert (film.end, film.shots[2].captions[0].start) == (9.75, 7.75)
    assert [(it.color.look, it.color.bloom, it.fractal.power) for it in film.shots] == [
        ("gold", 0.2, 2),
        ("neon", 0.2, 2),
        ("gold", 0.2, 3),
    ]
    assert times(override(film, duration="11.75")) == [
        [0, 4.5],
        [4.5, 6, 6.75],
        [5.75, 8.75, 11.75],
    ]


@pytest.mark.parametrize("flags", [{}, {"duration": 12}, {"size": "square", "look": "ink"}])
def test_a_film_is_written_and_carried_whole(flags):
    film = override(with_song(FILM), **flags)
    assert parse_scene(dump_scene(film)) == film == pickle.loads(pickle.dumps(film))
    assert parse_scene(portable_text(film), folder=NO_FILES) == film


def test_a_named_scene_keeps_its_version_and_finds_its_own_files(tmp_path):
    (tmp_path / "parts").mkdir()
    (palette := tmp_path / "parts" / "a.map").write_text("255 0 0\n0 0 255")
    other = tmp_path / "parts" / "b.yaml"
    other.write_text(f"size: 4k\naudio: gone.mp3\ncolor: {{palette: a.map}}\n{DIVE}")
    (tmp_path / "film.yaml").write_text(
        "version: 3\nfps: 24\ncolor: {relief: 1}\n"
        "shots: [{scene: parts/b.yaml, duration: 2}, {scene: seahorse, color: {look: ink}}]"
    )
    film = load_scene(tmp_path / "film.yaml")
    first, second = film.shots
    assert (first.version, first.size, first.fps, first.end) == (1, (1280, 720), 24, 2)
    assert (first.color.mode, first.color.relief, first.color.palette) == ("smooth", 1, palette)
    assert (second.color.look, film.end) == ("ink", 22)
    assert {other, palette} <= set(film.input_files)
    assert times(parse_scene(portable_text(film), folder=NO_FILES)) == times(film)


def test_the_songs_corrections_place_the_bars_and_another_song_is_heard_afresh(tmp_path):
    write_wave(song := tmp_path / "a.wav", 8)
    (tmp_path / "beats.txt").write_text("1\n1.5\n2.5\n4\n6\n")
    path = "keyframes: [{zoom: 1}, {time: bar 2}]"
    for keys, end in {
        "bpm: 100, first_beat: 0.5, beats_per_bar: 3": 2.3,
        "bpm: 60, first_beat: 1, start: 0.5": 4.5,
        "beats: beats.txt, beats_per_bar: 3": 4,
    }.items():
        scene = parse_scene(f"audio: {{file: a.wav, {keys}}}\n{path}", folder=tmp_path)
        assert float(scene.end) == pytest.approx(end)
        assert parse_scene(portable_text(scene), folder=NO_FILES).heard == scene.heard
        assert "heard" not in dump_scene(scene)
    with pytest.raises(InputError, match=r"keyframes\[1\].time: bar 2 .* no clear beat"):
        override(scene, audio=song)


def test_a_scene_that_does_not_follow_its_song_does_not_hear_it():
    assert with_song(f"tracks: {{color.bloom: t}}\n{DIVE}").heard is None


def test_a_song_with_no_beat_says_so():
    warnings, song = [], replace(SONG, beats=(), bars=())
    with_song(f"tracks: {{color.bloom: pulse}}\n{DIVE}", song, warn=warnings.append)
    assert len(warnings) == 1 and "tracks.color.bloom: the song has no clear beat" in warnings[0]


def test_flags_take_the_place_of_tracks():
    paths = "color.look: [{value: ink}], color.palette: [{value: moss}], color.bloom: t"
    scene = parse_scene(f"tracks: {{{paths}, fractal.julia: i}}\n{DIVE}")
    assert [it.name for it in override(scene, look="gold", julia=0).tracks] == ["bloom"]
    assert [it.name for it in override(scene, palette="ink").tracks] == ["look", "bloom", "julia"]


SHOT = f"{{{DIVE}}}"
REFUSED = {
    "tracks: {color.blom: t}": "color.blom: is not a setting's path; did you mean color.bloom?",
    "tracks: {zoom: t}": "tracks.zoom: a track never moves the camera",
    "tracks: {fractal.power: t}": "begin a new shot",
    "tracks: [color.bloom]": "tracks: expected lines such as",
    "tracks:\n  color.bloom: 0.5 * bas": "scene:2: tracks.color.bloom: column 7: 'bas' is unknown",
    "tracks: {color.look: gold}": "tracks.color.look: expected keys",
    "tracks: {color.bloom: []}": "needs from 1 to",
    "tracks: {color.bloom: [{value: 2}]}": "tracks.color.bloom[0].value: must be from 0 to 1",
    "tracks: {color.bloom: [{time: 1}]}": "tracks.color.bloom[0]: needs a value",
    "tracks: {color.bloom: [{value: 0, at: 1}]}": "[0].at: unknown key",
    "tracks: {color.bloom: [{time: 2, value: 0}, {time: 1, value: 1}]}": "1 s is not after",
    "tracks: {color.interior: [{value: transparent}]}": "transparency",
    "tracks: {color.mode: [{value: auto}, {time: 1, value: range}]}": "only one of",
    "tracks: {color.bloom: bass}": "tracks.color.bloom: bass needs a song",
    "pace: music": "pace: music needs a song",
    "still_time: bar 0": "bars count from 1",
    "still_time: 4 bars": "write 'bar N'",
    "fade: {inn: 1}": "fade: has no key 'inn'",
    "heard: abc": "heard: ",
    "tracks: {color.offset: t}\nkeyframes: [{}, {time: 1, offset: 1}]": "keep one of the two",
    f"shots: [{SHOT}]\n{DIVE}": "keyframes: cannot go with shots",
    "shots: []": "shots: needs at least one",
    "shots: [{color: {look: gold}}]": "shots[0].keyframes: is required",
    "shots: [{keyframes: [{zoom: 1}]}]": "shots[0]: lasts no time",
    "shots: [{keyframes: [{zom: 1}]}]": "shots[0].keyframes[0].zom: unknown key; did you mean",
    f"shots: [{{fps: 24, {DIVE}}}]": "shots[0].fps: is the whole film's",
    f"shots: [{{dissolve: 1, {DIVE}}}]": "the first shot has none before it",
    f"shots: [{SHOT}, {{dissolve: 5, {DIVE}}}]": "its dissolves take 5 s",
    f"shots: [{SHOT}, {{color: {{interior: transparent}}, {DIVE}}}]": "shots[1]: all shots must",
    f"loop: true\nshots: [{SHOT}]": "loop: a film of shots",
    "shots: [{scene: nowhere.yaml}]": "shots[0].scene: there is no file",
    "shots: [{scene: shots}]": "has shots of its own",
}


@pytest.mark.parametrize(("text", "message"), REFUSED.items())
def test_refusals(text, message):
    with pytest.raises(InputError) as caught:
        parse_scene(text + f"\n{DIVE}" * ("keyframes" not in text and "shots" not in text))
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "keyframes: [{time: 3}, {time: bar 2}]",
            "bar 2 (2.75 s) is not after the keyframe before",
        ),
        (f"captions: [{{text: A, start: bar 2, end: 1}}]\n{DIVE}", "captions[0]: ends at 1 s"),
        ("duration: 2\nkeyframes: [{}, {time: bar 2}]", "before the last keyframe, bar 2"),
        (
            f"shots: [{SHOT}, {{keyframes: [{{time: bar 1}}, {{time: 9}}]}}]",
            "before the shot begins",
        ),
    ],
)
def test_refusals_once_the_beats_are_placed(text, message):
    with pytest.raises(InputError) as caught:
        with_song(text)
    assert message in str(caught.value)


def test_a_carried_scene_can_name_no_file_through_the_new_keys():
    for text in (
        "shots: [{scene: seahorse}]",
        f"tracks: {{color.palette: [{{value: a.map}}]}}\n{DIVE}",
    ):
        with pytest.raises(InputError, match="only a scene file may name"):
            parse_scene(text, folder=NO_FILES)


@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(
    st.lists(st.tuples(st.integers(20, 99), st.integers(0, 10)), min_size=1, max_size=5),
    st.sampled_from([24, "30000/1001", 7]),
)
def test_every_frame_belongs_to_the_shots_whose_time_it_is(tenths, fps):
    shots = [
        f"{{keyframes: [{{}}, {{time: {length / 10}}}]" + f", dissolve: {over / 10}" * bool(i) + "}"
        for i, (length, over) in enumerate(tenths)
    ]
    film = parse_scene(f"fps: {fps}\nshots: [{', '.join(shots)}]")
    assert film.end == Fraction(sum(a - b for a, b in tenths) + tenths[0][1], 10)
    for frame in film.frames:
        showing = [shot.start <= frame / film.fps < shot.end for shot in film.shots]
        assert any(showing) and showing == [frame in shot.frames for shot in film.shots]
