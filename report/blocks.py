"""A report below its verdict as plain lists and tables, for the forms that have no pictures."""

from collections.abc import Iterable
from dataclasses import dataclass

from . import outline, phrases
from .catalogue import entry
from .figure import Table
from .report import Report
from .rows import data_tables


@dataclass(frozen=True)
class Listing:
    """Each item is a label, which may be empty, and a text."""

    title: str
    rows: list[tuple[str, str]]


def blocks(report: Report) -> list[Listing | Table]:
    ran, skipped = outline.applied(report), outline.not_applied(report)
    every: list[Listing | Table] = [
        _unlabelled("What to do next", outline.next_steps(report)),
        _tests_table(report),
        Listing("Findings", [(entry(f.check).title, outline.explanation(report, f)) for f in ran]),
        Listing("Not applicable", [(entry(f.check).title, f.message) for f in skipped]),
        *outline.tables(report),
        *data_tables(report),
        _unlabelled("References", outline.references(report)),
        Listing("To repeat this report", outline.provenance(report)),
        _unlabelled("Assumptions", report.notes),
    ]
    return [block for block in every if block.rows]


def _unlabelled(title: str, texts: Iterable[str]) -> Listing:
    return Listing(title, [("", text) for text in texts])


def _tests_table(report: Report) -> Table:
    rows = tuple(
        (
            entry(finding.check).title,
            finding.verdict,
            phrases.statistic(report, finding.statistic) or None,
            phrases.statistic(report, finding.threshold) or None,
            entry(finding.check).reference or None,
        )
        for finding in outline.applied(report)
    )
    return Table("tests", "Tests", ("Test", "Verdict", "Statistic", "Limit", "Reference"), rows)
