"""Finding the table in the rows of a text file or a sheet: titles, header, data and footnotes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from ...errors import InputError
from ..source import require_shape
from ..units import TEMPERATURE_IN_TEXT, plain
from .headers import OF_NEIGHBOUR, is_qualifier, is_unit, qualifiers, understand
from .hysteresis import branch_named
from .numbers import MISSING, is_number
from .preamble import is_key
from .table import IGNORE, Meaning, NotADataFile, RawColumn, RawTable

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
    def words(self) -> list[str]:
        return [plain(cell).casefold() for cell in self.filled]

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
    header_rows = [row.words for row in rows[start:end]]
    below = [row for row in rows[end:] if is_number(row.cells[0]) or row.words not in header_rows]
    below, sections = _sections(rows[:start], below, headers)
    body = _body(name, below, notes)
    for row in body:
        if not row.numbers() and known_headers(row.cells) >= min(3, max(2, len(headers))):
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
    columns += _section_columns(name, lines, sections)
    return RawTable(name, tuple(columns), lines, metadata, tuple(titles), tuple(notes))


def known_headers(cells: Sequence[str]) -> int:
    """How many of these cells are headers with a meaning."""
    meanings = (understand(cell) for cell in cells if cell and not cell.endswith(":"))
    return sum(
        each.quantity not in (IGNORE, OF_NEIGHBOUR, "adsorbent")
        and bool(each.unit or not (each.assumed and each.temperature))
        for each in meanings
    )


def _sections(
    above: Sequence[Row], rows: Sequence[Row], headers: Sequence[str]
) -> tuple[list[Row], dict[int, dict[str, str]]]:
    """The rows without titles such as "Desorption data" or "CO2 at 273 K", and what those say of
    each line. A title gives only what no header does.

    BELSORP ends each branch with a point number 0 that is all zeros.
    """
    is_numbered = bool(headers) and headers[0].lower() in ("no", "no.")
    given = {understand(header).quantity for header in headers} - {"branch"}
    titles = [_title(row) for row in rows]
    changing = {quantity for title in titles for quantity in title} - given
    said = {key: text for row in above for key, text in _title(row).items() if key in changing}
    said["branch"] = "adsorption"
    kept, sections = [], {}
    for row, title in zip(rows, titles, strict=True):
        if title:
            own = {key: text for key, text in title.items() if key in changing}
            said = said | {"branch": "adsorption"} | own
        elif not (is_numbered and set(row.filled) == {"0"}):
            kept.append(row)
            sections[row.line] = said
    return kept, sections


def _title(row: Row) -> dict[str, str]:
    """What a short row that names only a branch, a gas or a temperature says, by quantity."""
    if is_number(row.cells[0]) or len(row.filled) > 2 or row.numbers():
        return {}
    text = " ".join(row.filled).lstrip("# ")
    if branch := branch_named(text) or branch_named(row.cells[0]):
        return {"branch": branch}
    return qualifiers(text) if len(row.filled) == 1 and text.lower() not in MISSING else {}


def _section_columns(
    name: str, lines: Sequence[int], sections: Mapping[int, Mapping[str, str]]
) -> Iterator[RawColumn]:
    """A column for each thing that the titles between the rows say."""
    for quantity, usual in (("branch", "adsorption"), ("T", ""), ("adsorbate", "")):
        cells = [sections[line].get(quantity, "") for line in lines]
        if set(cells) == {usual}:
            continue
        if "" in cells:
            raise InputError(
                f"{name}, line {lines[0]}: later rows have a title with "
                f"{next(filter(None, cells))!r}, and these have none. Give them one too."
            )
        yield RawColumn(
            quantity, cells, None if quantity == "adsorbate" else Meaning(quantity), True
        )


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
        return _grouped(rows, index) or _under_labels(rows, *_with_second_row(rows, index))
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
        return _grouped(rows, first - 1) or _with_second_row(rows, first - 1)
    while first and not rows[first - 1].is_comment and _is_like(rows[first - 1], rows[first]):
        first -= 1  # a first row with a gap or a slip is no title
    return first, [], first


def _is_like(row: Row, below: Row) -> bool:
    is_pair = re.search("[:=]", row.cells[0]) or is_key(row.cells[0])
    return len(row.cells) == len(below.cells) and row.numbers() > 0 and not is_pair


def _grouped(rows: Sequence[Row], index: int) -> tuple[int, list[str], int] | None:
    """A header of two rows, with "Loading (mmol/g)" spanning "CO2" and "N2", or temperatures."""
    for top in (index, index - 1):
        if not 0 <= top < len(rows) - 1 or rows[top].is_comment or rows[top + 1].numbers():
            continue
        headers, group = [], ""
        for upper, lower in zip_longest(rows[top].cells, rows[top + 1].cells, fillvalue=""):
            group = upper or group
            headers.append(f"{lower} {group}" if is_qualifier(lower) else lower or upper)
        if known_headers(headers) > known_headers(rows[index].cells):
            return top, headers, top + 2
    return None


def _under_labels(
    rows: Sequence[Row], start: int, headers: list[str], end: int
) -> tuple[int, list[str], int]:
    """A row in which "CO2" or "273 K" spans each isotherm's columns.

    It stands above the header, or below the units, as Origin's comments do.
    """
    above, below = (
        [cell for cell in row.filled if cell != "Comments"]
        for row in (rows[start - 1], rows[min(end, len(rows) - 1)])
    )
    is_title = end < len(rows) and len(rows[end].filled) == 1 and rows[end].cells[0]
    if start and len(above) > 1 and all(map(is_qualifier, above)):
        start, labels = start - 1, rows[start - 1].cells
    elif end < len(rows) and below and not is_title and all(map(is_qualifier, below)):
        end, labels = end + 1, rows[end].cells
    else:
        return start, headers, end
    label = ""
    for index, cell in enumerate([*labels, *[""] * len(headers)][: len(headers)]):
        label = cell if is_qualifier(cell) else label
        if label and understand(headers[index]).quantity == "n":
            name = re.split(r"(?=[ \[(/])", headers[index], maxsplit=1)
            forms = (f"{label} {headers[index]}", " ".join([name[0], label, *name[1:]]))
            headers[index] = next((f for f in forms if understand(f).quantity == "n"), forms[0])
    return start, headers, end


def _is_second_row(row: Row) -> bool:
    """Whether a row holds the units of the headers above it."""
    return not row.numbers() and any(is_unit(cell) for cell in row.filled if cell not in MISSING)


def _with_second_row(rows: Sequence[Row], index: int) -> tuple[int, list[str], int]:
    headers = [" ".join(cell.split()) for cell in rows[index].cells]
    if index + 1 == len(rows) or not _is_second_row(rows[index + 1]):
        return index, headers, index + 1
    for position, unit in enumerate(rows[index + 1].cells[: len(headers)]):
        own = understand(headers[position]).unit
        is_repeated = own == unit.strip("[]()") or (unit == "%" and "%" in own)
        if unit.lower() not in MISSING and not is_repeated:
            headers[position] += f" {unit}" if unit[0] in "[(" else f" [{unit}]"
    return index, headers, index + 2


def _preamble(name: str, rows: Sequence[Row]) -> tuple[dict[str, str], list[str], list[str]]:
    """The "key: value" lines above the header, its other lines, and the notes that it carries."""
    metadata: dict[str, str] = {}
    titles, notes = [], []
    for row, (key, value) in ((each, pair) for each in rows for pair in _pairs(each)):
        if not key:
            titles.append(value)
        elif key == "note":
            notes.append(value)
        elif metadata.setdefault(key, value) != value:
            if understand(key) not in (Meaning(), Meaning("adsorbate", assumed=True)):
                raise InputError(f"{name}, line {row.line}: {key!r} is given twice. Keep one.")
            metadata[key] += f" {value}"
    return metadata, titles, notes


def _pairs(row: Row) -> Iterator[tuple[str, str]]:
    """An instrument's report has several keys in a row."""
    cells = row.filled
    first, *others = re.split(r"[,;] *(?=[^,;:=]+[:=])", cells[0])
    keys = [re.split("[:=]", part.lstrip("# "))[0].strip() for part in (first, *others)]
    if others and all(map(is_key, keys)):  # "# gas: CO2, T: 298 K"
        cells = [first, *others, *cells[1:]]
    starts = [0]
    for at, cell in enumerate(cells[1:], 1):
        has_value = at > starts[-1] + 1 or re.search("[:=].", cells[starts[-1]])
        if cell.endswith(":") or (has_value and is_key(re.split("[:=]", cell)[0].strip())):
            starts.append(at)
    for start, end in zip(starts, [*starts[1:], len(cells)], strict=True):
        yield _key_and_value(Row(row.line, cells[start:end]))


def _key_and_value(row: Row) -> tuple[str, str]:
    first, *rest = (" ".join(cell.split()) for cell in row.filled)
    first = first.lstrip("# ").replace("：", ":")
    if pair := _PAIR.fullmatch(first):
        glue = ", " if pair[2] and not is_number(pair[2]) else " "
        return pair[1], glue.join([pair[2], *rest]).strip()
    key, _, value = first.partition(" ")
    if row.is_comment and not rest and is_key(key) and (is_unit(value) or is_number(value)):
        return key, value  # "#temperature 298"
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
            _check_comment(name, row, notes, is_between=body[0].line < row.line < body[-1].line)
    return body


def _is_footnote(row: Row) -> bool:
    first = plain(row.filled[0])
    if _SUMMARY.fullmatch(first):
        return True
    return not row.numbers() and not any(re.match(r"[-+<>~]?\.?\d", cell) for cell in row.filled)


def _check_comment(name: str, row: Row, notes: list[str], *, is_between: bool) -> None:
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
    elif is_between and re.search(r"\w", row.cells[0]):
        notes.append(
            f"Line {row.line} is a comment, and is not used. If another adsorbent or gas starts "
            "there, name it in a column."
        )
