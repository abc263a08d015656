"""A report for a terminal."""

import shutil
import textwrap
from collections.abc import Iterable
from dataclasses import replace

from tabulate import tabulate

from . import contents, phrases
from .catalogue import entry
from .contents import Contents
from .figure import Table
from .finding import Finding

# Prose is hard to read on lines outside this range, whatever the terminal allows.
NARROWEST, WIDEST = 60, 110
TITLE_WIDTH = 14
# A column of prose is never squeezed below this; the table overflows the terminal instead.
NARROWEST_COLUMN = 24
GAP = 2
# Beside a verdict, a longer table shows only its first rows. The other forms have them all.
LONG_TABLE, FIRST_ROWS = 12, 6


def render(report: Contents) -> str:
    """The verdict and summary stand first and again last, since a terminal shows only the end."""
    width = min(max(shutil.get_terminal_size().columns, NARROWEST), WIDEST)
    skipped = [
        f"{entry(item.check).title}: {item.message}" for item in contents.not_applied(report)
    ]
    findings = [_findings(report, width)]
    is_judgement = report.kind in contents.JUDGEMENTS
    tables = [
        table_text(_abridged(table) if is_judgement else table, width)
        for table in contents.tables(report)
    ]
    verdict = f"Verdict: {contents.headline(report).upper()}"
    blocks = [
        f"{contents.TITLES[report.kind]}\n{_wrap(contents.about(report), width)}",
        f"{verdict}\n{_wrap(contents.reason(report), width)}",
        _list(contents.CAUTIONS, report.cautions, width),
        _list("What to do next", contents.next_steps(report), width),
        *(findings + tables if is_judgement else tables + findings),
        _list("Not applicable", skipped, width),
        _list("Assumptions", contents.assumptions(report), width),
        _wrap(f"{verdict}. {report.summary}", width),
    ]
    return phrases.printable("\n\n".join(block for block in blocks if block))


def table_text(table: Table, width: int = WIDEST) -> str:
    """A table under its title, with the widest columns wrapped until it fits."""
    rows = [[phrases.printable(phrases.cell(value)) for value in row] for row in table.rows]
    headers = [phrases.printable(header) for header in table.headers]
    widths = [max(map(len, column)) for column in zip(headers, *rows, strict=True)]
    # tabulate pads each header by the gap as well.
    while sum(widths) + 2 * GAP * len(widths) > width and max(widths) > NARROWEST_COLUMN:
        widths[widths.index(max(widths))] -= 1
    wrapped = [list(map(_wrap, row, widths)) for row in (headers, *rows)]
    align = ["right" if numeric else "left" for numeric in table.is_numeric]
    body = tabulate(
        wrapped[1:], wrapped[0], disable_numparse=True, colalign=align if rows else None
    )
    return "\n".join(part for part in (table.title, body, _wrap(table.caption, width)) if part)


def _abridged(table: Table) -> Table:
    if len(table.rows) <= LONG_TABLE:
        return table
    rest = f"{len(table.rows) - FIRST_ROWS} more rows are in the full report: -o report.html."
    return replace(table, rows=table.rows[:FIRST_ROWS], caption=f"{rest} {table.caption}")


def _wrap(text: str, width: int, bullet: str = "") -> str:
    return textwrap.fill(
        phrases.printable(text),
        max(width, 1),
        initial_indent=bullet,
        subsequent_indent=" " * len(bullet),
        break_on_hyphens=False,
        break_long_words=False,
    )


def _list(title: str, items: Iterable[str], width: int) -> str:
    lines = [_wrap(item, width, "  - ") for item in items]
    return "\n".join([title, *lines]) if lines else ""


def _findings(report: Contents, width: int) -> str:
    findings = contents.applied(report)
    if not findings:
        return ""
    outcomes = [_outcome(report, finding) for finding in findings]
    outcome_width = max(len(line) for text in [*outcomes, "Verdict  "] for line in text.split("\n"))
    room = width - TITLE_WIDTH - outcome_width - 2 * GAP
    rows = [
        (
            _wrap(entry(finding.check).title, TITLE_WIDTH),
            outcome,
            _wrap(_explanation(report, finding), room),
        )
        for finding, outcome in zip(findings, outcomes, strict=True)
    ]
    return tabulate(rows, ("Test", "Verdict", "Finding"), disable_numparse=True)


def _explanation(report: Contents, finding: Finding) -> str:
    """To stay short, a terminal leaves out the estimate and the rows of a test that passed."""
    if finding.verdict == "pass":
        finding = replace(finding, estimate=None, rows=())
    return contents.explanation(report, finding)


def _outcome(report: Contents, finding: Finding) -> str:
    lines = [finding.verdict.upper() if finding.verdict == "fail" else finding.verdict]
    if value := contents.statistic(report, finding.statistic):
        limit = contents.statistic(report, finding.threshold)
        lines += [value, f"limit {limit}"] if limit else [value]
    return "\n".join(lines)
