"""`duhem audit`."""

from pathlib import Path
from typing import Annotated

import typer

from .options import AsJson, GasModel, Hints, Uncertainty, reads_data
from .outputs import deliver, guard_output, guard_report
from .terminal import remark


@reads_data
def audit(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="An ISODB checkout, or any folder of data.")
    ],
    *,
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FILE", help="One JSON line a mixture; a run resumes from it."
        ),
    ],
    workers: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Processes; by default one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    gas: GasModel = "auto",
    uncertainty: Uncertainty = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For one file.")] = 120.0,
    as_json: AsJson = False,
    summary: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="Write the summary: .csv, .html, .md, .tex or .json. May be repeated.",
        ),
    ] = None,
    hints: Hints,
) -> None:
    """Check every mixture in a folder, and summarise."""
    from ... import audit
    from ..audit.summary_files import guard_summary, save_summary

    guard_output(output)
    for path in summary or []:
        guard = guard_output if path.suffix.lower() == ".csv" else guard_report
        guard(path, [output])
        guard_summary(path, folder)
    report = audit(
        folder,
        output,
        workers=workers,
        scheduler=scheduler,
        gas=gas,
        uncertainty=uncertainty,
        time_limit=time_limit,
        progress=True,
        **hints,
    )
    remark(f"Results written to {output}")
    for path in summary or []:
        save_summary(report, path)
        remark(f"Summary written to {path}")
    deliver(report, as_json, None)
