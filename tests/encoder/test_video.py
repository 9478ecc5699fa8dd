import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence

from tests.encoder import media
from tests.encoder.media import (
    LOSSY_BOUND,
    NTSC_FILM,
    SIZE,
    format_for,
    local_error,
    moving_frames,
    write_video,
)
from zoomer.encoder.carried import read_scene_text
from zoomer.encoder.codecs import CODECS, PRESETS


@pytest.mark.parametrize(
    ("name", "codec", "depth", "stream"),
    [
        ("a.mp4", "h264", 8, "h264 (High) (avc1 / 0x31637661), yuv420p"),
        ("a.mkv", "h264", 10, "h264 (High 10), yuv420p10le"),
        ("a.mp4", "hevc", 10, "hevc (Main 10) (hvc1 / 0x31637668), yuv420p10le"),
        ("a.mp4", "av1", 10, "(av01 / 0x31307661), yuv420p10le"),
        ("a.webm", "vp9", 8, "vp9 (Profile 0), yuv420p"),
        ("a.mov", "prores", 10, "prores (HQ) (apch / 0x68637061), yuv422p10le"),
    ],
)
def test_each_codec_keeps_frames_size_rate_and_tags(tmp_path, name, codec, depth, stream):
    path = tmp_path / name
    chosen = format_for(path, codec=codec, bit_depth=depth, crf=None if codec == "prores" else 8)
    frames = moving_frames(9, media.rgb_type(chosen))
    assert write_video(path, iter(frames), chosen) == 9
    assert local_error(media.decode(path, media.rgb_type(chosen)), frames) < LOSSY_BOUND
    assert f"{stream}(tv, bt709, progressive), 70x66" in media.describe(path)
    tolerance = 0 if path.suffix in (".mp4", ".mov") else 0.0005
    times = [time for time, _, _ in media.packets(path)]
    assert max(abs(time - i / NTSC_FILM) for i, time in enumerate(times)) <= tolerance + 1e-9
    assert media.index_is_at_the_front(path)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("instructions", ["", "no-asm=1:", "asm=sse2:", "cpu-independent=1:"])
def test_the_bound_leaves_room_for_other_processors(tmp_path, monkeypatch, instructions):
    options = CODECS["h264"].options.replace("deblock=", f"{instructions}deblock=")
    monkeypatch.setitem(CODECS, "h264", replace(CODECS["h264"], options=options))
    path, frames = tmp_path / "a.mp4", moving_frames(9)
    write_video(path, frames, format_for(path, crf=8))
    assert local_error(media.decode(path), frames) < 0.75 * LOSSY_BOUND


@pytest.mark.parametrize(
    "fault",
    [
        "setparams=colorspace=smpte170m",
        "setparams=range=pc",
        "shuffleframes=0 1 2 3 5 4 6 7 8",
        "shuffleframes=0 1 2 3 4 5 6 7 7",
        "drawbox=30:30:4:4:gray:fill:enable=eq(n\\,4)",
    ],
)
def test_the_bound_catches(tmp_path, fault):
    path, frames = tmp_path / "a.mp4", moving_frames(9)
    write_video(path, frames, format_for(path, crf=8))
    assert local_error(media.decode(path, options=("-vf", fault)), frames) > 1.25 * LOSSY_BOUND


@pytest.mark.parametrize("depth", [8, 10])
def test_colours_follow_the_bt709_formula(tmp_path, depth):
    colours = np.array([(0, 0, 0), (1, 1, 1), (1, 0, 0), (0, 1, 0), (0, 0, 1), (0.2, 0.6, 0.8)])
    path = tmp_path / "a.mp4"
    chosen = format_for(path, size=(16, 16), bit_depth=depth, crf=1)
    dtype = media.rgb_type(chosen)
    levels = np.rint(colours * np.iinfo(dtype).max)
    write_video(path, [np.full((16, 16, 3), level, dtype) for level in levels], chosen)
    luma = colours @ [0.2126, 0.7152, 0.0722]
    blue, red = (colours[:, 2] - luma) / 1.8556, (colours[:, 0] - luma) / 1.5748
    planes = np.stack([16 + 219 * luma, 128 + 224 * blue, 128 + 224 * red], 1) * 2 ** (depth - 8)
    stored = np.frombuffer(media.decode_raw(path), dtype).reshape(len(colours), -1)
    assert np.abs(stored - np.repeat(planes, [256, 64, 64], axis=1)).max() <= 1
    assert b"colrnclx\0\1\0\1\0\1\0" in path.read_bytes()


@pytest.mark.parametrize("depth", [8, 10])
def test_ffv1_loses_nothing_at_an_odd_size_from_any_memory_layout(tmp_path, depth):
    path = tmp_path / "a.mkv"
    chosen = format_for(path, size=(33, 17), codec="ffv1", bit_depth=depth)
    frames = media.noise((3, 33, 17, 4), media.rgb_type(chosen)).transpose(0, 2, 1, 3)[..., :3]
    write_video(path, frames, chosen)
    assert np.array_equal(media.decode(path, media.rgb_type(chosen), (33, 17)), frames)


@pytest.mark.parametrize("name", ["a.gif", "a.webp"])
def test_previews_loop_and_keep_every_frame(tmp_path, name):
    path, frames = tmp_path / "new" / name, moving_frames(6)
    write_video(path, frames, format_for(path, fps=25))
    with Image.open(path) as animation:
        shown = [
            (np.array(page.convert("RGB")), page.info["duration"], page.info["loop"])
            for page in ImageSequence.Iterator(animation)
        ]
    assert local_error(np.array([pixels for pixels, *_ in shown]), frames) < LOSSY_BOUND
    assert [timing for _, *timing in shown] == [[40, 0]] * 6
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("codec", ["h264", "hevc", "av1", "vp9"])
def test_every_preset_passes_the_trial_and_is_distinct(tmp_path, codec):
    formats = [format_for(tmp_path / "a.mkv", codec=codec, preset=preset) for preset in PRESETS]
    assert len({chosen.identity for chosen in formats}) == len(PRESETS)


def test_a_lower_crf_is_closer_to_the_frames(tmp_path):
    path, frames, errors = tmp_path / "a.mp4", moving_frames(4), []
    for crf, preset in ((5, "slowest"), (45, "fastest")):
        write_video(path, frames, format_for(path, crf=crf, preset=preset))
        errors.append(local_error(media.decode(path), frames))
    assert errors[0] < errors[1] / 2


@pytest.mark.skipif(os.name != "posix", reason="Windows forbids these names")
def test_an_awkward_relative_name_is_just_a_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = Path(media.AWKWARD_NAME) / f"{media.AWKWARD_NAME}.mp4"
    write_video(path, moving_frames(2), format_for(path), scene_text="scene")
    assert media.decode(path).shape == (2, SIZE[1], SIZE[0], 3)
    assert read_scene_text(path) == "scene"
