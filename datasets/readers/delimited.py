"""CSV, TSV and tables set out with spaces or bars."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...errors import InputError
from ..source import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, require_within
from .grid import HEADER_SEARCH, Row, find_table, known_headers
from .headers import is_unit
from .numbers import is_number
from .table import RawTable

SPACES = " "
DELIMITERS = (",", "\t", ";", "|", SPACES)
# The score of a line that a delimiter splits into text: it decides only if no row has numbers.
SPLIT_SCORE = 1e-3
# A word with any unit in brackets after it, or a quoted text.
_SPACED_CELL = re.compile(r'"([^"]*)"|((?:[^\s\[(]|\[[^\]]*\]|\([^)]*\))+(?: [\[(][^\])]*[\])]+)?)')
_LISTED_COLUMN = re.compile(r"col(?:umn)? ?(\d+) ?[:=] ?(.+)", re.IGNORECASE)
# A header behind # is among this many last comments.
COMMENTED_HEADER = 3


def delimited_table(name: str, rows: Sequence[Row], delimiter: str) -> RawTable:
    """The table among rows that were split at `delimiter`."""
    table = find_table(name, rows)
    if delimiter == SPACES:
        for row, cell in enumerate([c for c in table.columns if not c.is_constant][-1].cells):
            if not cell:
                problem = (
                    "a value is missing, and spaces do not show which. Write n/a in its place."
                )
                raise table.error(problem, row)
    return replace(table, decimal_comma=delimiter == ";")


def split_rows(name: str, text: str) -> tuple[list[Row], str]:
    """The rows of a text that are not empty, and the delimiter."""
    require_within(name, text.count("\n"), MAX_ROWS + HEADER_SEARCH, "rows")
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0]):
        delimiter, lines[0] = declared[1], ""
    else:
        delimiter = max(DELIMITERS, key=lambda sign: _score(lines[:HEADER_SEARCH], sign))
    if delimiter == SPACES:  # MATLAB's comments
        lines = ["#" + line[1:] if line.startswith("%") else line for line in lines]
    else:
        require_within(name, text.count(delimiter), MAX_CELLS, "cells")
    rows = []
    for row in _rows(name, lines, delimiter):
        require_within(name, len(row.cells), MAX_COLUMNS, "columns")
        if any(row.cells):
            rows.append(row)
    return _uncomment_header(rows, delimiter), delimiter


def _score(lines: Sequence[str], delimiter: str) -> float:
    """How many characters a delimiter leaves inside numbers, in rows of several numbers."""
    score = 0.0
    for line in lines:
        cells = _cells(line[:MAX_COLUMNS], delimiter)
        numbers = [cell for cell in cells if is_number(cell)]
        is_sentence = delimiter == SPACES and 2 * len(numbers) <= len(cells)
        if len(numbers) > 1 and not is_sentence and not line.startswith("#"):
            score += sum(map(len, numbers))
        elif len(cells) > 1 and delimiter != SPACES:
            score += SPLIT_SCORE
    return score


def _cells(line: str, delimiter: str) -> list[str]:
    """The cells of one line, taken alone."""
    if delimiter == SPACES:
        return _spaced(line)
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter), [])]
    except csv.Error:
        return []


def _spaced(line: str) -> list[str]:
    words = line.split()
    if all(map(is_number, words)) or len(line) > 10 * MAX_COLUMNS:
        return words
    aligned = re.split(r"\s{2,}", line.strip())
    if len(aligned) > 1 and not any(map(is_number, words)):
        return aligned
    return [quoted or word for quoted, word in _SPACED_CELL.findall(line)]


def _rows(name: str, lines: Sequence[str], delimiter: str) -> Iterator[Row]:
    """A comment is one cell, whatever commas and quotation marks it holds."""
    comments = {}
    for number, line in enumerate(lines, 1):
        if line.lstrip().startswith("#") and Row(number, [line.strip()]).is_comment:
            comments[number] = [line.strip().rstrip(delimiter + " ")]
    if delimiter == SPACES:
        yield from (Row(n, comments.get(n) or _spaced(line)) for n, line in enumerate(lines, 1))
        return
    feed = ("\n" if n in comments else line + "\n" for n, line in enumerate(lines, 1))
    reader = csv.reader(feed, delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number and _swallows_rows(cells, delimiter):
                raise csv.Error
            yield Row(number, comments.get(number) or [cell.strip() for cell in cells])
            number = reader.line_num + 1
    except csv.Error:
        problem = "a quotation mark is not closed, or a cell is far too long."
        raise InputError(f"{name}, line {number}: {problem}") from None


def _swallows_rows(cells: Sequence[str], delimiter: str) -> bool:
    inner = (line for cell in cells for line in cell.split("\n")[1:])
    return any(sum(map(is_number, line.split(delimiter))) > 1 for line in inner)


def _uncomment_header(rows: list[Row], delimiter: str) -> list[Row]:
    """NumPy and gnuplot put the header, and its units, in the last comments above the numbers."""
    first = next((index for index, row in enumerate(rows) if not row.is_comment), 0)
    if not first or rows[first].numbers() < 2:
        return rows
    width = len(rows[first].cells)
    texts = {
        at: rows[at].cells[0].lstrip("# ") for at in range(first) if rows[at].cells[0].strip("#-= ")
    }
    listed = {at: found for at, text in texts.items() if (found := _LISTED_COLUMN.fullmatch(text))}
    if [found[1] for found in listed.values()] == [str(n + 1) for n in range(width)]:
        header = Row(rows[first - 1].line, [found[2] for found in listed.values()])
        return [row for at, row in enumerate(rows[:first]) if at not in listed] + [
            header,
            *rows[first:],
        ]
    split = {}
    for at in list(texts)[: -COMMENTED_HEADER - 1 : -1]:
        ways = [_cells(texts[at], sign) for sign in (delimiter, *DELIMITERS)]
        ways.append(re.split(r"(?<=[\])]) +(?=\w)", texts[at]))
        fitting = [cells for cells in ways if len(cells) == width and not cells[0].endswith(":")]
        cells = max(fitting, key=known_headers, default=[])
        split[at] = Row(rows[at].line, cells)
        if known_headers(cells) and not all(map(is_unit, cells)):
            units = [row for row in split.values() if row.cells and all(map(is_unit, row.cells))]
            kept = [row for index, row in enumerate(rows[:first]) if index != at]
            return [*kept, split[at], *units[:1], *rows[first:]]
    return rows
