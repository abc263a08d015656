"""`duhem screen`."""

from typing import Annotated

import typer

from ...datasets.hints import option
from ...errors import InputError
from .options import AsJson, Hints, ModelFile, ReportFile, Uncertainty, reads_data
from .outputs import deliver, guard_report


@reads_data
def screen(
    model: ModelFile,
    files: Annotated[
        list[str] | None, typer.Argument(metavar="DATA", help="Measurements to compare with.")
    ] = None,
    *,
    pressure: Annotated[
        str | None, typer.Option(metavar="RANGE", help="Where to screen: 1bar, or 1kPa..10bar.")
    ] = None,
    y: Annotated[
        list[str] | None,
        typer.Option("--y", metavar="LIST", help="A gas composition; repeat it to span a range."),
    ] = None,
    temperature: Annotated[
        str | None, typer.Option(metavar="RANGE", help="Where to screen: 298K, or 273K..323K.")
    ] = None,
    uncertainty: Uncertainty = None,
    as_json: AsJson = False,
    output: ReportFile = None,
    hints: Hints,
) -> None:
    """Test a model, and map where it has spurious solutions."""
    from ... import load_data, screen
    from ..options import screen_keywords

    if hints and not files:
        raise InputError(f"{option(next(iter(hints)))} needs a data file.")
    data = load_data(*files, **hints) if files else None
    guard_report(output, [model], files or [], [] if data is None else data.inputs)
    where = screen_keywords(pressure=pressure, y=y, temperature=temperature)
    deliver(screen(model, data, uncertainty=uncertainty, **where), as_json, output)
