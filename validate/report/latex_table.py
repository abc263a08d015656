"""A table as LaTeX that fits the page: words wrap, and too many columns go on in a further part."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from .columns import is_numeric
from .figure import Table
from .latex_text import escape, prose
from .phrases import cell

# Letters of a table's small type that fit across a standard article, and between two columns.
LINE, GAP = 74, 2
# No column of words is squeezed below this.
NARROWEST = 16


@dataclass
class Column:
    header: str
    cells: list[str]
    is_numeric: bool
    width: int

    @property
    def wraps(self) -> bool:
        return any(len(text) > self.width for text in self.cells)

    @property
    def kind(self) -> str:
        if self.wraps:
            return f"p{{{self.width / LINE:.2f}\\linewidth}}"
        return "r" if self.is_numeric else "l"

    def heading(self) -> str:
        lines = textwrap.wrap(self.header, self.width, break_long_words=False)
        stack = r"\\".join(map(escape, lines))
        side = "r" if self.is_numeric else "l"
        return rf"\shortstack[{side}]{{{stack}}}" if len(lines) > 1 else stack

    def body(self) -> list[str]:
        start = r"\raggedright " if self.wraps else ""
        return [start + prose(text, self.width) for text in self.cells]


def longtables(table: Table) -> str:
    first, *others = _parts(_columns(table))
    parts = [_longtable(first, f"{table.title}. {table.caption}")]
    parts += [_longtable(part, f"{table.title}, further columns.") for part in others]
    return "\n".join([r"\begingroup\footnotesize\setlength{\tabcolsep}{4pt}", *parts, r"\endgroup"])


def _columns(table: Table) -> list[Column]:
    """Headers wrap between words. In a table that is too wide, the widest words give way."""
    columns = []
    for header, numeric, *values in zip(table.headers, is_numeric(table), *table.rows, strict=True):
        cells = [cell(value) for value in values]
        columns.append(Column(header, cells, numeric, max(1, *map(len, cells + header.split()))))
    while _span(columns) > LINE:
        wordy = [item for item in columns if not item.is_numeric and item.width > NARROWEST]
        if not wordy:
            break
        max(wordy, key=lambda column: column.width).width -= 1
    return columns


def _span(columns: Iterable[Column]) -> int:
    return sum(column.width + GAP for column in columns)


def _parts(columns: Sequence[Column]) -> Iterator[list[Column]]:
    """Each part repeats the first column, which names the rows."""
    part = [columns[0]]
    for column in columns[1:]:
        if len(part) > 1 and _span([*part, column]) > LINE:
            yield part
            part = [columns[0]]
        part.append(column)
    yield part


def _longtable(columns: Sequence[Column], caption: str) -> str:
    head = rf"\toprule {_row(column.heading() for column in columns)} \midrule"
    lines = [
        rf"\begin{{longtable}}{{{''.join(column.kind for column in columns)}}}",
        rf"\caption{{{prose(caption)}}} \\",
        rf"{head} \endfirsthead",
        rf"{head} \endhead",
        r"\bottomrule \endfoot",
        *map(_row, zip(*(column.body() for column in columns), strict=True)),
        r"\end{longtable}",
    ]
    return "\n".join(lines)


def _row(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \tabularnewline"
