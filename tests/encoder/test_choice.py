import os
import pickle
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from tests.encoder.media import format_for
from zoomer.encoder.codecs import CODECS
from zoomer.encoder.pictures import check_picture_path, frame_path
from zoomer.encoder.report import ffmpeg_report
from zoomer.support.errors import InputError


@pytest.mark.parametrize(
    ("name", "codec", "pixels"),
    [
        ("a.MP4", "h264", "nv12"),
        ("a%05d.mkv", "h264", "nv12"),
        ("a.webm", "vp9", "nv12"),
        ("a.mov", "prores", "p210le"),
        ("new/folder/%05d.png", "png", "rgb24"),
    ],
)
def test_the_suffix_picks_the_codec_and_nothing_is_created(tmp_path, name, codec, pixels):
    chosen = format_for(tmp_path / name)
    assert (chosen.codec, chosen.pixels.name) == (codec, pixels)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "choices", "message"),
    [
        ("a.avi", {}, "must end in .mp4"),
        ("a", {}, "must end in .mp4"),
        ("a.mp4", {"size": (71, 66)}, "even width and height.*72x66"),
        ("a.mov", {"size": (71, 65)}, "even width, .*72x65"),
        ("a.mp4", {"size": (20000, 2)}, "1 to 16384"),
        ("a.mp4", {"codec": "divx"}, "unknown codec"),
        ("a.webm", {"codec": "h264"}, "cannot hold h264; use .mp4, .mkv or .mov"),
        ("a.mp4", {"bit_depth": 12}, "8 or 10"),
        ("a.mp4", {"crf": 52}, "1 .best. to 51"),
        ("a.mp4", {"crf": float("nan")}, "crf for h264"),
        ("a.mov", {"crf": 20}, "no quality setting"),
        ("a.mp4", {"preset": "warp"}, "fastest"),
        ("a.webm", {"nvenc": True}, "NVENC encodes h264, hevc or av1"),
        ("a.gif", {"fps": 60}, "at most 50"),
        ("a.mp4", {"fps": "29.97002997"}, "try 30000/1001"),
        ("a.mp4", {"codec": "hevc", "size": (2, 2)}, "cannot encode hevc at 2x2"),
        ("a.png", {}, "one counter"),
        ("%d/a.png", {}, "one counter"),
        ("%d-%d.png", {}, "one counter"),
        ("a" * 300 + ".mp4", {}, "cannot write"),
        ("a\0.mp4", {}, "not a valid file name"),
    ],
)
def test_what_cannot_be_written_is_refused(tmp_path, name, choices, message):
    with pytest.raises(InputError, match=message):
        format_for(tmp_path / name, **choices)


@pytest.mark.parametrize(("check", "name"), [(format_for, "a.mp4"), (check_picture_path, "a.png")])
def test_bad_destinations_are_refused(tmp_path, check, name):
    (tmp_path / name).mkdir()
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="is a directory"):
        check(tmp_path / name)
    with pytest.raises(InputError, match="cannot write"):
        check(tmp_path / "file" / "deeper" / name)


@pytest.mark.skipif(os.name != "posix" or os.geteuid() == 0, reason="needs enforced permissions")
def test_a_read_only_folder_is_refused(tmp_path):
    (tmp_path / "locked").mkdir(mode=0o500)
    with pytest.raises(InputError, match="Permission denied"):
        format_for(tmp_path / "locked" / "a.mp4")


@pytest.mark.parametrize("codec", ["h264", "hevc", "av1"])
def test_nvenc_without_a_gpu_is_refused_for_that_reason(tmp_path, monkeypatch, codec):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "-1")
    with pytest.raises(InputError, match="needs an NVIDIA GPU") as refusal:
        format_for(tmp_path / "a.mp4", codec=codec, bit_depth=10, nvenc=True)
    assert any(cause in str(refusal.value).lower() for cause in ("cuda", "unknown encoder"))


def test_identity_follows_the_encoding_and_not_the_path(tmp_path):
    chosen = format_for(tmp_path / "a.mp4")
    same = pickle.loads(pickle.dumps(format_for(tmp_path / "b.mp4", codec="h264", crf=17.0)))
    assert (same, same.identity) == (chosen, chosen.identity)
    changes = {"codec": "hevc", "size": (2, 2), "fps": Fraction(24), "bit_depth": 10, "crf": 9}
    changes |= {"preset": "slow", "nvenc": True, "suffix": ".mkv"}
    others = {replace(chosen, **{name: value}).identity for name, value in changes.items()}
    assert len(others - {chosen.identity}) == len(changes)


@pytest.mark.parametrize(
    ("codec", "medium"),
    [
        ("h264", "-crf 17 -preset faster -refs 3 "),
        ("hevc", "-crf 19 -preset fast "),
        ("vp9", "-crf 24 -b:v 0 -deadline good -cpu-used 4 "),
    ],
)
def test_a_named_preset_has_none_of_the_default_tuning(tmp_path, codec, medium):
    default = format_for(tmp_path / "a.mp4", codec=codec)
    named = " ".join(replace(default, preset="medium").codec_arguments())
    assert medium in named and "mbtree" not in named
    assert medium not in " ".join(default.codec_arguments())


@pytest.mark.parametrize(("crf", "given"), [(None, "18.5"), (30, "31.5"), (51, "51")])
def test_the_tuning_shifts_a_crf_within_its_range(tmp_path, crf, given):
    arguments = replace(format_for(tmp_path / "a.mp4", crf=crf), is_noisy=True).codec_arguments()
    assert arguments[arguments.index("-crf") + 1] == given


def test_only_the_file_names_counter_is_special():
    assert frame_path(Path("%d/5% %s %04d.png"), 12) == Path("%d/5% %s 0012.png")
    assert frame_path(Path("%d.png"), 12) == Path("12.png")


def test_the_report_names_ffmpeg_and_its_codecs():
    import imageio_ffmpeg

    report = ffmpeg_report()
    assert report.path.samefile(imageio_ffmpeg.get_ffmpeg_exe())
    assert report.version == imageio_ffmpeg.get_ffmpeg_version()
    assert set(report.codecs) == set(CODECS) - {"png"}


def test_importing_the_encoder_loads_no_heavy_library():
    script = "import sys, zoomer.encoder; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numpy", "PIL", "imageio_ffmpeg", "isal"} & set(loaded)
