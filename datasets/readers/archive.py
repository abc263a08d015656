"""What only the XML of a zipped workbook tells: its true size, its formats and its error cells."""

import html
import io
import re
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field

from ...errors import InputError
from ..source import MAX_BYTES, Source, require_shape, require_within
from .refusals import NotADataFile

MAX_UNPACKED = 4 * MAX_BYTES
_TAG = rb"""<(?:\w+:)?c\s[^<>]{0,200}?\br=["']([A-Z]+)(\d+)["']([^<>]{0,200})(?<!/)>"""
_CELL = re.compile(_TAG)
_FORMULA = rb"(<(?:\w+:)?f\b[^<>]{0,200}(?:/>|(?<!/)>[^<]*+</(?:\w+:)?f>))?"
_CONTENT = re.compile(_TAG + rb"\s*" + _FORMULA + rb"\s*(?:<(?:\w+:)?v>([^<]{0,40}))?")
_PERCENT_FORMAT = re.compile(rb'<xf [^>]*numFmtId="(9|10)"|formatCode="[^"]*0 ?%')


@dataclass(frozen=True)
class Archive:
    """`percent_cells` tells whether any cell shows per cent.

    `errors` lists, by sheet, the cells that hold no value although they are not empty, as in
    "D5 (#DIV/0!)". A sheet is missing from it if its format does not tell.
    """

    percent_cells: bool = False
    errors: Mapping[str, list[str]] = field(default_factory=dict)


def inspect_archive(source: Source) -> Archive:
    """What would unpack beyond the limits is refused."""
    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            return _inspect(source.name, archive)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError) as error:
        raise damaged(source, error) from None


def damaged(source: Source, error: BaseException) -> InputError:
    return InputError(
        f"{source.name} is damaged, has a password, or is not a workbook ({error}). "
        "Save it again, or export it as CSV."
    )


def _inspect(name: str, archive: zipfile.ZipFile) -> Archive:
    members = archive.namelist()
    if not any(member.startswith("xl/") or member == "content.xml" for member in members):
        raise NotADataFile(f"{name} is an archive, not a workbook. Unpack it.")
    size = sum(member.file_size for member in archive.infolist())
    require_within(name, size, MAX_UNPACKED, "bytes when it is unpacked")
    titles, errors = _sheet_titles(archive), {}
    for member in members:
        if member.startswith("xl/") and member.endswith(".xml"):
            content = archive.read(member)
            _require_extent(name, content)
            if member in titles:
                errors[titles[member]] = _error_cells(content)
    return Archive(_shows_percent(_read(archive, "xl/styles.xml")), errors)


def _read(archive: zipfile.ZipFile, member: str) -> bytes:
    return archive.read(member) if member in archive.namelist() else b""


def _sheet_titles(archive: zipfile.ZipFile) -> dict[str, str]:
    """The title of each sheet, by the member that holds its cells."""
    links = _elements(_read(archive, "xl/_rels/workbook.xml.rels"), "Relationship")
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    return {
        "xl/" + targets.get(sheet.get("id"), "").removeprefix("/xl/"): sheet.get("name", "")
        for sheet in _elements(_read(archive, "xl/workbook.xml"), "sheet")
    }


def _elements(content: bytes, tag: str) -> list[dict[str, str]]:
    """The attributes of each element with this tag, without their namespaces."""
    found = re.findall(rf"<(?:\w+:)?{tag}(\s[^<]{{0,1000}})", content.decode("utf-8", "replace"))
    pairs = (re.findall(r'[\s:](\w+)="([^"]*)"', attributes) for attributes in found)
    return [{key: html.unescape(value) for key, value in each} for each in pairs]


def _error_cells(sheet: bytes) -> list[str]:
    """A program that writes formulas leaves them without a result until a spreadsheet saves it."""
    cells = []
    for letters, row, attributes, formula, value in map(re.Match.groups, _CONTENT.finditer(sheet)):
        kind = re.search(rb"""\bt=["'](\w+)""", attributes)
        if kind and kind[1] == b"e":
            cells.append(b"%s%s (%s)" % (letters, row, value or b"an error"))
        elif formula and not value and not (kind and kind[1] == b"str"):
            cells.append(b"%s%s (a formula that was never calculated)" % (letters, row))
    return [cell.decode("utf-8", "replace") for cell in cells]


def _shows_percent(styles: bytes) -> bool:
    """Named styles do not count, since no cell need use them."""
    formats = styles.partition(b"<cellStyleXfs")[0]
    of_cells = styles.partition(b"<cellXfs")[2].partition(b"</cellXfs")[0]
    return _PERCENT_FORMAT.search(formats + of_cells) is not None


def _require_extent(name: str, sheet: bytes) -> None:
    """Calamine fills the whole rectangle up to the furthest cell, however empty it is."""
    last_row, last_letters = 0, b""
    for letters, row, _ in map(re.Match.groups, _CELL.finditer(sheet)):
        last_row = max(last_row, int(row[:9]))
        last_letters = max(last_letters, letters.rjust(4, b"@"))
    column = sum((letter - ord("@")) * 26**place for place, letter in enumerate(last_letters[::-1]))
    require_shape(name, last_row, column)
