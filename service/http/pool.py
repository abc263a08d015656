"""Worker processes that can be stopped at a time limit, and that are replaced when they die.

Each worker has a process and a pipe of its own. The ready-made pools share one queue, so that
they either cannot stop a single task or break as a whole when one process is killed.
"""

import asyncio
import multiprocessing
import signal
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from typing import Generic, TypeVar

from ...errors import InputError

Result = TypeVar("Result")

# Seconds that a new worker may take over its imports. They do not count against a job's limit.
START_LIMIT = 120.0


class QueueFull(Exception):
    """Every worker is busy, and every place in the queue is taken."""


class TimeLimitReached(Exception):
    """The job was stopped."""


class WorkerLost(Exception):
    """The worker died during the job."""


class JobFailed(Exception):
    """A fault in the program. The message is the worker's traceback."""


class Pool(Generic[Result]):
    """Jobs are picklable callables. `prepare` runs once in each new worker."""

    def __init__(
        self, workers: int, queue: int, time_limit: float, prepare: Callable[[], None]
    ) -> None:
        self._free_places = workers + queue
        self._time_limit = time_limit
        self._threads = ThreadPoolExecutor(workers)
        self._workers = [_Worker[Result](prepare) for _ in range(workers)]
        self._idle = list(self._workers)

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

    async def run(self, job: Callable[[], Result]) -> Result:
        return await asyncio.wrap_future(self._threads.submit(self._run, job))

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.close()

    def _run(self, job: Callable[[], Result]) -> Result:
        worker = self._idle.pop()  # there are as many threads as workers, so one is idle
        try:
            return worker.run(job, self._time_limit)
        finally:
            self._idle.append(worker)


class _Worker(Generic[Result]):
    def __init__(self, prepare: Callable[[], None]) -> None:
        self._prepare = prepare
        self._is_closed = False
        self._is_ready = False
        self._start()

    def run(self, job: Callable[[], Result], time_limit: float) -> Result:
        if not self._process.is_alive():
            self._replace()
        try:
            outcome = self._exchange(job, time_limit)
        except TimeLimitReached:
            self._replace()
            raise
        except (EOFError, OSError) as error:
            self._replace()
            raise WorkerLost from error
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def close(self) -> None:
        self._is_closed = True
        self._process.kill()
        self._process.join()

    def _exchange(self, job: Callable[[], Result], time_limit: float) -> Result | Exception:
        if not self._is_ready:
            if not self._pipe.poll(START_LIMIT):
                raise EOFError("The worker did not start.")
            self._is_ready = self._pipe.recv()
        self._pipe.send(job)
        if not self._pipe.poll(time_limit):
            raise TimeLimitReached
        outcome: Result | Exception = self._pipe.recv()
        return outcome

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")  # forking a threaded server is unsafe
        self._pipe, far_end = context.Pipe()
        self._process = context.Process(target=_work, args=(far_end, self._prepare), daemon=True)
        self._process.start()
        far_end.close()

    def _replace(self) -> None:
        self._process.kill()
        self._process.join()
        self._pipe.close()
        self._is_ready = False
        if not self._is_closed:
            self._start()


def _work(pipe: Connection, prepare: Callable[[], None]) -> None:
    """A worker's life. It ends when the server's end of the pipe closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to handle
    prepare()
    with suppress(EOFError, OSError):
        pipe.send(True)
        while True:
            pipe.send(_attempt(pipe.recv()))


def _attempt(job: Callable[[], Result]) -> Result | Exception:
    try:
        return job()
    except InputError as error:
        return InputError(str(error))
    except Exception:  # noqa: BLE001  a fault in one job goes to the server's log; the worker lives
        return JobFailed(traceback.format_exc())
