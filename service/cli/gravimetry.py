"""`duhem gravimetry`."""

from typing import Annotated

import typer

from .options import AsJson, DataFiles, GasModel, Hints, ReportFile, Uncertainty, reads_data
from .outputs import deliver, guard_report


@reads_data
def gravimetry(
    files: DataFiles,
    *,
    pure: Annotated[
        list[str] | None,
        typer.Option(metavar="MODEL", help="Pure isotherms; repeat it for each temperature."),
    ] = None,
    gas: GasModel = "auto",
    uncertainty: Uncertainty = None,
    as_json: AsJson = False,
    output: ReportFile = None,
    hints: Hints,
) -> None:
    """Get activity coefficients and loadings from total uptake."""
    from ... import gravimetry, load_data

    data = load_data(*files, **hints)
    guard_report(output, files, data.inputs, pure or [])
    deliver(gravimetry(data, pure or None, gas=gas, uncertainty=uncertainty), as_json, output)
