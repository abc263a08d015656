"""From a table of text to a data set in SI."""

import re
from dataclasses import replace

import numpy as np

from ..errors import InputError
from .csv_text import unescaped
from .dataset import Dataset
from .hints import Hints
from .readers.columns import interpret
from .readers.fields import read_fields
from .readers.preamble import quantity_of
from .readers.quantities import Reading
from .readers.table import IGNORE, OTHER_PREFIX, RawTable
from .reported import with_uncertainty


def assemble(table: RawTable, hints: Hints) -> Dataset:
    """The rows of a table as they stand, however implausible."""
    reading = interpret(table, hints)
    preamble = reading.preamble
    with np.errstate(over="ignore", invalid="ignore"):
        data = Dataset.build(
            reading.gases,
            source=table.name,
            line=table.lines,
            **_volumes(reading, hints),
            adsorbent=preamble.known.get("adsorbent", ""),
            citation=preamble.known.get("citation", ""),
            category=preamble.category,
            is_record=preamble.is_record,
            metadata=preamble.other,
            **read_fields(reading),
        )
        data = _with_header_uncertainties(data, reading)
    for name in ("temperature", "pressure", "y", "loading", "total", "heat", "mass"):
        overflow = np.isinf(getattr(data, name)).reshape(len(data), -1).any(axis=1)
        if overflow.any():
            raise table.error(f"the {name} is too large.", int(np.argmax(overflow)))
    return _with_other_columns(data, reading)


def _volumes(reading: Reading, hints: Hints) -> dict[str, float]:
    """The volumes of the solid that are given, by their field."""
    table, lines = reading.table, reading.preamble.known
    found = {}
    if text := lines.get("pore volume") or hints.value("pore_volume"):
        found["pore_volume"] = quantity_of(table, "pore volume", text, "pore volume")
    if text := lines.get("u(pore volume)", ""):
        found["pore_volume_uncertainty"] = quantity_of(table, "u(pore volume)", text, "pore volume")
    if text := lines.get("skeletal volume", ""):
        found["skeletal_volume"] = quantity_of(table, "skeletal volume", text, "pore volume")
    elif text := lines.get("skeletal density") or hints.value("skeletal_density"):
        found["skeletal_volume"] = 1 / quantity_of(table, "skeletal density", text, "density")
    return found


def _with_header_uncertainties(data: Dataset, reading: Reading) -> Dataset:
    """Header lines such as "u(n): 1%" hold wherever no column gives an uncertainty."""
    statements = dict(reading.preamble.statements)
    used = [key for key in reading.columns if key in reading.used and not key[2]]
    for name, value in statements.items():
        symbol = name.partition("_")[0]
        units = {reading.unit_text(key) for key in used if key[0].removesuffix("_total") == symbol}
        if re.fullmatch(r"[\d.,eE+-]+", value) and len(units) == 1:  # in the unit of its column
            statements[name] += " mol%" if units == {"%"} else f" {units.pop()}"
    try:
        general = with_uncertainty(data, statements)
    except InputError as error:
        raise reading.table.error(str(error)) from None
    own = {
        name: np.where(np.isnan(values), general.stated(name), values)
        for name, values in data.uncertainty.items()
    }
    return replace(data, uncertainty={**general.uncertainty, **own})


def _with_other_columns(data: Dataset, reading: Reading) -> Dataset:
    """Keep the columns that were not used, and say how each column was understood."""
    table = reading.table
    used = {id(c): each.header for key, (c, each) in reading.columns.items() if key in reading.used}
    others = {}
    for column in table.columns:
        if id(column) not in used:
            header = unescaped(column.header).removeprefix(OTHER_PREFIX)
            while header in others:
                header += "'"
            others[header] = np.array([unescaped(cell) for cell in column.cells], dtype=object)
    unused = (f"Columns that are kept but not used: {', '.join(others)}.",) if others else ()
    return replace(
        data,
        other_columns=others,
        columns=tuple((table.name, c.header, used.get(id(c), IGNORE)) for c in table.columns),
        notes=tuple(dict.fromkeys([*table.notes, *reading.notes, *unused])),
        unsaved_notes=unused,
    )
