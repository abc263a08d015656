"""`duhem fit`."""

from pathlib import Path
from typing import Annotated

import typer

from .options import AsJson, GasModel, Hints, PureModel, Uncertainty, reads_data
from .outputs import guard_output, guard_report, save_report, show
from .terminal import remark


@reads_data
def fit(
    files: Annotated[
        list[str] | None,
        typer.Argument(metavar="DATA", help="The files of one system, or a bundled data set."),
    ] = None,
    *,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="MODEL", help="The model file to write.")
    ],
    excess: Annotated[
        str, typer.Option(metavar="NAME", help="An excess model, ideal, or auto to rank them all.")
    ] = "abc",
    pure: PureModel = None,
    isotherm: Annotated[
        str, typer.Option(metavar="FORM", help="auto, toth, or by gas: CO2=langmuir:2,N2=toth.")
    ] = "auto",
    objective: Annotated[
        str, typer.Option(metavar="NAME", help="What to minimise: loadings, kaur or siperstein.")
    ] = "loadings",
    loading_factor: Annotated[
        bool, typer.Option("--loading-factor", help="Also fit C of the factor 1 - exp(-C psi).")
    ] = False,
    gas: GasModel = "auto",
    uncertainty: Uncertainty = None,
    as_json: AsJson = False,
    report: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write the report: .html, .md, .tex or .json."),
    ] = None,
    hints: Hints,
) -> None:
    """Fit a model, write it to a file and screen it."""
    from ... import fit, load_data, save_model

    data = load_data(*files, **hints) if files else None
    inputs = [*(files or []), *([] if data is None else data.inputs), pure]
    guard_output(output, inputs)
    guard_report(report, inputs, [output])
    result = fit(
        data,
        excess,
        pure,
        isotherm=isotherm,
        objective=objective,
        loading_factor=loading_factor,
        gas=gas,
        uncertainty=uncertainty,
    )
    save_model(result.model, output)
    show(result.report, as_json)
    remark(f"Model written to {output}")
    save_report(result.report, report)
