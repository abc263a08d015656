"""The program of a worker process: pickled calls come in, and their results go out."""

import math
import os
import pickle
import queue
import sys
import threading
from collections.abc import Callable
from typing import BinaryIO

Call = tuple[Callable[..., object], tuple[object, ...]]


def serve(idle_limit: float) -> None:
    """Answer each call twice: when its imports are done, then with (succeeded, result)."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must not get among the replies.
    calls: queue.SimpleQueue[Call] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(calls,), daemon=True).start()
    while True:
        try:
            function, arguments = calls.get(timeout=None if math.isinf(idle_limit) else idle_limit)
        except queue.Empty:
            os._exit(0)
        _reply(replies, "started")
        try:
            result = True, function(*arguments)
        except Exception as error:  # noqa: BLE001 - One call's fault must not end the others.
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
    serve(float(sys.argv[1]))
