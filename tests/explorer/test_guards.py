import socket

import pytest

from tests.encoder.media import write_wave
from zoomer.cli import run
from zoomer.explorer.guard import LARGEST_REQUEST

SCENE = {"size": "16x16", "samples": 1, "keyframes": [{"maxiter": 20}]}
PALETTE = "0 0 0\n255 0 0\n"


def save(client, name, **more):
    return client.post("api/save", json={"scene": SCENE, "name": name} | more)


def test_it_listens_on_the_loopback_address_with_a_new_token_each_run(connect):
    first, second = connect().base_url, connect().base_url
    assert first.host == "127.0.0.1"
    assert first.path != second.path
    assert len(first.path) > 22


def test_nothing_is_served_without_the_token(client):
    assert client.get("").status_code == 200
    for path in (
        "/",
        "/main.js",
        "/api/opening",
        "/wrong/",
        client.base_url.path[:-2] + "/",
        "/é/",
    ):
        response = client.get(client.base_url.copy_with(path=path))
        assert response.status_code == 403
        assert client.base_url.path.strip("/") not in response.text


def test_only_its_own_host_and_origin_are_answered(client, folder):
    own = f"127.0.0.1:{client.base_url.port}"
    for headers, status in [
        ({"host": "rebound.invalid"}, 403),
        ({"host": "127.0.0.1.rebound.invalid"}, 403),
        ({"host": "[broken"}, 403),
        ({"origin": "http://other.invalid"}, 403),
        ({"origin": "http://127.0.0.1:1"}, 403),
        ({"origin": "null"}, 403),
        ({"origin": f"http://{own}"}, 200),
        ({"host": "localhost:8000", "origin": "http://localhost:8000"}, 200),
    ]:
        body = {"scene": SCENE, "name": "a.yaml", "overwrite": True}
        assert client.post("api/save", json=body, headers=headers).status_code == status
        assert (folder / "a.yaml").exists() == (status == 200)


def test_requests_are_capped_with_or_without_a_length(client):
    body = b" " * (LARGEST_REQUEST + 1)
    assert client.post("api/paste", content=body).status_code == 413
    assert client.post("api/paste", content=iter([body])).status_code == 413
    huge = SCENE | {"size": "20000x20000"}
    assert "at most" in client.post("api/picture", json={"scene": huge}).text


def test_malformed_requests_get_a_reason(client):
    for body in (b"", b"[]", b'{"scene": 3}', b'{"scene": {"keyframes": [{"zoom": "x"}]}}'):
        response = client.post("api/picture", content=body)
        assert response.status_code == 400
        assert response.text


def test_nothing_is_written_outside_the_folder(client, folder):
    outside = folder.parent
    (folder / "out").symlink_to(outside)
    (folder / "link.yaml").symlink_to(outside / "linked.yaml")
    (folder / "link.png").symlink_to(outside / "linked.png")
    for stem in ("../a", str(outside / "a"), "out/a", "link", "new/../../a", ".git/a", "a\0"):
        assert save(client, f"{stem}.yaml", overwrite=True).status_code == 400
        body = {"scene": SCENE, "name": f"{stem}.png", "overwrite": True}
        assert client.post("api/render", json=body).status_code == 400
    assert save(client, "setup.py").status_code == 400
    assert [path.name for path in outside.iterdir()] == ["start"]
    assert sorted(path.name for path in folder.iterdir()) == ["link.png", "link.yaml", "out"]
    assert save(client, "new/a.yaml").json() == {"name": "new/a.yaml"}


@pytest.mark.parametrize(
    "route", ["picture", "path", "save", "render", "sound", "dive", "estimate"]
)
def test_nothing_is_read_outside_the_folder(client, folder, route):
    (folder.parent / "private.map").write_text(PALETTE)
    (folder.parent / "private.wav").touch()
    (folder / "link.map").symlink_to(folder.parent / "private.map")
    for keys in (
        {"color": {"palette": "../private.map"}},
        {"color": {"palette": "../privat.map"}},
        {"color": {"palette": " ..\\private.map"}},
        {"color": {"palette": "link.map"}},
        {"Colour": {"PALETTE": str(folder.parent / "private.map")}},
        {"audio": "../private.wav"},
        {"audio": {"File": "../private.wav", "start": 1}},
        {"audio": {"beats": "../private.map"}},
        {"Tracks": {"Colour.Palette": [{"Value": "../private.map"}]}},
    ):
        response = client.post(f"api/{route}", json={"scene": SCENE | keys, "name": "a.yaml"})
        assert (response.status_code, "outside the folder" in response.text) == (400, True)


def test_nothing_outside_the_folder_is_listed_opened_or_played(client, folder):
    outside = folder.parent
    (folder / ".hidden").mkdir()
    for place in outside, folder, folder / ".hidden":
        (place / "a.yaml").write_text("keyframes: [{}]")
        write_wave(place / "a.wav", 0.1)
    (folder / "out").symlink_to(outside)
    listed = client.get("api/files").json()
    assert (listed["scenes"], listed["songs"]) == (["a.yaml"], ["a.wav"])
    for stem, status in ("a", 200), ("../a", 400), ("out/a", 400), (outside / "a", 400):
        assert client.post("api/open", json={"name": f"{stem}.yaml"}).status_code == status
        assert client.get("api/song", params={"file": f"{stem}.wav"}).status_code == status
    assert client.post("api/open", json={"name": ".hidden/a.yaml"}).status_code == 400
    assert client.post("api/open", json={"name": "../a", "shipped": True}).status_code == 400
    assert client.get("api/song", params={"file": "a.yaml"}).status_code == 400
    assert client.get("api/result").status_code == 400


def test_files_inside_and_those_of_the_opened_scene_are_read(connect, folder):
    (folder.parent / "chosen.map").write_text(PALETTE)
    (folder / "own.map").write_text(PALETTE)
    client = connect("color: {palette: chosen.map}\nkeyframes: [{}]", "../dive.yaml")
    opening = client.get("api/opening").json()
    assert opening["name"] == "dive.yaml"
    for color in (opening["settings"]["color"], {"palette": "own.map"}):
        assert client.post("api/check", json={"scene": SCENE | {"color": color}}).is_success


def test_a_file_is_replaced_only_when_asked(client, folder):
    for name in ("a.yaml", "a.png"):
        (folder / name).write_text("mine")
    assert save(client, "a.yaml").status_code == 409
    assert client.post("api/render", json={"scene": SCENE, "name": "a.png"}).status_code == 409
    assert {path.read_text() for path in folder.iterdir()} == {"mine"}
    assert save(client, "a.yaml", overwrite=True).is_success
    assert "keyframes" in (folder / "a.yaml").read_text()


def test_a_port_in_use_is_explained(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert run(["explore", "--no-browser", "--port", str(taken.getsockname()[1])]) == 2
    assert "another --port" in capsys.readouterr().err
