"""A data set as a native table, from which the readers get back everything that it holds."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ...errors import InputError
from ...numeric import Array
from ..dataset import Dataset
from ..hints import Hints
from ..readers.assemble import UNUSED_COLUMNS, assemble
from ..readers.columns import interpret
from ..readers.headers import understand
from ..readers.numbers import FLOAT_DIGITS
from ..readers.preamble import join_names
from ..readers.table import FLAGS, IGNORE, KINDS, OTHER_PREFIX, SCHEMA, Column, Meaning, Table
from ..units import UNKNOWN, DisplayUnits, Unit, parse_loading_unit

if TYPE_CHECKING:
    import pandas as pd

SYMBOLS = {"temperature": "T", "pressure": "P", "y": "y", "loading": "n", "total": "n_total"}
SYMBOLS |= {name: name for name in ("x", "selectivity", "heat", "mass")}
ROUND_OFF = 1e-14
"""The relative error that converting to SI and back may leave."""
SAME_STEP = 1e-9
"""Steps this close differ only by the conversion of units."""


@dataclass(frozen=True)
class _Slice:
    """One column of one of the data set's fields."""

    field: str
    gas: int | None
    meaning: Meaning
    unit: Unit

    def of(self, values: Array) -> Array:
        return values if self.gas is None else values[:, self.gas]


def native_table(data: Dataset, *, spell_out: bool = False, padded: bool = True) -> Table:
    """Values in the units that they came in, to the digits that they had.

    Where those digits would not give back a value's rounding, a step(…) column states it. With
    `spell_out`, loadings and fractions that follow from other columns are written too. A table
    that is not `padded` has no trailing zeros, since its cells will be floats.
    """
    if not len(data):
        raise InputError("The data set has no rows to write.")
    slices = list(_slices(data))
    columns = [_values(data, each, spell_out, padded) for each in slices]
    slices = [each for each, column in zip(slices, columns, strict=True) if any(column.cells)]
    columns = [column for column in columns if any(column.cells)]
    for each in slices:
        if np.isfinite(stated := each.of(data.stated(each.field))).any():
            columns.append(_column(each, "u", stated))
    flags, constants = _flags(data, spell_out)
    metadata = _metadata(data) | constants
    rest = (*flags, *_others(data))
    table = Table(data.name, (*columns, *rest), range(1, len(data) + 1), metadata)
    columns += _steps(data, table, slices)
    notes = tuple(note for note in data.notes if UNUSED_COLUMNS not in note)
    return replace(table, columns=(*columns, *rest), notes=notes)


def _slices(data: Dataset) -> Iterator[_Slice]:
    units = {"temperature": data.units.temperature, "pressure": data.units.pressure}
    units |= dict.fromkeys(["loading", "total"], _loading_unit(data))
    units |= {"heat": data.units.energy, "mass": Unit(data.loading_unit.replace("mol", "kg", 1))}
    for field, symbol in SYMBOLS.items():
        unit = units.get(field, Unit(""))
        if getattr(data, field).ndim == 1:
            yield _Slice(field, None, Meaning(symbol, unit=unit.label), unit)
        else:
            for index, gas in enumerate(data.components):
                yield _Slice(field, index, Meaning(symbol, gas, unit.label), unit)


def _loading_unit(data: Dataset) -> Unit:
    """The unit in which loadings are shown, if it reads back as itself."""
    shown = data.units.loading
    with suppress(InputError):
        read = parse_loading_unit(shown.label)
        if (read.basis, read.factor, read.by_mass) == (data.loading_unit, shown.factor, False):
            return shown
    return Unit(data.loading_unit or UNKNOWN)


def _values(data: Dataset, each: _Slice, spell_out: bool, padded: bool) -> Column:
    values = each.of(getattr(data, each.field))
    follows = np.zeros(len(data), dtype=bool)
    if each.field in data.implied:
        follows = data.implied[each.field][:, each.gas]
    if each.field == "loading":
        follows = data.from_total
    # An implied fraction is left out only with its whole column: a gap would look like an error.
    hidden = follows & (each.field == "loading" or follows.all()) & (not spell_out)
    shown = each.unit.from_si(np.where(hidden, np.nan, values))
    steps = each.of(data.step(each.field)) / each.unit.factor * padded
    cells = [_printed(value, step) for value, step in zip(shown, steps, strict=True)]
    return Column(each.meaning.header, cells, each.meaning)


def _printed(value: float, step: float) -> str:
    """The value, with the trailing zeros that its step calls for."""
    if not math.isfinite(value):
        return ""
    shortest = f"{value + 0.0:.{FLOAT_DIGITS + 1}g}"
    if step > 0 and "e" not in shortest:
        padded = f"{value + 0.0:.{max(0, -round(math.log10(step)))}f}"
        if math.isclose(float(padded), value, rel_tol=ROUND_OFF):
            return padded
    brief = f"{value + 0.0:.{FLOAT_DIGITS - 2}g}"
    return brief if math.isclose(float(brief), value, rel_tol=ROUND_OFF) else shortest


def _column(each: _Slice, role: str, sizes: Array) -> Column:
    meaning = replace(each.meaning, role=role)
    return Column(meaning.header, [_printed(size, 0) for size in sizes / each.unit.factor], meaning)


def _steps(data: Dataset, table: Table, slices: list[_Slice]) -> list[Column]:
    read = assemble(interpret(table, Hints()))
    columns = []
    for each in slices:
        wanted, found = (each.of(part.step(each.field)) for part in (data, read))
        given = np.isfinite(each.of(getattr(data, each.field)))
        if not np.allclose(found[given], wanted[given], SAME_STEP, 0):
            columns.append(_column(each, "step", np.where(given, wanted, np.nan)))
    return columns


def _flags(data: Dataset, spell_out: bool) -> tuple[list[Column], dict[str, str]]:
    """A column for each flag that differs between rows, and a header line for one that is set."""
    columns, constants = [], {}
    if len(np.unique(data.series)) > 1:
        columns.append(Column("series", [str(n + 1) for n in data.series], Meaning("series")))
    for name, (field, false, true) in FLAGS.items():
        flags = getattr(data, field) & (spell_out or field != "from_total")
        if flags.all():
            constants[name] = true
        elif flags.any():
            columns.append(Column(name, [true if flag else false for flag in flags], Meaning(name)))
    return columns, constants


def _metadata(data: Dataset) -> dict[str, str]:
    metadata = {
        "schema": SCHEMA,
        "components": join_names(data.components),
        "adsorbent": data.adsorbent,
        "citation": data.citation,
        "category": data.category,
        "database record": "yes" if data.is_record else "",
        "pore volume": f"{_printed(data.pore_volume * 1e3, 0)} cm3/g" if data.pore_volume else "",
    }
    metadata = {key: value for key, value in metadata.items() if value}
    return metadata | {key: value for key, value in data.metadata.items() if key not in metadata}


def _others(data: Dataset) -> Iterator[Column]:
    for header, cells in data.other_columns.items():
        meaningful = understand(header, data.components).quantity != IGNORE
        prefix = OTHER_PREFIX if meaningful or header.startswith(OTHER_PREFIX) else ""
        yield Column(prefix + header, [str(cell) for cell in cells], Meaning())


def frame_of(data: Dataset) -> "pd.DataFrame":
    """The native table in SI, with every fraction and loading, and its header lines in `attrs`."""
    import pandas as pd

    si = DisplayUnits(Unit("Pa"), Unit(data.loading_unit), Unit("K"), Unit("J/mol"))
    table = native_table(replace(data, units=si), spell_out=True, padded=False)
    frame = pd.DataFrame(
        {
            column.header: [float(cell or "nan") for cell in column.cells]
            if column.meaning and column.meaning.quantity in KINDS
            else list(column.cells)
            for column in table.columns
        }
    )
    frame.attrs.update(table.metadata.items(), notes=list(table.notes))
    return frame
