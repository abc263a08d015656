"""Choosing the reader of a file by its content."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import TypeGuard

from ..hints import Hints
from ..source import MAX_BYTES, Source, require_within
from .aif import is_aif, read_aif
from .delimited import delimited_table, split_rows
from .grid import find_table
from .instruments import printed_report, tabular_report
from .isodb import is_record, read_isodb
from .pygaps import is_pygaps_json, is_pygaps_rows, read_pygaps_json, read_pygaps_rows
from .table import NotADataFile, RawTable
from .text import Json, decode_with_notes, parse_json
from .workbook import is_workbook, read_workbook

JSON_FORMATS: list[
    tuple[Callable[[object], TypeGuard[Json]], Callable[[str, Json, str], RawTable]]
] = [
    (is_record, read_isodb),
    (is_pygaps_json, read_pygaps_json),
]


def is_json(text: str) -> bool:
    return re.match(r"\s*(//.*\s*)?(\{|\[\s*[\[{\]])", text) is not None


def read_json(name: str, text: str) -> list[RawTable]:
    document = parse_json(name, text)
    for recognises, read in JSON_FORMATS:
        if recognises(document):
            return [read(name, document, text)]
    raise NotADataFile(f"{name} is JSON, but not an isotherm of ISODB or pyGAPS.")


def read_rows(name: str, text: str) -> list[RawTable]:
    if re.search(r"^\[\[component\]\]|\A\s*<[!?a-z]", text, re.MULTILINE):
        raise NotADataFile(f"{name} is a model or a page, not a table of measurements.")
    if report := printed_report(text):
        return [find_table(name, report)]
    rows, delimiter = split_rows(name, text)
    if is_pygaps_rows(rows):
        return [read_pygaps_rows(name, rows)]
    return [delimited_table(name, tabular_report(rows) or rows, delimiter)]


# Tried in order; any other text is a table of rows.
TEXT_FORMATS: list[tuple[Callable[[str], bool], Callable[[str, str], list[RawTable]]]] = [
    (is_json, read_json),
    (is_aif, read_aif),
]


def read_tables(source: Source, hints: Hints) -> list[RawTable]:
    """The tables of a file: one, or one for each sheet or block."""
    require_within(source.name, len(source.content), MAX_BYTES, "bytes")
    if is_workbook(source.content):
        return read_workbook(source, hints)
    text, notes = decode_with_notes(source)
    if not text.strip():
        raise NotADataFile(f"{source.name} is empty.")
    read = next((read for recognises, read in TEXT_FORMATS if recognises(text)), read_rows)
    return [replace(table, notes=(*table.notes, *notes)) for table in read(source.name, text)]
