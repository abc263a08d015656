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
