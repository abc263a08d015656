"""What a report says, in the order and the grouping that all its forms share."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import compress

from ..datasets.dataset import Dataset
from . import phrases
from .catalogue import BIBLIOGRAPHY, entry
from .figure import Table
from .finding import Finding
from .report import Report, version

# These reports are read for their judgement. The others are read for their results, which lead.
JUDGEMENTS = ("check", "screen")


def tables(report: Report) -> list[Table]:
    """The report's tables, without empty ones and without empty columns."""
    return [_without_empty_columns(table) for table in report.tables if table.rows]


def _without_empty_columns(table: Table) -> Table:
    kept = [any(cell is not None for cell in column) for column in zip(*table.rows, strict=True)]
    rows = tuple(tuple(compress(row, kept)) for row in table.rows)
    return replace(table, headers=tuple(compress(table.headers, kept)), rows=rows)


def applied(report: Report) -> list[Finding]:
    """The tests that ran: failures first, then those on which the verdict rests."""
    order: list[str] = ["fail", report.verdict, "inconclusive", "pass"]
    ran = [finding for finding in report.findings if finding.verdict in order]
    return sorted(ran, key=lambda finding: order.index(finding.verdict))


def not_applied(report: Report) -> list[Finding]:
    return [finding for finding in report.findings if finding.verdict == "not-applicable"]


def flagged(report: Report) -> dict[int, list[str]]:
    """The titles of the failed tests that name each row."""
    titles: dict[int, list[str]] = defaultdict(list)
    for finding in report.findings:
        title = entry(finding.check).title
        for row in finding.rows if finding.verdict == "fail" else ():
            if title not in titles[row]:
                titles[row].append(title)
    return dict(titles)


def about(report: Report) -> str:
    return ": ".join(part for part in (report.source, phrases.subject(report)) if part)


def reason(report: Report) -> str:
    """Why the verdict is what it is, and which rows it rests on."""
    rows = phrases.extent(report.data, flagged(report))
    if _names(report.summary, rows):
        return report.summary
    return f"{report.summary} Rows in question: {rows}."


def next_steps(report: Report) -> list[str]:
    """The report's advice, or else that of the tests that decided its verdict."""
    deciding = [item.advice for item in report.findings if item.verdict == report.verdict]
    return [step for step in dict.fromkeys(report.advice or deciding) if step]


def details(report: Report, finding: Finding) -> list[tuple[str, str]]:
    """The labelled facts that go with a finding's message."""
    label = finding.estimate.label if finding.estimate else ""
    facts = [
        (label, phrases.estimate(report, finding)),
        ("Rows", phrases.extent(report.data, finding.rows)),
        ("Reproduce at", phrases.state(report, finding)),
        ("Next", "" if finding.advice in next_steps(report) else finding.advice),
    ]
    return [(name, text) for name, text in facts if text]


def explanation(report: Report, finding: Finding) -> str:
    """A finding's message, and the details that it does not give itself, as one paragraph."""
    if phrases.mentions(finding.message, phrases.estimate(report, finding)):
        finding = replace(finding, estimate=None)
    if _names(finding.message, phrases.extent(report.data, finding.rows)):
        finding = replace(finding, rows=())
    facts = [f"{name}: {text.rstrip('.')}." for name, text in details(report, finding)]
    return " ".join([finding.message, *facts])


def _names(text: str, places: str) -> bool:
    """Whether a text names just these places: "line 14" does not name "line 1"."""
    return re.search(rf"{re.escape(places)}(?![\d–]|, \d)", text, re.IGNORECASE) is not None


def references(report: Report) -> list[str]:
    papers = {entry(finding.check).paper for finding in applied(report)}
    return [f"{paper}. {rest}" for paper, rest in BIBLIOGRAPHY.items() if paper in papers]


def provenance(report: Report) -> list[tuple[str, str]]:
    """What is needed to repeat a report, beside its assumptions."""
    options = "; ".join(f"{key} = {value}" for key, value in report.options.items())
    facts = [("Program", f"Duhem {version()}, {report.kind}"), ("Options", options or "none")]
    if report.data is not None and (columns := _columns_as_read(report.data)):
        facts.append(("Columns read as", columns))
    return facts + [(f"SHA-256 of {name}", digest) for name, digest in report.inputs.items()]


def _columns_as_read(data: Dataset) -> str:
    """Headers that are already in the native form need no telling."""
    read = (f"{header} = {meaning}" for _, header, meaning in data.columns if header != meaning)
    return "; ".join(dict.fromkeys(read))
