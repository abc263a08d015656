"""The program of a worker process: pickled calls come in, and their results go out."""

import os
import pickle
import queue
import sys
import threading
from collections.abc import Callable
from typing import BinaryIO

# A worker that an interrupted audit left on a cluster ends after so many seconds without work.
IDLE_LIMIT = 60.0

Call = tuple[Callable[..., object], tuple[object, ...]]


def serve() -> None:
    """Answer each call twice: when its imports are done, then with (succeeded, result)."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must not get among the replies.
    calls: queue.SimpleQueue[Call] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(calls,), daemon=True).start()
    while True:
        try:
            function, arguments = calls.get(timeout=IDLE_LIMIT)
        except queue.Empty:
            os._exit(0)
        _reply(replies, "started")
        try:
            result = True, function(*arguments)
        except Exception as error:  # noqa: BLE001 - One file's fault must not end the audit.
            result = False, f"{type(error).__name__}: {error}"
        _reply(replies, result)


def _listen(calls: "queue.SimpleQueue[Call]") -> None:
    """The pipe closes when the parent ends, however it ends. Then so does this process."""
    try:
        while True:
            calls.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _reply(replies: BinaryIO, message: object) -> None:
    pickle.dump(message, replies)
    replies.flush()


if __name__ == "__main__":
    serve()
