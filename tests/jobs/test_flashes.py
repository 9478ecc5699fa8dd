"""The warning of a video that flashes, by WCAG 2.3.1."""

from itertools import product

import numpy as np
import pytest

from tests.encoder.media import decode
from tests.jobs.renders import STROBE, STROBE_WARNING, Stop, Watcher, flash_warnings, scene
from zoomer import render_video
from zoomer.jobs import segmented
from zoomer.jobs.flashes import Flashing, describe_flashing, find_flashing
from zoomer.jobs.glimpses import SUFFIX, Glimpser, read_glimpses
from zoomer.support import pixels

SIZE = 360, 180
BLACK, WHITE, RED = (0, 0, 0), (255, 255, 255), (255, 0, 0)


def grey(luminance):
    return (round(255 * (1.055 * luminance ** (1 / 2.4) - 0.055)),) * 3


def filled(color, size=SIZE):
    return np.full((*size[::-1], 3), color, np.uint8)


def glimpses_of(frames, format=pixels.RGB24, size=SIZE):
    return read_glimpses(b"".join(map(Glimpser(format, size).of, frames)))


def strobe(off, on, hertz, fps=30, seconds=2):
    """Glimpses of two pictures in turn."""
    both = glimpses_of([off, on], size=off.shape[1::-1])
    return both[(np.arange(seconds * fps) * 2 * hertz // fps % 2).astype(int)]


@pytest.mark.parametrize("fps", [24, 25, 30, 60, 240])
def test_more_than_three_a_second_are_too_many(fps):
    def found(hertz):
        return find_flashing([strobe(filled(BLACK), filled(WHITE), hertz, fps)], fps)

    assert not found(2) and not found(3)
    for hertz in 3.5, 4, 12:
        [flashing] = found(hertz)
        assert flashing.rate == pytest.approx(hertz, rel=0.05)
        assert flashing.start < 0.2 and flashing.end > 1.8 and not flashing.is_red


@pytest.mark.parametrize(
    ("off", "on", "kind"),
    [
        (grey(0.3), grey(0.39), None),
        (grey(0.3), grey(0.41), "general"),
        (grey(0.78), WHITE, "general"),
        (grey(0.82), WHITE, None),
        (grey(0.21), RED, "red"),
        (BLACK, (120, 0, 0), "red"),
        (BLACK, (12, 0, 0), None),
        (grey(0.37), (255, 128, 0), None),
        (BLACK, (0, 0, 255), None),
    ],
)
def test_which_changes_are_flashes(off, on, kind):
    found = find_flashing([strobe(filled(off), filled(on), 5)], 30)
    assert [["general", "red"][each.is_red] for each in found] == [kind] * bool(kind)


@pytest.mark.parametrize(("share", "flashes"), [(0.17, False), (0.26, True)])
def test_the_area_is_a_quarter_of_a_field_wherever_it_lies(share, flashes):
    random = np.random.default_rng(1)
    for across in np.repeat([share**0.5, 0.9, 0.3], 20):
        width, height = round(120 * across), round(60 * share / across)
        x, y = random.integers(0, (361 - width, 181 - height))
        (on := filled(BLACK))[y : y + height, x : x + width] = WHITE
        assert bool(find_flashing([strobe(filled(BLACK), on, 4)], 30)) == flashes


@pytest.mark.parametrize(("side", "flashes"), [(1, False), (2, False), (3, False), (40, True)])
def test_only_a_fine_checkerboard_is_exempt(side, flashes):
    board = (np.indices((1080, 1920)) // side).sum(axis=0) % 2
    on = np.repeat(255 * board[..., None], 3, axis=2).astype(np.uint8)
    assert bool(find_flashing([strobe(~on, on, 5)], 30)) == flashes


def test_noise_is_no_flash_and_hides_none():
    noise = np.random.default_rng(1).integers(0, 256, (300, 1, 900), np.uint8).repeat(3, axis=1)
    assert not find_flashing([noise], 30)
    noise[strobe(filled(BLACK), filled(WHITE), 4, seconds=10) == 0] //= 2
    assert find_flashing([noise], 30)


def test_a_short_burst_is_found_at_any_time_however_the_frames_are_cut():
    burst = strobe(filled(BLACK), filled(WHITE), 5)
    for start, (flashes, expected) in product([0, 470, 530, 1170], [(3, 0), (4, 1)]):
        video = np.zeros((1200, 3, 900), np.uint8)
        video[start : start + 6 * flashes] = burst[: 6 * flashes]
        found = find_flashing([video], 30, first_frame=300)
        assert found == find_flashing(np.array_split(video, 171), 30, first_frame=300)
        assert [round(each.start * 30) for each in found] == [start + 303] * expected


@pytest.mark.parametrize("name", ["RGB48", "RGBA32", "RGBA64", "NV12", "P010", "P210"])
def test_every_pixel_format_gives_the_same_glimpse(name):
    format = getattr(pixels, name)
    y, x = np.indices(SIZE[::-1])
    rgb = np.stack([x / 360, y / 180, 1 - x / 720], axis=2)
    if format.is_rgb:
        alpha = np.full((180, 360, int(format.has_alpha)), 0.5)
        frame = np.concatenate([rgb, alpha], axis=2) * np.iinfo(format.dtype).max
    else:
        luma = rgb @ [0.2126, 0.7152, 0.0722]
        chroma = (rgb[..., [2, 0]] - luma[..., None]) / [1.8556, 1.5748]
        chroma = chroma[:: format.rows_a_chroma_row, ::2].reshape(-1, 360)
        frame = np.concatenate([16 + 219 * luma, 128 + 224 * chroma])
        frame *= 256 if format.bit_depth > 8 else 1
    expected = glimpses_of([np.rint(rgb * 255).astype(np.uint8)]) / (1 + format.has_alpha)
    assert abs(glimpses_of([np.rint(frame).astype(format.dtype)], format) - expected).max() <= 3


def test_a_warning_names_only_the_first_times():
    text = describe_flashing([Flashing(10 * i, 10 * i + 2, 4 + i, True) for i in range(6)])
    assert "red about 9.0 times a second" in text and "to 32.0 s and 2 more times." in text


@pytest.mark.usefixtures("short_segments")
class TestRenders:
    def test_the_warning_agrees_with_the_decoded_video(self, tmp_path):
        [warning] = flash_warnings(tmp_path / "a.mp4")
        frames = decode(tmp_path / "a.mp4", size=(64, 48))
        changes = np.flatnonzero(abs(np.diff(frames.mean(axis=(1, 2, 3)))) > 50) + 1
        assert list(changes) == list(range(3, 46, 3)) and warning.startswith(STROBE_WARNING)
        assert describe_flashing(find_flashing([glimpses_of(frames, size=(64, 48))], 24)) in warning

    @pytest.mark.parametrize("name", ["a.mp4", "raw.mp4", "%02d.png"])
    def test_a_resumed_render_warns_alike(self, tmp_path, monkeypatch, name):
        if name == "raw.mp4":
            monkeypatch.setattr(segmented, "LONGEST_LOSS", 0)
        with pytest.raises(Stop):
            render_video(scene(text=STROBE), tmp_path / name, progress=Watcher(at=28))
        for path in tmp_path.glob(f".*.work/*/[0-9]-*{SUFFIX}"):
            path.write_bytes(b"damaged")
        [warning] = flash_warnings(tmp_path / name, watcher := Watcher())
        assert warning.startswith(STROBE_WARNING) and 0 < watcher.counts[0] < 28

    def test_a_range_of_frames_has_the_videos_times(self, tmp_path):
        [warning] = flash_warnings(tmp_path / "a.mp4", frames=range(20, 48))
        assert "from 0.9 to 1.9 s" in warning
