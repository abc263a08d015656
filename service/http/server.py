"""Running the service."""

import math
import socket
import sys
from contextlib import suppress

import uvicorn

from ...errors import InputError
from ..isolation import cores
from .app import Limits, create_app

# Each worker holds the scientific libraries in memory; more are started only on request.
USUAL_WORKERS = 4
# Seconds that requests in hand get to finish after Ctrl-C.
GRACE = 1


def serve(
    host: str = "127.0.0.1",
    port: int = 8000,
    *,
    workers: int | None = None,
    time_limit: float = 120.0,
) -> None:
    """Serve until interrupted. Port 0 takes any free port."""
    if workers is not None and workers < 1:
        raise InputError(f"The service needs at least one worker, not {workers}.")
    if not 0 < time_limit < math.inf:
        raise InputError(f"The time limit must be a positive number of seconds, not {time_limit}.")
    limits = Limits(workers or min(cores(), USUAL_WORKERS), time_limit)
    with listen(host, port) as listener, suppress(KeyboardInterrupt):
        print(f"Duhem is at {address(listener)} (Ctrl-C stops it)", file=sys.stderr, flush=True)
        make_server(limits).run([listener])


def make_server(limits: Limits) -> uvicorn.Server:
    """There is no access log: the service keeps no record of who sent what."""
    config = uvicorn.Config(
        create_app(limits), log_level="warning", access_log=False, timeout_graceful_shutdown=GRACE
    )
    return uvicorn.Server(config)


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0].rstrip(".")
        raise InputError(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another --port or --host."
        ) from None


def address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
