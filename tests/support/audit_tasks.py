"""Calls that misbehave in a worker process."""

import os
import time
from pathlib import Path


def die_once(marker):
    if not Path(marker).exists():
        Path(marker).touch()
        os._exit(9)
    return "second attempt"


def noisy():
    print("a library's chatter", flush=True)
    return 42


def hang(marker):
    Path(marker).write_text(str(os.getpid()))
    time.sleep(600)


def hang_once(marker):
    if not Path(marker).exists():
        hang(marker)
    return "second attempt"


def eventually(condition, seconds=120):
    """Wait for another process. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found
