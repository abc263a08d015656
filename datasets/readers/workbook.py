"""Workbooks: xlsx, xls and the other kinds that calamine reads."""

import io
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from ...errors import InputError
from ..hints import Hints
from ..source import Source, require_shape
from .archive import Archive, damaged, inspect_archive
from .grid import HEADER_SEARCH, Row, find_table, known_headers
from .numbers import cell_text, is_number
from .pygaps import is_pygaps_rows, read_pygaps_rows
from .refusals import NotADataFile
from .table import Table

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
ERRORS_SHOWN = 8


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP, COMPOUND_FILE))


def read_workbook(source: Source, hints: Hints) -> list[Table]:
    """The table on each sheet that has one, or on the sheets that the hints name."""
    archive = inspect_archive(source) if source.content.startswith(ZIP) else Archive()
    sheets = _sheets(source, hints.values("sheet"))
    for rows in sheets.values():
        if is_pygaps_rows(rows):
            return [read_pygaps_rows(source.name, rows, sheets.get("otherdata", ()))]
    chosen = [title for title, rows in sheets.items() if _has_header(rows)]
    if hints.values("sheet") or not chosen:
        chosen = [title for title, rows in sheets.items() if any(r.numbers() > 1 for r in rows)]
    if not chosen:
        raise NotADataFile(f"{source.name} holds no table of measurements.")
    tables = []
    for title in chosen:
        name = source.name if len(chosen) == 1 else f"{source.name} [{title}]"
        table = find_table(name, sheets[title])
        notes = (*table.notes, *_gap_notes(table, archive.errors.get(title)))
        tables.append(replace(table, notes=notes, percent_cells=archive.percent_cells))
    if left_out := [title for title, rows in sheets.items() if rows and title not in chosen]:
        note = f"Sheets with no table of measurements are left out: {', '.join(left_out)}."
        tables[0] = replace(tables[0], notes=(*tables[0].notes, note))
    return tables


def _has_header(rows: list[Row]) -> bool:
    return any(not row.numbers() and known_headers(row.cells) > 1 for row in rows[:HEADER_SEARCH])


def _sheets(source: Source, wanted: tuple[str, ...]) -> Mapping[str, list[Row]]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
        titles = [
            sheet.name
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        ]
        if unknown := [title for title in wanted if title not in book.sheet_names]:
            raise InputError(
                f"{source.name} has no sheet {unknown[0]!r}. Its sheets are {', '.join(titles)}."
            )
        return {
            title: _rows(source.name, book.get_sheet_by_name(title)) for title in wanted or titles
        }
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged file can make calamine panic
        if not isinstance(error, CalamineError | OSError) and "Panic" not in type(error).__name__:
            raise
        raise damaged(source, error) from None


def _rows(name: str, sheet: "CalamineSheet") -> list[Row]:
    """A number in cells that are merged down a column holds for each of their rows."""
    require_shape(name, sheet.total_height, sheet.total_width)
    grid = [[cell_text(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        if top < len(grid) and left < len(grid[top]) and is_number(grid[top][left]):
            for cells in filter(any, grid[top + 1 : bottom + 1]):
                cells[left] = grid[top][left]
    return [Row(line, cells) for line, cells in enumerate(grid, 1) if any(cells)]


def _gap_notes(table: Table, errors: list[str] | None) -> tuple[str, ...]:
    """Calamine gives an error as an empty cell. `errors` is None where they cannot be listed."""
    if errors:
        more = f" and {len(errors) - ERRORS_SHOWN} more" if len(errors) > ERRORS_SHOWN else ""
        return (f"These cells count as gaps: {', '.join(errors[:ERRORS_SHOWN])}{more}.",)
    if errors is None and not all(all(column.cells) for column in table.columns):
        return ("Empty cells count as gaps, and so do any that hold an error such as #DIV/0!.",)
    return ()
