"""`duhem convert`."""

from pathlib import Path
from typing import Annotated

import typer

from .options import DataFiles, Hints, Uncertainty, reads_data
from .outputs import guard_output
from .terminal import remark, say_file


@reads_data
def convert(
    files: DataFiles,
    *,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="A .csv or .aif file; else CSV is printed."
        ),
    ] = None,
    uncertainty: Uncertainty = None,
    hints: Hints,
) -> None:
    """Rewrite data files as one native CSV or AIF file."""
    from ... import load_data, save_data
    from ...datasets.stated import with_uncertainty
    from ...datasets.writers.save import native_text

    data = with_uncertainty(load_data(*files, **hints), uncertainty)
    guard_output(output, files, data.inputs)
    for note in data.notes:
        remark(f"Note: {note}")
    if data.pure is not None:
        remark(
            "Note: The pure-gas isotherms of a bundled data set are a model, and are not written. "
            f"To test the new file with them, add --pure {data.pure.source}."
        )
    if output is None:
        say_file(native_text(data))
    else:
        save_data(data, output)
        remark(f"{len(data)} rows written to {output}")
