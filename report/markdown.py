"""A report's words and tables as GitHub-flavoured Markdown."""

import re

from tabulate import tabulate

from . import contents, phrases
from .contents import Contents, Listing, blocks
from .figure import Table

MARKUP = re.compile(r"[\\`*_\[\]<>|$&~#]")
LIST_MARKER = re.compile(r"^(\d*)([-+.)=])(?= |$)")


def render(report: Contents) -> str:
    parts = [
        f"# {contents.TITLES[report.kind]}",
        _paragraph(contents.about(report)),
        f"**Verdict: {contents.headline(report)}.** {escape(contents.reason(report))}",
        *(_list(item) if isinstance(item, Listing) else _table(item) for item in blocks(report)),
    ]
    return "\n\n".join(parts) + "\n"


def escape(text: str) -> str:
    return MARKUP.sub(r"\\\g<0>", " ".join(phrases.printable(text).split()))


def _paragraph(text: str) -> str:
    return LIST_MARKER.sub(r"\1\\\2", escape(text))


def _list(listing: Listing) -> str:
    lines = [
        f"- **{escape(label)}:** {escape(text)}" if label else f"- {_paragraph(text)}"
        for label, text in listing.rows
    ]
    return "\n".join([f"## {listing.title}", "", *lines])


def _table(table: Table) -> str:
    body = tabulate(
        [[escape(phrases.cell(value)) for value in row] for row in table.rows],
        [escape(header) for header in table.headers],
        tablefmt="pipe",
        disable_numparse=True,
        colalign=["right" if numeric else "left" for numeric in table.is_numeric],
    )
    return f"## {escape(table.title)}\n\n{body}\n\n{_paragraph(table.caption)}".rstrip()
