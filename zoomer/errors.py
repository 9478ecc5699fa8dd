"""The failures that users are told about, each with its exit status."""


class ZoomerError(Exception):
    """Work failed. The message is written for the user and needs no traceback."""

    exit_status = 1


class InputError(ZoomerError):
    """A file or flag is wrong. The message names it, and the fix."""

    exit_status = 2
