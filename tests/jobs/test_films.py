"""Films that follow a song or have shots, from the command to the decoded video."""

import json
import wave
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.encoder.media import RATE, decode, decode_raw, decode_sound
from tests.jobs.renders import SCENE, Stop, Watcher
from zoomer import load_scene, render_video
from zoomer.cli import run

pytestmark = pytest.mark.usefixtures("short_segments")

PULSING = "audio: a.wav\ntracks: {color.exposure: 2 * pulse - 2}"
FILM = """
version: 3
size: 64x48
fps: 24
audio: a.wav
fade: 0.25
tracks: {color.offset: floor(beat) / 4}
shots:
  - keyframes: [{center: [-0.75, 0.1], zoom: 0.5}, {time: beat 3, zoom: 0.3}]
  - dissolve: 0.5
    tracks: {color.look: [{value: gold}, {time: 1, value: neon}], color.bloom: bass}
    keyframes: [{zoom: 1}, {time: 1.4, zoom: 0.8}]
"""


def write_clicks(path, seconds, period=0.5, first=0.1):
    samples = np.zeros(round(seconds * RATE) + RATE, "<i2")
    click = 20000 * np.sin(np.arange(480) / 4) * np.exp(-np.arange(480) / 100)
    for time in np.arange(first, seconds, period):
        samples[round(time * RATE) :][:480] = click
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes(samples[:-RATE].tobytes())


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_clicks("a.wav", 8)
    Path("film.yaml").write_text(FILM)


def test_in_the_decoded_video_each_pulse_is_within_a_frame_of_its_click():
    write_clicks("a.wav", 8, period=0.47)
    Path("a.yaml").write_text(f"size: 64x48\nfps: 24\n{PULSING}\nkeyframes: [{{}}, {{time: 6}}]")
    render_video(load_scene("a.yaml"), "a.mp4")
    brightness = decode("a.mp4", size=(64, 48)).mean(axis=(1, 2, 3))
    pulses = np.flatnonzero(np.diff(brightness) > np.ptp(brightness) / 2) + 1
    loud = np.flatnonzero(abs(decode_sound("a.mp4")) > 8000)
    clicks = loud[np.diff(loud, prepend=-RATE) > RATE // 10] / RATE * 24
    assert len(pulses) == len(clicks) == 13 and abs(pulses - clicks).max() <= 1


def frames_done_on_resuming(name, between=lambda: None):
    with pytest.raises(Stop):
        render_video(load_scene(name), "a.mp4", progress=Watcher(30))
    between()
    render_video(load_scene(name), "a.mp4", progress=(watcher := Watcher()))
    render_video(load_scene(name), "unbroken.mp4")
    assert decode_raw("a.mp4") == decode_raw("unbroken.mp4")
    return watcher.counts[0]


def test_a_film_of_shots_resumes():
    assert frames_done_on_resuming("film.yaml") >= 16


@pytest.mark.parametrize(("keys", "is_kept"), [(PULSING, False), ("audio: a.wav", True)])
def test_a_changed_song_resumes_only_frames_that_did_not_follow_it(keys, is_kept):
    Path("a.yaml").write_text(SCENE + keys)
    done = frames_done_on_resuming("a.yaml", lambda: write_clicks("a.wav", 8, first=0.3))
    assert bool(done) == is_kept


def test_a_still_and_a_frame_redraw_without_the_song():
    assert run(["still", "film.yaml", "--time", "beat 2.5", "-o", "a.png"]) == 0
    assert run(["render", "film.yaml", "--frames", "44:45", "--no-reuse", "-o", "%02d.png"]) == 0
    assert run(["still", "film.yaml", "--frame", "44", "-o", "frame.png"]) == 0
    Path("a.wav").unlink()
    for carrier, wanted in ("a.png", "a.png"), ("44.png", "frame.png"):
        assert run(["still", carrier, "-o", "again.png"]) == 0
        assert np.array_equal(Image.open("again.png"), Image.open(wanted))


def test_the_plan_has_the_beats_the_keyframes_and_the_tracks(capsys):
    assert run(["plan", "film.yaml", "--json", "--sheet", "-o", "sheet.png"]) == 0
    plan = json.loads(capsys.readouterr().out)
    assert plan["beats"] == pytest.approx([0.1, 0.6, 1.1, 1.6], abs=0.005)
    assert plan["bars"] and set(plan["bars"]) <= set(plan["beats"])
    assert [key["time"] for key in plan["keyframes"]] == pytest.approx([0, 1.1, 0.6, 2], abs=0.005)
    first, later, last = (plan["frames"][index]["tracks"] for index in (0, 30, -1))
    assert (first, last["color.look"], last["color.offset"]) == ({"color.offset": 0}, "neon", 1)
    assert (later["color.look"]["from"], later["color.look"]["to"]) == ("gold", "neon")


@pytest.mark.parametrize(("rate", "warns"), [(2, False), (5, True)])
def test_the_plan_foresees_a_track_that_flashes(rate, warns, capsys):
    strobe = f"-4 * mod(floor({2 * rate} * t), 2) * smoothstep(5, 6, t)"
    Path("a.yaml").write_text(
        f"tracks:\n  color.exposure: {strobe}\n"
        "keyframes: [{zoom: 0.3, center: 1}, {time: 9}]\ncolor: {mode: two-tone}"
    )
    assert run(["plan", "a.yaml", "--json"]) == 0
    assert ("flashes about 5" in capsys.readouterr().err) == warns


def test_a_scene_may_take_its_song_from_the_command(capsys):
    Path("a.yaml").write_text(SCENE + "pace: music")
    assert run(["plan", "a.yaml", "--json"]) == 2
    assert "a.yaml:7: pace: music needs a song" in capsys.readouterr().err
    assert run(["plan", "a.yaml", "--json", "--audio", "a.wav"]) == 0


@pytest.mark.parametrize(
    "command",
    [
        "plan film.yaml",
        "render film.yaml --preview --duration 3 --look ink",
        "still film.yaml --time 1.5 --zoom 0.5",
        "still film.yaml -o a.npz",
        "export film.yaml --time 1.5 -o a.f3.toml",
        "import film.yaml -o copy.yaml",
        "find film.yaml",
        "gallery film.yaml -o site",
    ],
)
def test_every_command_takes_a_film(command, capsys):
    assert run(command.split()) == 0
    assert capsys.readouterr().out


def test_locking_a_film_keeps_its_text_and_its_pictures():
    Path("film.yaml").write_text(f"# Mine.\ncolor: {{bevel: 9}}{FILM}")
    assert run(["lock", "film.yaml", "-o", "locked.yaml"]) == 0
    text = Path("locked.yaml").read_text()
    assert text.startswith("# Mine.\ncolor: {bevel: 9}") and text.count("lock: ") == 2
    for name in "film", "locked":
        assert run(["still", f"{name}.yaml", "--time", "0.9", "-o", f"{name}.png"]) == 0
    assert np.array_equal(Image.open("film.png"), Image.open("locked.png"))
