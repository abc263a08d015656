"""The service's workers, and the queue of requests that wait for them."""

import asyncio
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from ...errors import InputError
from ..isolation import Mishap, Workers

Result = TypeVar("Result")

# Seconds that a new worker may take over its imports.
START_LIMIT = 120.0


class QueueFull(Exception):
    """Every worker is busy, and every place in the queue is taken."""


class Pool:
    """Jobs are picklable callables. `prepare` warms the workers up before the first of them."""

    def __init__(
        self, workers: int, queue: int, time_limit: float, prepare: Callable[[], None]
    ) -> None:
        self._free_places = workers + queue
        self._time_limit = time_limit
        self._threads = ThreadPoolExecutor(workers)
        self._workers = Workers()
        for _ in range(workers):
            self._threads.submit(self._workers.call, prepare, (), START_LIMIT)

    @contextmanager
    def place(self) -> Iterator[None]:
        """Hold a place, from before a request's upload is read until it is answered."""
        if self._free_places == 0:
            raise QueueFull
        self._free_places -= 1
        try:
            yield
        finally:
            self._free_places += 1

    async def run(self, job: Callable[[], Result]) -> Result | Mishap:
        """A job's `InputError` is raised here."""
        call = self._threads.submit(self._workers.call, _attempt, (job,), self._time_limit)
        outcome: Result | InputError | Mishap = await asyncio.wrap_future(call)
        if isinstance(outcome, InputError):
            raise outcome
        return outcome

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._workers.close()


def _attempt(job: Callable[[], Result]) -> Result | InputError | Mishap:
    try:
        return job()
    except InputError as error:
        return InputError(str(error))
    except Exception:  # noqa: BLE001 - The whole traceback goes to the server's log.
        return Mishap("raised", traceback.format_exc())
