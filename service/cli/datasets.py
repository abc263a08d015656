"""`duhem datasets`."""

from typing import Annotated

import typer

from .terminal import say, say_json


def datasets(
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON document.")] = False,
) -> None:
    """List the bundled data sets and models."""
    from ... import list_datasets
    from ...report.figure import Table
    from ...report.text import table_text
    from ..catalogue import catalogue

    if as_json:
        say_json(catalogue())
        return
    entries = list_datasets()
    sources = list(dict.fromkeys(entry.citation for entry in entries))
    rows = tuple(
        (
            entry.name,
            entry.kind,
            ", ".join(entry.components),
            entry.adsorbent,
            f"[{sources.index(entry.citation) + 1}]",
        )
        for entry in entries
    )
    headers = ("Name", "Kind", "Gases", "Adsorbent", "Source")
    say(table_text(Table("datasets", "Bundled data sets and models", headers, rows)))
    say("\n" + "\n".join(f"[{number}] {source}" for number, source in enumerate(sources, 1)))
    say("\nA name works wherever a file does. A data set's name also stands for its model.")
