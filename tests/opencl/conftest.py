from tests.jobs.fixtures import short_segments, unbroken  # noqa: F401
