"""The exports of adsorption analysers.

Most are a table under lines of settings, and BELSORP's are read as they stand. The others have
their isotherm cut out here, as rows that keep their line numbers and their printed digits. An SMS
workbook is read by adsorption-file-parser.
"""

import io
import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from ...errors import InputError
from ..source import Source
from .grid import HEADER_SEARCH, Row, known_headers
from .headers import is_unit, qualifiers, understand
from .numbers import cell_text, is_number
from .table import Meaning, RawColumn, RawTable

_TABULAR = "isotherm tabular report"
_PRINTED = re.compile(rf"quantachrome|anton paar|{_TABULAR}", re.IGNORECASE)
# In a printed report, a value may run into the next key.
_SETTING = re.compile(
    r"(analysis (?:gas|adsorptive)|(?:analysis )?bath temp\.?|sample(?: id| weight| mass)?|operator"
    r"|instrument): *(.*?)(?=\s{2}|\t|filename:|date:|$)",
    re.IGNORECASE,
)
_TWO_SETTINGS = re.compile(r"^[^,;:\t\n]{1,80}: +\S.{0,80}?  \S[^:\n]{0,80}:", re.MULTILINE)
_CELL = re.compile(r"\S+(?: \S+)*")
_VALUE = re.compile(r"[-+]?[\d.,:]+(?:e[-+]?\d+)?", re.IGNORECASE)
# A printed header takes at most this many lines, with its units.
HEADER_LINES = 4
# A setting in a BELSORP workbook takes this many cells: its name, a gap, its value and its unit.
BELSORP_BLOCK = 4


def printed_report(text: str) -> list[Row] | None:
    """The settings and the isotherm of a Quantachrome or Micromeritics report in fixed columns."""
    if not _PRINTED.search(text) or not _TWO_SETTINGS.search(text):
        return None
    lines = [(at, line.expandtabs()) for at, line in enumerate(text.split("\n"), 1) if line.strip()]
    rows: list[Row] = []
    above: list[tuple[int, str]] = []
    for are_values, group in groupby(lines, lambda line: _is_values(line[1])):
        if not are_values:
            above = list(group)
            continue
        header, *body = _aligned(above, list(group))
        if not rows and _is_isotherm(header):
            settings = {
                key.lower(): Row(at, [f"{key}:", value])
                for at, line in reversed(lines[:HEADER_SEARCH])
                for key, value in _SETTING.findall(line)
            }
            rows, first = [*settings.values(), header], header
        if rows and header.cells == first.cells:
            rows += _with_loading(header, body)
    return rows or None


def _is_values(line: str) -> bool:
    words = line.split()
    return len(words) > 1 and all(map(_VALUE.fullmatch, words))


def _aligned(above: Sequence[tuple[int, str]], values: Sequence[tuple[int, str]]) -> list[Row]:
    """The header and the rows. In a line with gaps, each cell goes to the nearest column."""
    widest = max((line for _, line in values), key=lambda line: len(line.split()))
    centres = [sum(word.span()) for word in re.finditer(r"\S+", widest)]

    def cells(line: str, pattern: re.Pattern[str]) -> list[str]:
        found = list(pattern.finditer(line))
        placed = {min(centres, key=lambda c: abs(c - sum(each.span()))): each[0] for each in found}
        is_full = len(found) == len(centres)
        return [each[0] for each in found] if is_full else [placed.get(c, "") for c in centres]

    headers = [""] * len(centres)
    for _, line in above[-HEADER_LINES:]:
        if re.search(r": |:$", line) or _TABULAR in line.lower():
            headers = [""] * len(centres)
        elif not set(line) <= set("-= "):
            for index, cell in enumerate(cells(line, _CELL)):
                is_bare = cell[:1] != "(" and (is_unit(cell) or cell.lower() == "cc")
                headers[index] += f" [{cell}]" if is_bare and headers[index].strip() else f" {cell}"
    header = Row(values[0][0] - 1, [" ".join(text.split()) for text in headers])
    return [header, *(Row(at, cells(line, _VALUE)) for at, line in values)]


def _is_isotherm(header: Row) -> bool:
    quantities = {understand(cell).quantity for cell in header.cells}
    return "n" in quantities and bool(quantities & {"P", "P/P0"})


def _with_loading(header: Row, rows: Sequence[Row]) -> Iterator[Row]:
    """A row that only measures the saturation pressure is no point of the isotherm."""
    at = [understand(cell).quantity for cell in header.cells].index("n")
    return (row for row in rows if any(row.cells[at : at + 1]))


def tabular_report(rows: Sequence[Row]) -> list[Row] | None:
    """The isotherm among Micromeritics' reports, which stand side by side or one below another."""
    titles = ([cell.lower() for cell in row.cells] for row in rows[:HEADER_SEARCH])
    start, cells = next((pair for pair in enumerate(titles) if _TABULAR in pair[1]), (0, []))
    if not cells:
        return None
    left = cells.index(_TABULAR)
    right = next((at for at in range(left + 1, len(cells)) if cells[at]), None)
    cut = [Row(row.line, row.cells[left:right]) for row in rows]
    headers = [row for row in cut[start:] if known_headers(row.cells) > 1 and _is_isotherm(row)]
    if not headers:
        return None
    body, is_inside = [], False
    for row in cut[start:]:
        if row.filled and not any(map(is_number, row.cells)):
            is_inside = row.filled == headers[0].filled
        elif is_inside:
            body.append(row)
    settings = [row for row in cut[:start] if row.filled]
    return [*settings, headers[0], *_with_loading(headers[0], body)]


def isotherm_sheet(sheets: Mapping[str, Sequence[Row]]) -> list[Row] | None:
    """The rows of a BELSORP, Micromeritics or 3P workbook, without its derived results."""
    if "AdsDes" in sheets:
        return _belsorp(sheets["AdsDes"])
    settings = sheets.get("Info") or sheets.get("Summary")
    if settings and any(row.cells[0] == "ID" for row in sheets.get("Isotherm", ())):
        return _three_p(settings, sheets["Isotherm"])
    return next(filter(None, map(tabular_report, sheets.values())), None)


def _belsorp(rows: Sequence[Row]) -> list[Row]:
    """The settings stand in two blocks, side by side."""
    start = next((at for at, row in enumerate(rows) if row.cells[0] == "No"), 0)
    blocks = (slice(BELSORP_BLOCK), slice(BELSORP_BLOCK, None))
    settings = (Row(row.line, row.cells[block]) for row in rows[:start] for block in blocks)
    return [*(row for row in settings if row.filled), *rows[start:]]


def _three_p(settings: Sequence[Row], isotherm: Sequence[Row]) -> list[Row]:
    """3P keeps its settings on another sheet, in kelvins, and rules off the desorption branch."""
    keys = re.compile("(?i)adsorbate|temperature|charge name|sample weight")
    rows = [Row(row.line, row.cells[:2]) for row in settings if keys.match(row.cells[0])]
    if not any("unit" in row.cells[0].lower() for row in rows):
        rows.append(Row(0, ["temperature unit", "K"]))
    return rows + [Row(row.line, ["DES"]) if row.cells[0] == "---" else row for row in isotherm]


def is_sms(titles: Sequence[str]) -> bool:
    return "DVS Data" in titles


def read_sms(source: Source) -> RawTable:
    """The first cycle of a DVS isotherm report. Its points are numbered in the order of the run."""
    from adsorption_file_parser import sms_dvs_excel  # type: ignore[import-untyped]

    logging.getLogger("adsorption_file_parser").handlers.clear()  # it logs to standard output
    try:
        about, points = sms_dvs_excel.parse(io.BytesIO(source.content))
        is_relative = about["pressure_mode"] != "absolute"
        meanings = {
            "pressure": Meaning("P/P0", unit="%") if is_relative else Meaning("P", unit="Torr"),
            "amount": Meaning("n", unit="wt%"),
            "branch": Meaning("branch"),
        }
        columns = [RawColumn(k, list(map(cell_text, points[k])), m) for k, m in meanings.items()]
    except Exception as error:  # noqa: BLE001, the library raises a bare Exception
        raise InputError(
            f"{source.name}: the DVS workbook has no isotherm report that can be read ({error}). "
            "Run the isotherm analysis in the instrument's software, and save it again."
        ) from None
    keys = {
        "adsorptive": "adsorptive_name",
        "sample": "adsnt_sample_name",
        f"temperature [{about.get('units_temperature')}]": "exptl_temperature",
        "P0 [Torr]": "adsorptive_pressure_saturation",
        "sample mass [mg]": "adsnt_sample_mass",
    }
    metadata = {
        key: cell_text(about[tag]) for key, tag in keys.items() if about.get(tag) is not None
    }
    if vapour := qualifiers(metadata.get("adsorptive", "")).get("adsorbate"):  # "Water 30C"
        metadata["adsorptive"] = vapour
    note = "Only the first cycle of the isotherm report is read, and its points count as lines."
    lines = range(1, len(columns[0].cells) + 1)
    return RawTable(source.name, tuple(columns), lines, metadata, notes=(note,))
