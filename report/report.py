"""The answer to one question, with all that is needed to read and to repeat it."""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np

from ..datasets.dataset import Dataset
from ..datasets.units import DisplayUnits
from ..errors import InputError
from .figure import Figure, Table
from .finding import Finding, Verdict

SCHEMA = "duhem.report/1"


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """`summary` gives the reason for the verdict, and `advice` what to do next.

    `notes` lists each assumption. `results` are further JSON keys, in SI; `tables` and `figures`
    show them to people. `inputs` maps file names to their SHA-256.
    """

    kind: Literal["check", "screen", "fit", "gravimetry", "audit", "solve"]
    source: str
    components: tuple[str, ...]
    verdict: Verdict
    summary: str
    findings: tuple[Finding, ...] = ()
    advice: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    data: Dataset | None = None
    results: Mapping[str, Any] = field(default_factory=dict)
    tables: tuple[Table, ...] = ()
    figures: tuple[Figure, ...] = ()
    loading_unit: str = "mol/kg"
    units: DisplayUnits = field(default_factory=DisplayUnits)
    options: Mapping[str, str] = field(default_factory=dict)
    inputs: Mapping[str, str] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """The JSON document: SI throughout, and null for NaN."""
        document = {
            "schema": SCHEMA,
            "version": version(),
            "kind": self.kind,
            "source": self.source,
            "components": self.components,
            "loading_unit": self.loading_unit,
            "verdict": self.verdict,
            "summary": self.summary,
            "advice": self.advice,
            "findings": [_finding(finding) for finding in self.findings],
            "notes": self.notes,
            **self.results,
            "options": self.options,
            "inputs": self.inputs,
            "data": [] if self.data is None else _rows(self.data),
        }
        return {key: plain(value) for key, value in document.items()}

    def to_text(self) -> str:
        """The report as the command line prints it, wrapped for the terminal."""
        from . import text

        return text.render(self)

    def to_html(self) -> str:
        """One self-contained page, with its pictures."""
        from . import html

        return html.render(self)

    def to_markdown(self) -> str:
        """The words and tables, without the pictures."""
        from . import markdown

        return markdown.render(self)

    def to_latex(self) -> str:
        """The words and tables, to be input in a document that loads booktabs and longtable."""
        from . import latex

        return latex.render(self)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the form that the extension names: .html, .md, .tex or .json."""
        from ..datasets.atomic import write_file

        check_report_path(path)
        write_file(path, FORMS[Path(path).suffix.lower()](self))

    def _repr_html_(self) -> str:
        from . import html

        return html.frame(self)

    def __repr__(self) -> str:
        return f"<Report: {self.kind} of {self.source!r}, {self.verdict}>"


def _json(report: Report) -> str:
    return json.dumps(report.to_dict(), indent=2, allow_nan=False) + "\n"


FORMS: dict[str, Callable[[Report], str]] = {
    ".html": Report.to_html,
    ".md": Report.to_markdown,
    ".tex": Report.to_latex,
    ".json": _json,
}


def check_report_path(path: str | PathLike[str]) -> None:
    """Refuse a file name whose extension is no form of a report."""
    if Path(path).suffix.lower() not in FORMS:
        raise InputError(
            f"{path}: the extension does not say which form the report should take. "
            f"End the name in one of {', '.join(FORMS)}."
        )


@cache
def version() -> str:
    """Duhem's version, as installed."""
    from importlib import metadata

    return metadata.version("duhem")


def plain(value: Any) -> Any:
    """A value as JSON can hold it."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _finding(finding: Finding) -> dict[str, Any]:
    keys = ("check", "verdict", "statistic", "threshold", "rows", "message", "advice", "state")
    estimate = finding.estimate and asdict(finding.estimate)
    return {key: getattr(finding, key) for key in keys} | {"estimate": estimate}


def _rows(data: Dataset) -> list[dict[str, Any]]:
    keys = ("source", "line", "temperature", "pressure", "y", "loading")
    columns = [getattr(data, key).tolist() for key in keys]
    return [dict(zip(keys, row, strict=True)) for row in zip(*columns, strict=True)]
