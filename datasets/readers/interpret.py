"""Deciding what a table is about: its gases, and which column gives what."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from ...eos.substances import position_of
from ...errors import InputError
from ..hints import Hints, option
from ..source import MAX_CELLS, MAX_GASES, require_within
from ..units import plain
from .columns import gases_of, meanings_of
from .meaning import IGNORE, KINDS, PER_GAS, Meaning
from .measured import Key, Reading
from .preamble import (
    Preamble,
    constant_column,
    gas_in_title,
    pore_volume,
    read_preamble,
    split_names,
    temperature_in_title,
    unused_lines,
)
from .refusals import NotADataFile
from .table import Column, Table

SLOPE = "dm/dp"
"""Gravimetry reads this column itself, so a table may have it in place of loadings."""
Columns = dict[Key, tuple[Column, Meaning]]


@dataclass(frozen=True)
class Interpretation:
    """All that is needed to turn a table's cells into numbers."""

    reading: Reading
    preamble: Preamble
    pore_volume: float | None


def interpret(table: Table, hints: Hints) -> Interpretation:
    """What the columns of a table of measurements hold."""
    preamble = read_preamble(table)
    declared = declared_gases(table, preamble, hints)
    meanings = meanings_of(table, declared, hints)
    _require_measurements(table, meanings)
    notes: list[str] = []
    constants = [column.meaning for column in preamble.constants if column.meaning]
    gases = _gases(table, [*meanings, *constants], declared, notes)
    columns = with_constants(keyed_columns(table, meanings, gases), preamble, gases)
    reading = Reading(table, gases, columns, notes)
    _add_hinted(reading, columns, hints)
    notes += [
        f"{column.header!r} is taken as the gas's composition, {meaning.header}."
        for column, meaning in columns.values()
        if meaning.assumed
    ]
    notes += unused_lines(key for key in preamble.other if SLOPE not in key)
    return Interpretation(reading, preamble, pore_volume(table, preamble, hints))


def declared_gases(table: Table, preamble: Preamble, hints: Hints) -> tuple[str, ...]:
    """The gases that the file lists, else the user's, where the headers leave room for them.

    A line such as "gas: ideal" or "gas: 99.99 % pure" lists none if the headers name others.
    """
    if preamble.lists_components:
        return preamble.gases
    hinted = split_names(hints.value("adsorbate"))
    meanings = meanings_of(table, (), hints)
    named = [gas for gas in gases_of(meanings, ()) if not gas.isdigit()]
    if preamble.gases and _covers(preamble.gases, named):
        return preamble.gases
    if len(named) == 1 and not any(meaning.quantity in ("x", "y", "p") for meaning in meanings):
        return ()  # a pure gas that names itself, among the files of a mixture
    return hinted if _covers(hinted, named) else ()


def _covers(gases: Sequence[str], names: Iterable[str]) -> bool:
    return all(position_of(name, gases) is not None for name in names)


def keyed_columns(table: Table, meanings: Sequence[Meaning], gases: Sequence[str]) -> Columns:
    """The columns that have a meaning, by quantity, gas and role."""
    present = {(meaning.quantity, meaning.gas, meaning.role): None for meaning in meanings}
    columns: Columns = {}
    for number, (column, meaning) in enumerate(zip(table.columns, meanings, strict=True), 1):
        if meaning.quantity == IGNORE:
            continue
        key = _key(meaning, gases, present)
        _require_gas(table, column, key, gases, present)
        if key in columns:
            raise table.error(
                f"{columns[key][0].header!r} and {column.header!r} both give "
                f"{replace(meaning, unit='').header}. Leave one out with --column {number}=ignore."
            )
        columns[key] = column, replace(meaning, quantity=key[0], gas=key[1])
    return columns


def with_constants(columns: Columns, preamble: Preamble, gases: Sequence[str]) -> Columns:
    """The columns, and the header lines that stand in for those which the table lacks."""
    constants = {
        _key(column.meaning, gases, columns): (column, column.meaning)
        for column in preamble.constants
        if column.meaning
    }
    return columns | {key: pair for key, pair in constants.items() if key not in columns}


def _key(meaning: Meaning, gases: Sequence[str], present: Iterable[Key]) -> Key:
    """A column that names no gas belongs to the only one; beside x, a loading is the total."""
    quantity, gas = meaning.quantity, meaning.gas
    if quantity in PER_GAS and gas:
        position = position_of(gas, gases)
        gas = gas if position is None else gases[position]
    elif quantity in PER_GAS and len(gases) == 1:
        gas = gases[0]
    elif quantity == "n" and any(name == "x" for name, _, _ in present):
        quantity = "n_total"
    return quantity, gas, meaning.role


def _require_gas(
    table: Table, column: Column, key: Key, gases: Sequence[str], present: Iterable[Key]
) -> None:
    quantity, gas, role = key
    by_row = any(name == "adsorbate" for name, _, _ in present)
    if quantity in ("y", "x", "n", "p", "f") and not gas and not role and not by_row:
        raise table.error(
            f"{column.header!r} does not say which of {', '.join(gases)} it belongs to. Say so "
            f"with --column '{column.header}={quantity}_{gases[0]}'"
            + (", =n_total or =ignore." if quantity == "n" else " or =ignore.")
        )


def _require_measurements(table: Table, meanings: Sequence[Meaning]) -> None:
    quantities = {meaning.quantity for meaning in meanings if not meaning.role}
    slopes = any(plain(column.header).lower().startswith(SLOPE) for column in table.columns)
    if slopes or quantities & {"n", "n_total", "mass", "x"}:
        return
    problem = (
        f"{table.name}: no column gives a loading. Head it as in 'n_CO2 [mmol/g]', or name it by "
        f"header or number with --column '2=n_CO2 [mmol/g]'. {table.header_list}"
    )
    raise InputError(problem) if len(quantities & KINDS.keys()) > 1 else NotADataFile(problem)


def _gases(
    table: Table, meanings: Sequence[Meaning], declared: Sequence[str], notes: list[str]
) -> tuple[str, ...]:
    for column, meaning in zip(table.columns, meanings, strict=False):
        if meaning.quantity == "adsorbate":
            declared = [*declared, *map(plain, filter(None, dict.fromkeys(column.cells)))]
    require_within(
        table.name, len({*declared, *(m.gas for m in meanings)} - {""}), MAX_GASES, "gases"
    )
    gases = gases_of(meanings, declared)
    _require_agreement(table, gases_of(meanings, ()), declared)
    require_within(table.name, len(gases) * len(table.lines), MAX_CELLS, "cells")
    if any(re.fullmatch("[1-9]", gas) and gas not in declared for gas in gases):
        raise table.error(
            "the gases are only numbered. Name them in order with --adsorbate CO2,N2 "
            "or a line '# components: CO2, N2'."
        )
    if not gases and (gas := gas_in_title(table)):
        notes.append(f"The gas, {gas}, is taken from the title.")
        return (gas,)
    if not gases:
        raise table.error("the gas is not named. Give it with --adsorbate, or as in 'n_CO2'.")
    return gases


def _require_agreement(table: Table, named: Sequence[str], declared: Sequence[str]) -> None:
    """One name in the list and another in the headers would make two gases of one."""
    if len(declared) > 1 and not _covers(declared, named) and not _covers(named, declared):
        raise table.error(
            f"the components are given as {', '.join(declared)}, but the headers name "
            f"{', '.join(named)}. Use the same names in both."
        )


def _add_hinted(reading: Reading, columns: Columns, hints: Hints) -> None:
    """The temperature and pressure of a table that gives none."""
    table = reading.table
    has_pressure = any(map(reading.has, ("P", "P/P0", "p", "f")))
    if (pressure := hints.value("pressure")) and not has_pressure:
        columns["P", "", ""] = _constant(table, option("pressure"), "P", pressure)
    if reading.has("T"):
        if hints.value("temperature"):
            reading.notes.append("The file's own temperature is used, not that of --temperature.")
    elif temperature := hints.value("temperature"):
        columns["T", "", ""] = _constant(table, option("temperature"), "T", temperature)
    elif temperature := temperature_in_title(table):
        columns["T", "", ""] = _constant(table, "the title", "T", temperature)
        reading.notes.append(f"The temperature, {temperature}, is taken from the title.")
    else:
        raise table.error(
            "the temperature is not given. Add a line '# temperature: 298 K' or a column "
            "'T [K]', or give it with --temperature."
        )


def _constant(table: Table, label: str, quantity: str, text: str) -> tuple[Column, Meaning]:
    column = constant_column(table, label, Meaning(quantity), text)
    return column, column.meaning or Meaning(quantity)
