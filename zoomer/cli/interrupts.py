"""Ctrl-C and the signals that ask a process to end, which all stop a command alike."""

import signal
from threading import Event

_SIGNALS = "SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"

requested = Event()
"""Stays set, since an exception can be lost: in a finaliser, or behind another in a clean-up."""


def listen() -> None:
    """One that is ignored, as under nohup, stays so."""
    for number in (getattr(signal, name) for name in _SIGNALS if hasattr(signal, name)):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _interrupt)


def _interrupt(*_: object) -> None:
    requested.set()
    raise KeyboardInterrupt


def check() -> None:
    if requested.is_set():
        raise KeyboardInterrupt
