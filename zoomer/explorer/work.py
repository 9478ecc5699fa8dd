"""Work on another thread, which ends as soon as nobody wants its result."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Executor
from typing import TypeVar

from starlette.requests import ClientDisconnect, Request

from zoomer.progress import Progress

T = TypeVar("T")


class Cancelled(Exception):
    pass


class Cancellable(Progress):
    cancelled = False

    def pulse(self) -> None:
        if self.cancelled:
            raise Cancelled


async def while_wanted(
    request: Request, work: Callable[[Progress], T], executor: Executor | None = None
) -> T:
    """The page gives up a request by closing its connection. The body must have been read."""
    progress = Cancellable()
    result = asyncio.get_running_loop().run_in_executor(executor, work, progress)
    hung_up = asyncio.ensure_future(request.receive())
    either: set[asyncio.Future[object]] = {result, hung_up}  # type: ignore[arg-type]
    try:
        await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
        if not result.done():
            raise ClientDisconnect
        return result.result()
    finally:
        progress.cancelled = True
        hung_up.cancel()
        result.cancel()
