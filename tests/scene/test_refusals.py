"""A wrong scene is refused with its file, line, key and fix."""

import pytest

from zoomer.scene import LIMITS, load_scene, parse_scene, scene_from_data
from zoomer.support.errors import InputError

END = "\nkeyframes: [{}]"
IFS = "fractal: {formula: ifs, triangles: [{points: %s}, {points: [0, 1, i]}]}"


def refusal(text, folder=None):
    with pytest.raises(InputError) as caught:
        parse_scene(text, source="a.yaml", folder=folder)
    return str(caught.value)


@pytest.mark.parametrize(
    ("line", "key", "fix"),
    [
        ("zom: 1", "zom", "did you mean zoom?"),
        ("zom:", "zom", "did you mean zoom?"),
        ("power: 3", "power", "belongs under fractal"),
        ("Time: 2", "time", "twice, here and on line 3"),
        ("zoom: 0", "zoom", "above 0"),
        ("zoom: -1", "zoom", "above 0"),
        ("zoom: .nan", "zoom", "finite"),
        ("zoom: 1e6", "zoom", "use magnification"),
        ("zoom: 1,5", "zoom", "with a point"),
        ("zoom: 1 5", "zoom", "not a number"),
        ("zoom: 1/0", "zoom", "divides by zero"),
        ("zoom: 1e-100001", "zoom", "limit of 1e-100000"),
        ("zoom: 1e-999999999999", "zoom", "limit"),
        ("magnification: 1e-6", "magnification", "use zoom"),
        ("center: [-0,75, 0,1]", "center", "not a comma"),
        ("center: [-0,75]", "center", "decimal comma"),
        ("center: -0,75", "center", "with a point"),
        ("center: -0.75 1", "center", "not a number"),
        ("center: 1+2", "center", "not a point"),
        ("center: [-7436438870, 0]", "center", "point missing"),
        ("bounds: [-2, -1, 1, 1]", "bounds", "[xmin, xmax, ymin, ymax]"),
        ("maxiter: 1.000", "maxiter", "ambiguous"),
        ("maxiter: 10,000", "maxiter", "thousands without"),
        ("maxiter: 2.5", "maxiter", "whole number"),
        ("maxiter: 1e16", "maxiter", "1,000,000,000,000,000"),
        ("ease: smoth", "ease", "did you mean smooth?"),
        ("julia: [0, 1]", "julia", "first keyframe or under fractal"),
        ("cycle: 10", "cycle", "first keyframe or under color"),
    ],
)
def test_wrong_keyframe(line, key, fix):
    message = refusal(f"keyframes:\n  - time: 0\n  - time: 1\n    {line}\n")
    assert message.startswith(f"a.yaml:4: keyframes[1].{key}: ")
    assert fix in message
    assert "\n" not in message


@pytest.mark.parametrize(
    ("text", "start", "fix"),
    [
        ("", "a.yaml:", "keyframes"),
        ("title: x", "a.yaml:1: keyframes", "required"),
        ("keyframes: []", "a.yaml:1: keyframes", "at least one"),
        ("keyframes:\n  zoom: 1", "a.yaml:1: keyframes", "'- '"),
        ("keyframes:\n\t- zoom: 1", "a.yaml:2:", "tab"),
        ("keyframes:\n- center: [1, 2\n- time: 1", "a.yaml:3:", "opened on line 2"),
        ("keyframes:\n- time: 5\n- time: 4", "a.yaml:3: keyframes[1].time", "must increase"),
        ("keyframes:\n- time: 5\n- zoom: 1", "a.yaml:3: keyframes[1]", "needs a time"),
        ("keyframes:\n- time: 1:75", "a.yaml:2: keyframes[0].time", "1:30"),
        ("keyframes:\n- time: 1e6", "a.yaml:2: keyframes[0].time", "30,000,000 frames"),
        ("keyframes: [{zoom: 1,5}]", "a.yaml:1: keyframes[0].5", "decimal comma"),
        ("keyframes: [{center: 1, centre: 2}]", "a.yaml:1: keyframes[0].center", "twice"),
        ("keyframes: [{zoom: 1, magnification: 2}]", "a.yaml:1: keyframes[0].magn", "keep one"),
        ("keyframes: [*gone]", "a.yaml:1: keyframes[0]", "&gone"),
        ("keyframes: &loop [*loop]", "a.yaml:1: keyframes[0]", "&loop"),
        ("keyframes: [{}]\n---" + END, "a.yaml:2:", "its own file"),
        ("title: a\x07" + END, "a.yaml:1:", "U+0007"),
        ("title: !!python/name:math.pi" + END, "a.yaml:1: title", "tag"),
        ("version: 4" + END, "a.yaml:1: version", "upgrade"),
        ("size: 1280" + END, "a.yaml:1: size", "1280x720"),
        ("size: 65537x2" + END, "a.yaml:1: size", "65,536"),
        ("size: 65536x65536" + END, "a.yaml:1: size", "pixels"),
        ("samples: 1025" + END, "a.yaml:1: samples", "1,024"),
        ("fps: 0" + END, "a.yaml:1: fps", "from 0.001"),
        ("mirror: maybe" + END, "a.yaml:1: mirror", "true or false"),
        ("audio: gone.mp3" + END, "a.yaml:1: audio", "no file"),
        ("audio: https://example.invalid/a.mp3" + END, "a.yaml:1: audio", "address"),
        ("captions: [{text: a, start: 2, end: 1}]" + END, "a.yaml:1: captions[0]", "after start"),
        ("color:\n  interior: #ff0000" + END, "a.yaml:2: interior", '"#ff0000"'),
        ("color:\n  interior: #ff0000 red" + END, "a.yaml:2: interior", '"#ff0000"'),
        ("color:\n  palette: [red,\n    #0f0,\n    blue]" + END, "a.yaml:3:", '"#0f0"'),
        ("color:\n  palette:\n  - #00ff00" + END, "a.yaml:3:", '"#00ff00"'),
        ("color: {interior: blak}" + END, "a.yaml:1: color.interior", "did you mean black?"),
        ("color: {palette: gone.map}" + END, "a.yaml:1: color.palette", "no file"),
        ("color: {palette: nonesuch}" + END, "a.yaml:1: color.palette", "nonesuch"),
        ("color: {mode: bands}" + END, "a.yaml:1: color.mode", "up_to"),
        ("color: {bands: [{color: red}]}" + END, "a.yaml:1: color.bands", "mode: bands"),
        ("color: {mode: bands, bands: [{color: red}, {color: tan}]}" + END, "a.yaml:1:", "up_to"),
        ("fractal: tricorn" + END, "a.yaml:1: fractal", "formula"),
        ("fractal: {power: 9}" + END, "a.yaml:1: fractal.power", "2 to 8"),
        ("fractal: {depth: 3}" + END, "a.yaml:1: fractal.depth", "formula: ifs"),
        ("fractal: {formula: ifs}" + END, "a.yaml:1: fractal.triangles", "needs a base"),
        (IFS % "[0, 0.1+0.2i, 0.3+0.6i]" + END, "a.yaml:1: fractal.triangles", "degenerate"),
        (IFS % "[0, 2, 2i]" + "\nkeyframes: [{julia: i}]", "a.yaml:2: keyframes[0]", "no Julia"),
    ],
)
def test_wrong_scene(text, start, fix):
    first = refusal(text).splitlines()[0]
    assert first.startswith(start)
    assert fix in first


def test_all_errors_come_at_once_in_file_order():
    message = refusal("""\
        fps: fast
        color:
          interior: #123456
          palete: x
        keyframes:
          - time: 3
            zoom: 0
            zoom: 0
          - time: 2
    """)
    assert [int(line.split(":")[1]) for line in message.splitlines()] == [1, 3, 4, 8, 8, 9]


@pytest.mark.parametrize("key", ["audio", "audio.file"])
def test_a_playlist_is_not_audio(tmp_path, key):
    (tmp_path / "list.m3u8").touch()
    told = refusal(f"audio: {'{file: list.m3u8}' if '.' in key else 'list.m3u8'}{END}", tmp_path)
    assert told.startswith(f"a.yaml:1: {key}: ") and "list.m3u8 holds no sound" in told


def doubling_aliases():
    steps = (f"x-{n + 1}: &a{n + 1} [*a{n}, *a{n}]" for n in range(60))
    return "x-0: &a0 [1]\n" + "\n".join(steps) + END


@pytest.mark.parametrize(
    "make",
    [
        doubling_aliases,
        lambda: "keyframes: " + "[" * 100_000,
        lambda: "keyframes: [{zoom: 0." + "1" * LIMITS.digits + "}]",
        lambda: "keyframes: [" + "{zoom: 1e-99999}," * 1_000 + "]",
        lambda: "keyframes: [" + "{}," * (LIMITS.keyframes + 1) + "]",
        lambda: "\n" * LIMITS.lines + END,
        lambda: "size: " + "1" * (LIMITS.value_length + 1) + END,
        lambda: "title: " + "x" * (LIMITS.text + 1) + END,
    ],
)
def test_limits(make):
    message = refusal(make())
    assert "limit" in message
    assert len(message) < 300


@pytest.mark.parametrize(
    ("data", "reason"),
    [(b" " * (LIMITS.file_bytes + 1), "limit"), (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text")],
    ids=["large", "binary"],
)
def test_files_that_are_no_scene(tmp_path, data, reason):
    (tmp_path / "a.yaml").write_bytes(data)
    with pytest.raises(InputError, match=rf"a\.yaml: .*{reason}"):
        load_scene(tmp_path / "a.yaml")


@pytest.mark.parametrize(("word", "encoding"), [("Долина", "cp1251"), ("深度缩放", "gbk")])
def test_other_code_pages_pass_only_in_comments(tmp_path, word, encoding):
    path = tmp_path / "a.yaml"
    path.write_text(f"fps: 25  # {word}{END}", encoding=encoding)
    assert load_scene(path).fps == 25
    path.write_text(f"fps: 25\ntitle: {word}{END}", encoding=encoding)
    with pytest.raises(InputError, match=r"a\.yaml:2: .*save the file as UTF-8"):
        load_scene(path)


def test_data_that_contains_itself():
    data = {}
    data["keyframes"] = [data]
    with pytest.raises(InputError, match="nested"):
        scene_from_data(data)
