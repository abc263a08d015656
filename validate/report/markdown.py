"""A report's words and tables as GitHub-flavoured Markdown."""

import re
from collections.abc import Iterable

from tabulate import tabulate

from . import outline, phrases
from .catalogue import entry
from .columns import is_numeric
from .figure import Table
from .report import Report
from .rows import data_tables

MARKUP = re.compile(r"[\\`*_\[\]<>|$&~#]")
LIST_MARKER = re.compile(r"^(\d*)([-+.)=])(?= |$)")


def render(report: Report) -> str:
    tables = [outline.tests_table(report), *outline.tables(report)]
    found = [
        (entry(f.check).title, outline.explanation(report, f)) for f in outline.applied(report)
    ]
    skipped = [(entry(item.check).title, item.message) for item in outline.not_applied(report)]
    blocks = [
        f"# {phrases.TITLES[report.kind]}",
        _paragraph(outline.about(report)),
        f"**Verdict: {phrases.headline(report)}.** {escape(outline.reason(report))}",
        _list("What to do next", map(_paragraph, outline.next_steps(report))),
        *map(_table, tables),
        _list("Findings", map(_labelled, found)),
        _list("Not applicable", map(_labelled, skipped)),
        *map(_table, data_tables(report)),
        _list("References", map(_paragraph, outline.references(report))),
        _list("Assumptions", map(_paragraph, report.notes)),
        _list("To repeat this report", map(_labelled, outline.provenance(report))),
    ]
    return "\n\n".join(block for block in blocks if block) + "\n"


def escape(text: str) -> str:
    return MARKUP.sub(r"\\\g<0>", " ".join(phrases.printable(text).split()))


def _paragraph(text: str) -> str:
    return LIST_MARKER.sub(r"\1\\\2", escape(text))


def _labelled(item: tuple[str, str]) -> str:
    return f"**{escape(item[0])}:** {escape(item[1])}"


def _list(title: str, items: Iterable[str]) -> str:
    lines = "\n".join(f"- {item}" for item in items)
    return f"## {title}\n\n{lines}" if lines else ""


def _table(table: Table) -> str:
    if not table.rows:
        return ""
    body = tabulate(
        [[escape(phrases.cell(value)) for value in row] for row in table.rows],
        [escape(header) for header in table.headers],
        tablefmt="pipe",
        disable_numparse=True,
        colalign=["right" if numeric else "left" for numeric in is_numeric(table)],
    )
    return f"## {escape(table.title)}\n\n{body}\n\n{_paragraph(table.caption)}".rstrip()
