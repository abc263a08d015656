"""A report's words and tables as LaTeX, to be input in a paper's supporting information."""

from collections.abc import Iterable

from . import outline, phrases
from .catalogue import entry
from .latex_table import longtables
from .latex_text import prose
from .report import Report
from .rows import data_tables

PREAMBLE = r"% Input this file in a document that has \usepackage{booktabs,longtable}."


def render(report: Report) -> str:
    tables = [outline.tests_table(report), *outline.tables(report)]
    found = [
        (entry(f.check).title, outline.explanation(report, f)) for f in outline.applied(report)
    ]
    skipped = [(entry(item.check).title, item.message) for item in outline.not_applied(report)]
    blocks = [
        PREAMBLE + "\n" + r"\begingroup\sloppy",
        rf"\subsection*{{{phrases.TITLES[report.kind]}}}" + "\n" + prose(outline.about(report)),
        rf"\paragraph*{{Verdict: {phrases.headline(report)}.}} {prose(outline.reason(report))}",
        _list("What to do next", map(prose, outline.next_steps(report))),
        *map(longtables, tables),
        _list("Findings", map(_labelled, found)),
        _list("Not applicable", map(_labelled, skipped)),
        *map(longtables, data_tables(report)),
        _list("References", map(prose, outline.references(report))),
        _list("Assumptions", map(prose, report.notes)),
        _list("To repeat this report", map(_labelled, outline.provenance(report))),
        r"\endgroup",
    ]
    return "\n\n".join(block for block in blocks if block) + "\n"


def _labelled(item: tuple[str, str]) -> str:
    return rf"\textbf{{{prose(item[0])}:}} {prose(item[1])}"


def _list(title: str, items: Iterable[str]) -> str:
    lines = [rf"  \item {item}" for item in items]
    block = [rf"\subsubsection*{{{title}}}", r"\begin{itemize}", *lines, r"\end{itemize}"]
    return "\n".join(block) if lines else ""
