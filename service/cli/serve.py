"""`duhem serve`."""

from typing import Annotated

import typer


def serve(
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="The port.")] = 8000,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to listen. There is no login.")
    ] = "127.0.0.1",
    workers: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Processes that calculate.")
    ] = None,
    time_limit: Annotated[
        float, typer.Option(min=0.001, metavar="SECONDS", help="For one calculation.")
    ] = 120.0,
) -> None:
    """Serve the web page and the HTTP interface."""
    from ..http.server import serve

    serve(host, port, workers=workers, time_limit=time_limit)
