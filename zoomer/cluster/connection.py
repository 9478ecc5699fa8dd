"""A Dask client, for a running cluster or for one of this machine's GPUs."""

# mypy: allow-untyped-calls

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from distributed import Client, LocalCluster

from zoomer.errors import InputError, ZoomerError

_LOGGERS = "distributed", "distributed.client"
_CONNECT_SECONDS = 10
_CLOSE_SECONDS = 10
_HASTY_CLOSE_SECONDS = 0.2


@contextmanager
def connected(address: str) -> Iterator[Client]:
    """TLS and all else are taken from Dask's own configuration."""
    with _quiet_dask(), _closing(_client(address)) as client:
        yield client


@contextmanager
def started_here(workers: int) -> Iterator[Client]:
    """Processes that listen on loopback only, and are named 0, 1 and so on."""
    with _quiet_dask():
        cluster = LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            scheduler_port=0,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            memory_limit=0,
            silence_logs=logging.CRITICAL,
        )
        with _closing(cluster), connected(cluster.scheduler_address) as client:
            yield client


def _client(address: str) -> Client:
    example = "an address looks like tcp://HOST:8786 or tls://HOST:8786"
    if not address.strip():  # Dask would start a cluster of its own.
        raise InputError(f"--scheduler is empty; {example}")
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise InputError(f"--scheduler {address}: {error}; {example}") from error
    except (OSError, RuntimeError) as error:
        raise ZoomerError(f"cannot reach a Dask scheduler at {address}: {error}") from error


@contextmanager
def _closing(thing: Any) -> Iterator[Any]:
    patience: float = _CLOSE_SECONDS
    try:
        yield thing
    except KeyboardInterrupt:
        patience = _HASTY_CLOSE_SECONDS
        raise
    finally:
        with suppress(OSError):
            thing.close(timeout=patience)


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """It would log a traceback for each mishap that we go on to explain."""
    levels = {logger: logger.level for logger in map(logging.getLogger, _LOGGERS)}
    for logger in levels:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)
