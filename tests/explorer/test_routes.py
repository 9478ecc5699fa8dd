import io
import json
import signal
import subprocess
import sys
from fractions import Fraction
from http.client import HTTPConnection
from threading import Event

import httpx
import numpy as np
import pytest
from PIL import Image

import zoomer
from tests.encoder.media import write_wave
from tests.explorer.driver import PATIENCE, until
from zoomer.explorer.background import Cancelled
from zoomer.explorer.live import LiveRenderer
from zoomer.explorer.workspace import Workspace
from zoomer.planner import Camera
from zoomer.scene import scene_from_data

SMALL = {"size": "64x48", "samples": 1}
DIVE = SMALL | {"keyframes": [{"maxiter": 50}, {"time": 2, "center": [0, 1], "zoom": "1e-40"}]}


def ended_job(client):
    until(lambda: client.get("api/job").json()["state"] != "running")
    return client.get("api/job").json()


def test_pictures_are_the_renderers_also_from_a_held_orbit(client):
    for center, zoom in ((0, "1.5"), (0, "1e-100"), ("3e-100", "5e-101")):
        keyframe = {"center": [center, 1], "zoom": zoom, "cycle": 7 if zoom == "1.5" else 0.3}
        scene = SMALL | {"keyframes": [keyframe]}
        response = client.post("api/picture", json={"scene": scene})
        shown = np.asarray(Image.open(io.BytesIO(response.content)), int)
        truth = zoomer.render_image(scene_from_data(scene))
        assert truth.std(axis=(0, 1)).max() > 10
        assert np.abs(shown - truth).max() < 48  # What JPEG may do to one pixel.
        assert np.abs(shown - truth).mean() < 5
        assert int(response.headers["maxiter"]) == zoomer.plan(scene_from_data(scene))[0].maxiter


def test_hanging_up_cancels_the_work(client, monkeypatch):
    started, ended = Event(), Event()

    def endless(painter, scene, progress):
        started.set()
        try:
            until(progress.pulse)
        except Cancelled:
            ended.set()
            raise

    monkeypatch.setattr(LiveRenderer, "render", endless)
    connection = HTTPConnection(client.base_url.host, client.base_url.port)
    connection.request("POST", f"{client.base_url.path}api/picture", json.dumps({"scene": DIVE}))
    assert started.wait(PATIENCE)
    assert not ended.is_set()
    connection.close()
    assert ended.wait(PATIENCE)


def test_the_path_is_the_planners(client):
    times = ["0", "0.7", "1.9", "2"]
    camera = Camera(scene_from_data(DIVE))
    views = client.post("api/path", json={"scene": DIVE, "times": times}).json()
    for time, view in zip(times, views, strict=True):
        assert (*view["center"], view["zoom"]) == camera.decimals(camera.at(Fraction(time)))


def test_orbits_in_a_julia_set_and_far_outside_a_deep_view(client):
    def orbit(point, **keyframe):
        body = {"scene": {"keyframes": [keyframe]}, "point": point}
        return client.post("api/orbit", json=body).json()

    assert orbit(["0", "1"], julia=[-1, 0], zoom=2)[:4] == [[0, 0.5], [-1, 0], [1.5, 0], [4, 0]]
    assert orbit(["0", "1"], center=[0, 1], zoom="1e-400")[:3] == [[0, 0], [-100, 0], [0, -100]]


@pytest.mark.parametrize(
    ("text", "view"),
    [
        ("-0.75 + 0.1i", {"center": ["-0.75", "0.1"]}),
        ("[-0.75, 0.1]", {"center": ["-0.75", "0.1"]}),
        (f"0.{'3' * 80}, 1", {"center": [f"0.{'3' * 80}", "1"]}),
        ("- centre: 1i\n  magnification: 1e50", {"center": ["0", "1"], "zoom": "2e-50"}),
        ("keyframes: [{zoom: 1}, {time: 1, rotation: 5}]", {"zoom": "1", "rotation": 5}),
    ],
)
def test_pasted_text_sets_what_it_names(client, text, view):
    assert client.post("api/paste", json={"text": text}).json() == view


def test_other_pasted_text_is_refused(client):
    for text in ("", "hello", "a: b", "keyframes: 3", "{[", "zoom: 1e9"):
        assert client.post("api/paste", json={"text": text}).status_code == 400


def test_a_cancelled_render_leaves_nothing(client, folder):
    scene = {"size": "640x360", "keyframes": [{"maxiter": 50}, {"time": 300, "zoom": 1}]}
    body = {"scene": scene, "kind": "video", "name": "a.mp4"}
    assert client.post("api/render", json=body).json()["state"] == "running"
    assert "under way" in client.post("api/render", json=body).text
    until(lambda: any(folder.iterdir()))
    assert client.delete("api/job").json()["state"] == "cancelled"
    assert list(folder.iterdir()) == []


def test_a_failed_render_says_why(client, folder):
    (folder / "sound.wav").write_text("silence")
    body = {"scene": DIVE | {"audio": "sound.wav"}, "kind": "video", "name": "a.mp4"}
    client.post("api/render", json=body)
    job = ended_job(client)
    assert (job["state"], "sound.wav" in job["error"]) == ("failed", True)


def test_a_file_that_appears_during_a_render_is_kept(folder):
    def writer(partial):
        (folder / "a.png").write_text("theirs")
        partial.write_text("ours")

    workspace = Workspace(folder)
    assert workspace.write(folder / "a.png", writer, overwrite=False) == "a-2.png"
    assert {p.name: p.read_text() for p in folder.iterdir()} == {
        "a.png": "theirs",
        "a-2.png": "ours",
    }


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_the_command_opens_a_location_and_stops_on_ctrl_c(folder):
    (folder / "spot.kfr").write_text(f"Re: -0.{'7' * 60}\nIm: 0.1\nZoom: 1E50\nIterations: 900\n")
    command = [sys.executable, "-m", "zoomer", "explore", "spot.kfr", "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            url = process.stdout.readline().strip()
            opening = httpx.get(f"{url}api/opening", timeout=PATIENCE, trust_env=False).json()
            process.send_signal(signal.SIGINT)
            assert process.wait(PATIENCE) == 130
        finally:
            process.kill()
    view = opening["keyframes"][-1]["view"]
    assert (view["center"][0], view["zoom"]) == (f"-0.{'7' * 60}", "2e-50")
    assert opening["name"] == "spot.yaml"


@pytest.mark.parametrize("duration", ["", "duration: audio\n"])
def test_saving_keeps_tracks_and_times_in_bars(connect, folder, duration):
    write_wave(folder / "a.wav", 9)
    text = duration + (
        "audio: {file: a.wav, bpm: 120, first_beat: 0}\n"
        "tracks:\n"
        "  color.offset: floor(bar) / 8\n"
        "  color.bloom: [{value: 0}, {time: bar 2, value: 1}]\n"
        "captions: [{text: A, end: beat 3}]\n"
        "keyframes: [{zoom: 1}, {time: 1}, {time: bar 3, zoom: 0.5}]\n"
    )
    opened = (client := connect(text)).get("api/opening").json()
    assert opened["settings"]["captions"][0]["end"] == "1"
    keyframes = [{"time": each["time"]} | each["view"] for each in opened["keyframes"]]
    scene = opened["settings"] | {"title": "New", "keyframes": keyframes}
    assert client.post("api/save", json={"scene": scene, "name": "dive.yaml"}).status_code == 200
    assert (folder / "dive.yaml").read_text() == text + "title: New\n"


def test_a_film_of_shots_is_refused_with_the_way_to_edit_it(client):
    response = client.post("api/open", json={"name": "shots", "shipped": True})
    assert response.status_code == 400 and "a file of its own" in response.text
    film = {"shots": [{"scene": "../private.yaml"}]}
    assert "one shot at a time" in client.post("api/picture", json={"scene": film}).text
