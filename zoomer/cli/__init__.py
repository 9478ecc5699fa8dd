"""The `zoomer` command. A command's module imports what is heavy only once the command runs."""

import atexit
import gc
import os
import sys
import threading
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

from zoomer.cli import interrupts
from zoomer.support.errors import ZoomerError, describe_error, raise_hidden_interrupt

COMMANDS = (
    *("new", "render", "still", "plan", "lock", "gallery", "explore", "find", "orbit"),
    *("import", "export", "scenes", "palettes", "cache", "doctor"),
)
"""Each is a function of the same name in the module of that name. The module may also have
`rewrite_arguments(arguments)`, to rewrite forms that Typer cannot parse."""

_INTERRUPTED = 130
_GRACE_SECONDS = 0.3


def main() -> NoReturn:
    # No matrix is ever multiplied, and starting BLAS's threads costs time and cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # Searching for them takes time.
    gc.set_threshold(300_000)  # Imports make many objects and no garbage: this saves 50 ms.
    status = 1
    # The first handler runs last. Taking every module apart after that would only cost time.
    atexit.register(lambda: _exit(status))
    for stream in (sys.stdout, sys.stderr):
        # A pipe takes names as the file system has them. Windows would give it a small code page.
        with suppress(AttributeError):
            encoding = None if stream.isatty() else sys.getfilesystemencoding()
            stream.reconfigure(encoding=encoding, errors="backslashreplace")  # type: ignore[union-attr]
    interrupts.listen()
    status = run(sys.argv[1:])
    if status == _INTERRUPTED:  # At its exit Python would wait for a thread that is compiling.
        timer = threading.Timer(_GRACE_SECONDS, os._exit, [status])
        timer.daemon = True
        timer.start()
    sys.exit(status)


def _exit(status: int) -> None:
    with suppress(OSError, ValueError, AttributeError):  # Python reports those in its own way.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)


def run(arguments: list[str]) -> int:
    """Run a command line, and return its exit status."""
    debug = "--debug" in arguments
    try:
        return _stop_if_asked([argument for argument in arguments if argument != "--debug"])
    except KeyboardInterrupt:
        with suppress(OSError):  # The terminal may be what has gone.
            print("\nzoomer: interrupted", file=sys.stderr)
        return _INTERRUPTED
    except Exception as error:
        if debug:
            raise
        print(f"zoomer: {describe_error(error)}", file=sys.stderr)
        return error.exit_status if isinstance(error, ZoomerError) else 1


def _stop_if_asked(arguments: list[str]) -> int:
    try:
        return _dispatch(arguments)
    except Exception as error:
        interrupts.check()
        raise_hidden_interrupt(error)
        raise


def _dispatch(arguments: list[str]) -> int:
    import typer

    app = typer.Typer(
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(import_module("zoomer.cli.root").root)
    for name in [name for name in COMMANDS if [name] == arguments[:1]] or COMMANDS:
        module = import_module(f"zoomer.cli.{name}")
        app.command(name)(getattr(module, name, None) or getattr(module, f"{name}_"))
        if arguments[:1] == [name] and hasattr(module, "rewrite_arguments"):
            arguments = [name, *module.rewrite_arguments(arguments[1:])]
    try:
        app(arguments, prog_name="zoomer")
    except SystemExit as done:
        if done.code == _INTERRUPTED:
            raise KeyboardInterrupt from None
        return int(done.code or 0)
    return 0
