"""A report's words and tables as LaTeX, to be input in a paper's supporting information."""

import textwrap
from collections.abc import Iterable

from . import outline, phrases
from .catalogue import entry
from .columns import is_numeric
from .figure import Table
from .latex_text import escape
from .report import Report
from .rows import data_table

PREAMBLE = r"% Input this file in a document that has \usepackage{booktabs,longtable}."
# Letters of a table's small type that fit across a standard article, and between two columns.
LINE_LETTERS, GAP_LETTERS = 80, 3
# No column of words is squeezed below this.
NARROWEST_COLUMN = 10
# A longer word, such as a file's name or hash, may be broken anywhere.
LONGEST_WORD = 24


def render(report: Report) -> str:
    tables = [outline.tests_table(report), *outline.tables(report)]
    found = [
        (entry(f.check).title, outline.explanation(report, f)) for f in outline.applied(report)
    ]
    skipped = [(entry(item.check).title, item.message) for item in outline.not_applied(report)]
    blocks = [
        PREAMBLE + "\n" + r"\begingroup\sloppy",
        rf"\subsection*{{{phrases.TITLES[report.kind]}}}" + "\n" + _words(outline.about(report)),
        rf"\paragraph*{{Verdict: {phrases.headline(report)}.}} {_words(outline.reason(report))}",
        _list("What to do next", map(_words, outline.next_steps(report))),
        *map(_table, tables),
        _list("Findings", map(_labelled, found)),
        _list("Not applicable", map(_labelled, skipped)),
        _table(data_table(report)),
        _list("References", map(_words, outline.references(report))),
        _list("Assumptions", map(_words, report.notes)),
        _list("To repeat this report", map(_labelled, outline.provenance(report))),
        r"\endgroup",
    ]
    return "\n\n".join(block for block in blocks if block) + "\n"


def _words(text: str, longest: int = LONGEST_WORD) -> str:
    def breakable(word: str) -> str:
        pieces = textwrap.wrap(word, 4, break_on_hyphens=False) if len(word) > longest else [word]
        return r"\allowbreak{}".join(map(escape, pieces))

    return " ".join(map(breakable, text.split()))


def _labelled(item: tuple[str, str]) -> str:
    return rf"\textbf{{{_words(item[0])}:}} {_words(item[1])}"


def _list(title: str, items: Iterable[str]) -> str:
    lines = [rf"  \item {item}" for item in items]
    block = [rf"\subsubsection*{{{title}}}", r"\begin{itemize}", *lines, r"\end{itemize}"]
    return "\n".join(block) if lines else ""


def _table(table: Table | None) -> str:
    if table is None or not table.rows:
        return ""
    rows = [[phrases.cell(value) for value in row] for row in table.rows]
    numeric = is_numeric(table)
    widths = _widths(table, rows)

    def stacked(header: str, column: int) -> str:
        lines = textwrap.wrap(header, widths[column], break_long_words=False)
        joined = r"\\".join(map(escape, lines))
        return rf"\shortstack[r]{{{joined}}}" if len(lines) > 1 else joined

    headers = [
        stacked(header, column) if numeric[column] else _words(header, widths[column])
        for column, header in enumerate(table.headers)
    ]
    kinds = [
        "r" if is_number else f"p{{{(width + 1) / LINE_LETTERS:.2f}\\linewidth}}"
        for is_number, width in zip(numeric, widths, strict=True)
    ]
    caption = _words(f"{table.title}. {table.caption}")
    return "\n".join(
        [
            r"\begingroup\footnotesize\setlength{\tabcolsep}{4pt}",
            rf"\begin{{longtable}}{{{''.join(kinds)}}}",
            rf"\caption{{{caption}}} \\",
            rf"\toprule {_row(headers, numeric)} \midrule \endfirsthead",
            rf"\toprule {_row(headers, numeric)} \midrule \endhead",
            r"\bottomrule \endfoot",
            *(_row(map(_cell, row, numeric, widths), numeric) for row in rows),
            r"\end{longtable}",
            r"\endgroup",
        ]
    )


def _widths(table: Table, rows: list[list[str]]) -> list[int]:
    """In letters. Headers wrap between words; the widest columns of words give way."""
    widths = [
        max(1, *map(len, [*cells, *header.split()]))
        for header, *cells in zip(table.headers, *rows, strict=True)
    ]
    wordy = [column for column, numeric in enumerate(is_numeric(table)) if not numeric]
    while wordy and sum(widths) + GAP_LETTERS * len(widths) > LINE_LETTERS:
        widest = max(wordy, key=lambda column: widths[column])
        if widths[widest] <= NARROWEST_COLUMN:
            break
        widths[widest] -= 1
    return widths


def _cell(text: str, is_number: bool, width: int) -> str:
    return escape(phrases.with_minus_signs(text)) if is_number else _words(text, width)


def _row(cells: Iterable[str], numeric: list[bool]) -> str:
    ragged = [
        cell if is_number else rf"\raggedright {cell}"
        for cell, is_number in zip(cells, numeric, strict=True)
    ]
    return " & ".join(ragged) + r" \tabularnewline"
