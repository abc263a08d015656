"""`duhem solve`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...errors import InputError
from .options import AsJson, ModelFile
from .outputs import guard_output, guard_report, save_report
from .terminal import Status, remark, say, say_file, say_json

if TYPE_CHECKING:
    from ...equilibrium.result import Equilibrium


def solve(
    model: ModelFile,
    pressure: Annotated[
        str | None, typer.Option(metavar="VALUE", help="Such as 101.325kPa.")
    ] = None,
    y: Annotated[
        str | None, typer.Option("--y", metavar="LIST", help="Gas fractions, such as 0.8,0.2.")
    ] = None,
    x: Annotated[
        str | None, typer.Option("--x", metavar="LIST", help="Adsorbed fractions: finds y.")
    ] = None,
    loading: Annotated[
        str | None,
        typer.Option(
            metavar="LIST", help="Such as 1.2,0.5mol/kg, else in the model's unit: finds P and y."
        ),
    ] = None,
    amount: Annotated[
        str | None, typer.Option(metavar="LIST", help="In a closed vessel, such as 5,20mmol.")
    ] = None,
    volume: Annotated[
        str | None, typer.Option(metavar="VALUE", help="The vessel's gas volume, such as 50cm3.")
    ] = None,
    mass: Annotated[
        str | None, typer.Option(metavar="VALUE", help="The vessel's adsorbent, such as 2g.")
    ] = None,
    states: Annotated[
        str | None, typer.Option(metavar="FILE", help="A table of states; a table is written.")
    ] = None,
    temperature: Annotated[
        str | None, typer.Option(metavar="VALUE", help="Such as 20degC; else the model's.")
    ] = None,
    method: Annotated[
        str,
        typer.Option(metavar="NAME", help="auto, tangent-plane, fastias, nested-loop or naiv-ias."),
    ] = "auto",
    as_json: AsJson = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A table (.csv) or report (.html, .md, .tex, .json).",
        ),
    ] = None,
) -> None:
    """Find the stable equilibrium, and list any other roots."""
    from ... import load_model, solve
    from ...datasets.bundled import bundled_data
    from ...datasets.source import read_source
    from ...equilibrium.table import solve_table
    from ..options import solve_keywords

    guard = guard_output if _is_table(output) else guard_report
    guard(output, [model, states])
    loaded, given = solve_keywords(
        load_model(model),
        pressure=pressure,
        y=y,
        x=x,
        loading=loading,
        amount=amount,
        volume=volume,
        mass=mass,
        temperature=temperature,
    )
    if states is None:
        equilibrium = solve(loaded, method=method, **given)
    elif given.keys() - {"temperature"}:
        raise InputError("--states takes the states from its table: add only --temperature.")
    else:
        bundled = None if Path(states).exists() else bundled_data(states)
        table = bundled[0] if bundled else read_source(states)
        equilibrium = solve_table(
            loaded, table, temperature=given.get("temperature"), method=method
        )
    _deliver(equilibrium, states is not None, as_json, output)


def _is_table(output: Path | None) -> bool:
    return output is None or output.suffix.lower() == ".csv"


def _deliver(
    equilibrium: "Equilibrium", from_table: bool, as_json: bool, output: Path | None
) -> None:
    import numpy as np

    from ...datasets.atomic import write_file
    from ...equilibrium.document import solve_report, solve_text
    from ...equilibrium.table import table_csv

    if as_json:
        say_json(equilibrium.to_dict())
    elif not from_table:
        say(solve_text(equilibrium))
    elif output is None:
        say_file(table_csv(equilibrium))

    if from_table and not as_json:
        for note in equilibrium.notes:
            remark(f"Note: {note}")

    if not _is_table(output):
        save_report(solve_report(equilibrium), output)
    elif output is not None:
        write_file(output, table_csv(equilibrium))
        remark(f"Table written to {output}")
    solved = np.ravel(equilibrium.converged)
    if not solved.all():
        if from_table:
            remark(f"{(~solved).sum()} of {solved.size} states have no solution.")
        raise typer.Exit(Status.FAILED)
