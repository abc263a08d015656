"""The routes. Each receives a form, hands it to a worker and sends back the reply."""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.responses import FileResponse
from starlette.exceptions import HTTPException

from ...errors import InputError
from ...report.report import version
from ..catalogue import catalogue
from ..isolation import Mishap
from . import jobs
from .description import describe
from .pool import Pool, QueueFull
from .receive import receive
from .reply import Reply, choose_format, json_bytes
from .routes import ROUTES, Route

PAGE = Path(__file__).with_name("page")
PAGE_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
# About the time that a worker needs to finish a few ordinary checks.
RETRY = {"Retry-After": "5"}
HEADERS = {
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    # Inline styles and data images are for the report, which the page shows in a frame.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src data:; frame-src blob:; base-uri 'none'",
}


@dataclass(frozen=True)
class Limits:
    """Real uploads stay under 1 MiB. `queue` requests may wait beside those being worked on."""

    workers: int
    time_limit: float
    queue: int = 16
    max_bytes: int = 10 * 2**20


def create_app(limits: Limits) -> FastAPI:
    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        app.state.pool = Pool(limits.workers, limits.queue, limits.time_limit, jobs.prepare)
        yield
        app.state.pool.close()

    # FastAPI's own documentation pages are off, since they load scripts from elsewhere.
    app = FastAPI(
        title="Duhem",
        summary="Checks gas-mixture adsorption data, screens and fits models, solves equilibria.",
        version=version(),
        lifespan=lifespan,
        docs_url=None,
        redoc_url=None,
    )
    for route in ROUTES:
        app.post(
            route.path,
            name=route.job.__name__,
            summary=route.summary,
            operation_id=route.job.__name__,
            openapi_extra=describe(route),
            include_in_schema=route.path.startswith("/v1/"),
        )(_endpoint(route, limits))
    app.get("/v1/datasets", operation_id="datasets", summary="List what is bundled")(catalogue)
    app.get("/healthz", operation_id="health", summary="Whether the service is up")(health)
    app.head("/healthz", include_in_schema=False)(health)
    for file in PAGE.iterdir():
        path = "/" if file.name == "index.html" else f"/page/{file.name}"
        app.get(path, include_in_schema=False)(_page_file(file))
    return app


async def health() -> dict[str, str]:
    return {"status": "ok", "version": version()}


def _page_file(file: Path) -> Callable[[], FileResponse]:
    """Each of the page's files has a route of its own, so no part of a request becomes a path."""
    return lambda: FileResponse(file, media_type=PAGE_TYPES.get(file.suffix), headers=HEADERS)


def _endpoint(route: Route, limits: Limits) -> Callable[[Request], Awaitable[Response]]:
    async def endpoint(request: Request) -> Response:
        try:
            reply = await _calculate(route, request, limits)
        except InputError as error:
            return _refusal(422, str(error))
        except QueueFull:
            return _refusal(503, "The service is busy. Try again in a few seconds.", RETRY)
        except asyncio.CancelledError:  # only the server does this, as it shuts down
            return _refusal(503, "The service was stopped during the calculation.", RETRY)
        except HTTPException as error:
            return _refusal(error.status_code, error.detail)
        if isinstance(reply, Mishap):
            return _apology(reply, route, limits)
        disposition = f'inline; filename="duhem-{route.job.__name__}{reply.format.extension}"'
        headers = HEADERS | {"Content-Disposition": disposition}
        return Response(reply.body, media_type=reply.format.media_type, headers=headers)

    return endpoint


async def _calculate(route: Route, request: Request, limits: Limits) -> Reply | Mishap:
    pool: Pool = request.app.state.pool
    with pool.place():
        form = await receive(request, [*route.fields, "format"], limits.max_bytes)
        wanted = choose_format(form.text("format"), request.headers.get("accept"), route.formats)
        return await pool.run(partial(route.job, form, wanted))


def _apology(mishap: Mishap, route: Route, limits: Limits) -> Response:
    if mishap.kind == "died":
        return _refusal(503, "The calculation ended unexpectedly. Try again.", RETRY)
    if mishap.kind == "slow":
        message = (
            f"The calculation was stopped at the time limit of {limits.time_limit:g} s. "
            "Send less at once, or use the command line, which has no limit."
        )
        return _refusal(504, message)
    logging.getLogger(__name__).error("%s failed:\n%s", route.path, mishap.detail)
    return _refusal(500, "The fault is in Duhem, not in your input. Please report it.")


def _refusal(status: int, message: str, headers: dict[str, str] | None = None) -> Response:
    body = json_bytes({"detail": message})
    return Response(body, status, HEADERS | (headers or {}), "application/json")
