"""Finding the table in the rows of a text file or a sheet: titles, header, data and footnotes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from ...eos.substances import identify
from ...errors import InputError
from ..source import require_shape
from ..units import TEMPERATURE_IN_TEXT, plain
from .headers import is_unit, understand
from .numbers import MISSING, is_number
from .table import IGNORE, NotADataFile, RawColumn, RawTable

# Rows in which the header must lie. Instruments' reports have preambles of about a hundred.
HEADER_SEARCH = 500

_PAIR = re.compile(r"([^:=]{1,80}?) ?[:=] ?(.*)")
_RULE = re.compile(r"[-:=_ ]*")
_SUMMARY = re.compile(r"(total|sum|mean|average|std\.? ?dev\.?):?", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Row:
    """The trimmed cells of one line."""

    line: int
    cells: Sequence[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def is_comment(self) -> bool:
        first = self.cells[0]
        return first.startswith("#") and not re.match(r"#(N/A|[A-Z/0]+[!?])|#$", first)

    def numbers(self) -> int:
        return sum(map(is_number, self.cells))


def find_table(name: str, rows: Sequence[Row]) -> RawTable:
    """The table among the rows of a file."""
    rows = [row for row in rows if not _RULE.fullmatch("".join(row.cells))]
    start, headers, end = _header(name, rows)
    metadata, titles, notes = _preamble(name, rows[:start])
    header_rows = [row.filled for row in rows[start:end]]
    body = _body(name, [row for row in rows[end:] if row.filled not in header_rows], notes)
    for row in body:
        if not row.numbers() and known_headers(row.cells) > 2:
            raise InputError(
                f"{name}, line {row.line}: a second table starts here, under other headers. "
                "Put it in a file or a sheet of its own."
            )
    width = max(len(headers), *(len(row.cells) for row in body))
    require_shape(name, len(body), width)
    for row in body:
        if headers and any(map(is_number, row.cells[len(headers) :])):
            raise InputError(
                f"{name}, line {row.line}: there are more values than the {len(headers)} headers. "
                "Look for a stray separator, or for a decimal comma in a comma-separated file."
            )
    columns: list[RawColumn] = []
    for index in range(width):
        cells = [row.cells[index] if index < len(row.cells) else "" for row in body]
        header = headers[index] if index < len(headers) else ""
        if header or any(cells):
            columns.append(RawColumn(header or f"column {len(columns) + 1}", cells))
    lines = [row.line for row in body]
    return RawTable(name, tuple(columns), lines, metadata, tuple(titles), tuple(notes))


def known_headers(cells: Sequence[str]) -> int:
    """How many of these cells are headers with a meaning."""
    return sum(understand(cell).quantity != IGNORE for cell in cells if cell)


def _header(name: str, rows: Sequence[Row]) -> tuple[int, list[str], int]:
    """The first row of the header, its texts, and the first row after it."""
    candidates: list[tuple[int, int]] = []
    first_numbers = None
    for index, row in enumerate(rows[:HEADER_SEARCH]):
        if row.is_comment:
            continue
        if row.numbers() >= min(2, len(row.filled)):
            if candidates:
                break
            first_numbers = index if first_numbers is None else first_numbers
        elif not row.numbers() and (known := known_headers(row.cells)) >= 2:
            candidates.append((known, index))
    if candidates:
        index = max(candidates)[1]
        return _grouped(rows, index) or _with_second_row(rows, index)
    if first_numbers is None:
        raise NotADataFile(f"{name} holds no table of measurements.")
    return _unknown_header(rows, first_numbers)


def _unknown_header(rows: Sequence[Row], first: int) -> tuple[int, list[str], int]:
    """Where no header has a meaning, the text just above the first numbers, if there is any."""
    above = [
        index
        for index in (first - 2, first - 1)
        if index >= 0 and not rows[index].is_comment and not rows[index].numbers()
    ]
    if len(above) == 2 and _is_second_row(rows[first - 1]):
        return _with_second_row(rows, first - 2)
    if first - 1 in above and 2 * len(rows[first - 1].filled) > len(rows[first].filled):
        return _with_second_row(rows, first - 1)
    return first, [], first


def _grouped(rows: Sequence[Row], index: int) -> tuple[int, list[str], int] | None:
    """A header of two rows, with "Loading (mmol/g)" spanning "CO2" and "N2"."""
    for top in (index, index - 1):
        if not 0 <= top < len(rows) - 1 or rows[top].is_comment or rows[top + 1].numbers():
            continue
        headers, group = [], ""
        for upper, lower in zip_longest(rows[top].cells, rows[top + 1].cells, fillvalue=""):
            group = upper or group
            headers.append(f"{lower} {group}" if identify(lower) else lower or upper)
        if known_headers(headers) > known_headers(rows[index].cells):
            return top, headers, top + 2
    return None


def _is_second_row(row: Row) -> bool:
    """Whether a row holds the units of the headers above it."""
    return not row.numbers() and any(is_unit(cell) for cell in row.filled if cell not in MISSING)


def _with_second_row(rows: Sequence[Row], index: int) -> tuple[int, list[str], int]:
    headers = [" ".join(cell.split()) for cell in rows[index].cells]
    if index + 1 == len(rows) or not _is_second_row(rows[index + 1]):
        return index, headers, index + 1
    for position, unit in enumerate(rows[index + 1].cells[: len(headers)]):
        if unit.lower() not in MISSING and understand(headers[position]).unit != unit.strip("[]()"):
            headers[position] += f" {unit}" if unit[0] in "[(" else f" [{unit}]"
    return index, headers, index + 2


def _preamble(name: str, rows: Sequence[Row]) -> tuple[dict[str, str], list[str], list[str]]:
    """The "key: value" lines above the header, its other lines, and the notes that it carries."""
    metadata: dict[str, str] = {}
    titles, notes = [], []
    for row in rows:
        key, value = _key_and_value(row)
        if not key:
            titles.append(value)
        elif key == "note":
            notes.append(value)
        elif metadata.setdefault(key, value) != value:
            if understand(key).quantity != IGNORE:
                raise InputError(f"{name}, line {row.line}: {key!r} is given twice. Keep one.")
            metadata[key] += f" {value}"
    return metadata, titles, notes


def _key_and_value(row: Row) -> tuple[str, str]:
    first, *rest = (" ".join(cell.split()) for cell in row.filled)
    first = first.lstrip("# ")
    if pair := _PAIR.fullmatch(first):
        glue = ", " if pair[2] and not is_number(pair[2]) else " "
        return pair[1], glue.join([pair[2], *rest]).strip()
    return (first, " ".join(rest)) if rest else ("", first)


def _body(name: str, rows: Sequence[Row], notes: list[str]) -> list[Row]:
    """The rows of data, without comments and footnotes."""
    body = [row for row in rows if not row.is_comment]
    while body and _is_footnote(body[-1]):
        row = body.pop()
        notes.append(f"Line {row.line} ({row.filled[0][:40]!r}) is not a measurement: left out.")
    if not body:
        raise InputError(f"{name} has a header but no rows of numbers.")
    for row in rows:
        if row.is_comment:
            _check_comment(name, row, notes)
    return body


def _is_footnote(row: Row) -> bool:
    first = plain(row.filled[0])
    if _SUMMARY.fullmatch(first):
        return True
    return not row.numbers() and not any(re.match(r"[-+<>~]?\.?\d", cell) for cell in row.filled)


def _check_comment(name: str, row: Row, notes: list[str]) -> None:
    key, value = _key_and_value(row)
    if key and understand(key).quantity != IGNORE:
        raise InputError(
            f"{name}, line {row.line}: '{key}: {value}' stands below the header. Move it above, "
            "or use a column if it changes from row to row."
        )
    if re.match(r"# ?[-+.\d]", row.cells[0]):
        notes.append(f"Line {row.line} starts with # and is left out.")
    elif found := TEMPERATURE_IN_TEXT.search(plain(" ".join(row.filled))):
        notes.append(
            f"Line {row.line} is a comment: its {found[0]} is not used. If the temperature changes "
            "there, give it in a column."
        )
