import pytest

from tests.encoder.media import decode_raw
from tests.jobs.renders import SHORT_SEGMENTS, scene
from zoomer import render_video
from zoomer.jobs import cuts, segmented


@pytest.fixture(scope="module")
def short_segments():
    with pytest.MonkeyPatch.context() as patch:
        for name, value in SHORT_SEGMENTS.items():
            patch.setattr(cuts, name, value)
        # Or a loaded machine would also save single frames, and change what a stop leaves behind.
        patch.setattr(segmented, "_WORTH_SAVING", float("inf"))
        yield


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory, short_segments):
    """The decoded frames of one run on one machine."""
    path = tmp_path_factory.mktemp("unbroken") / "a.mp4"
    render_video(scene(), path)
    return decode_raw(path)
