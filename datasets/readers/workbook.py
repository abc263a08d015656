"""Workbooks: xlsx, xls and the other kinds that calamine reads."""

import io
import re
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import replace

from ...errors import InputError
from ..hints import Hints
from ..limits import MAX_BYTES, require_shape, require_within
from ..source import Source
from .grid import HEADER_SEARCH, Row, find_table, known_headers
from .numbers import cell_text
from .pygaps import is_pygaps_rows, read_pygaps_rows
from .refusals import NotADataFile
from .table import Table

ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
MAX_UNPACKED = 4 * MAX_BYTES
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]{0,200}?\br=["']([A-Z]+)(\d+)["'][^<>]{0,200}(?<!/)>""")
_PERCENT_FORMAT = re.compile(rb'<xf [^>]*numFmtId="(9|10)"|formatCode="[^"]*0 ?%')


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP, COMPOUND_FILE))


def read_workbook(source: Source, hints: Hints) -> list[Table]:
    """The table on each sheet that has one, or on the sheets that the hints name."""
    percent_cells = source.content.startswith(ZIP) and _inspect_archive(source)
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
        tables.append(replace(find_table(name, sheets[title]), percent_cells=percent_cells))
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
        sheets = {}
        for title in wanted or titles:
            sheet = book.get_sheet_by_name(title)
            require_shape(source.name, sheet.total_height, sheet.total_width)
            rows = enumerate(sheet.to_python(skip_empty_area=False), 1)
            texts = (Row(line, [cell_text(value) for value in row]) for line, row in rows)
            sheets[title] = [row for row in texts if any(row.cells)]
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged file can make calamine panic
        if not isinstance(error, CalamineError | OSError) and "Panic" not in type(error).__name__:
            raise
        raise _damaged(source, error) from None
    return sheets


def _inspect_archive(source: Source) -> bool:
    """Refuse what would unpack beyond the limits. Returns whether any cell shows per cent."""
    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            names = archive.namelist()
            if not any(name.startswith("xl/") or name == "content.xml" for name in names):
                raise NotADataFile(f"{source.name} is an archive, not a workbook. Unpack it.")
            size = sum(member.file_size for member in archive.infolist())
            require_within(source.name, size, MAX_UNPACKED, "bytes when it is unpacked")
            for name in names:
                if name.startswith("xl/") and name.endswith(".xml"):
                    _require_extent(source.name, archive.read(name))
            styles = archive.read("xl/styles.xml") if "xl/styles.xml" in names else b""
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError) as error:
        raise _damaged(source, error) from None
    return (
        _PERCENT_FORMAT.search(styles.partition(b"<cellStyleXfs")[0] + _cell_styles(styles))
        is not None
    )


def _cell_styles(styles: bytes) -> bytes:
    return styles.partition(b"<cellXfs")[2].partition(b"</cellXfs")[0]


def _require_extent(name: str, sheet: bytes) -> None:
    """Calamine fills the whole rectangle up to the furthest cell, however empty it is."""
    last_row, last_letters = 0, b""
    for letters, row in map(re.Match.groups, _CELL.finditer(sheet)):
        last_row = max(last_row, int(row[:9]))
        last_letters = max(last_letters, letters.rjust(4, b"@"))
    column = sum((letter - ord("@")) * 26**place for place, letter in enumerate(last_letters[::-1]))
    require_shape(name, last_row, column)


def _damaged(source: Source, error: BaseException) -> InputError:
    return InputError(
        f"{source.name} is damaged, has a password, or is not a workbook ({error}). "
        "Save it again, or export it as CSV."
    )
