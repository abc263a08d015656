"""Deciding which gases a table is about, and which column gives what.

`headers.understand` reads each header alone. That meaning is then checked against the other
columns, since `n_dosed [mmol]` or `heat_flow [mW]` must not become a gas. Last come the user's
hints, and the header lines that stand in for columns.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...eos.substances import identify, position_of
from ...errors import InputError
from ..hints import Hints, option
from ..source import MAX_CELLS, MAX_GASES, require_within
from ..thresholds import SAME_COLUMN
from ..units import PER_MASS, UNKNOWN, Unit, plain, tabulated_loading_unit, tabulated_unit, unit_key
from .headers import OF_NEIGHBOUR, understand, unit_of
from .hysteresis import branch_named, branches
from .numbers import MISSING, decimal_marks, read_numbers
from .preamble import (
    Preamble,
    agree,
    constant_column,
    gas_in_title,
    join_names,
    read_preamble,
    split_names,
    temperature_in_title,
    unused_lines,
)
from .quantities import Columns, Key, Reading
from .table import (
    FLAG_COLUMNS,
    IGNORE,
    KINDS,
    OTHER_PREFIX,
    PER_GAS,
    Meaning,
    NotADataFile,
    RawColumn,
    RawTable,
)

# Gas fractions whose sum is typically this close to 1 (or 100 %) leave room for no further gas.
COMPLETE_SUM = 0.01
IN_GAS, ADSORBED = {"y", "p", "f"}, {"n", "x"}
_UNIT_HINTS = ("pressure_unit", "loading_unit")
# Of several loadings of one gas, the first of these is used.
_PREFERRED = ("absolute", "", "excess", "net")
_YES_OR_NO = {"true", "false", "yes", "no", "0", "1", ""}
_MEANINGS = "P [kPa], T [K], y_CO2, x_CO2, n_CO2 [mmol/g], n_total [mmol/g] or ignore"

# Gravimetry reads this column itself, so a table may have it in place of loadings.
SLOPE = "dm/dp"


def interpret(table: RawTable, hints: Hints) -> Reading:
    """What the columns of a table of measurements hold."""
    preamble = read_preamble(table)
    units: dict[str, Any] = {hint: preamble.prevailing(hints, hint) for hint in _UNIT_HINTS}
    hints = replace(hints, **units)
    declared = declared_gases(table, preamble, hints)
    meanings = meanings_of(table, declared, hints)
    notes: list[str] = []
    if _is_bare_isotherm(table, meanings, hints):
        meanings = [
            Meaning("P", unit=units["pressure_unit"]),
            Meaning("n", unit=units["loading_unit"]),
        ]
        notes.append("The first column is taken as the pressure, and the second as the loading.")
    _require_measurements(table, meanings)
    gases = _gases(table, [*meanings, *(each for _, each in preamble.constants)], declared, notes)
    columns = keyed_columns(table, preamble, meanings, gases)
    reading = Reading(table, preamble, gases, columns, notes, preamble.cautions)
    _add_hinted(reading, hints)
    for column, meaning in reading.columns.values():
        if meaning.assumed and meaning.quantity == "y" and not meaning.role:
            notes.append(f"{column.header!r} is taken as the gas's composition, {meaning.header}.")
        elif meaning.role == "u" and not re.match(r"u[(_]|.*_(uncertainty|su)$", column.header):
            times = f"{meaning.coverage:g} times " * (meaning.coverage != 1)
            where = reading.cautions if meaning.assumed else notes  # Δq may be an increment
            where.append(f"{column.header!r} is taken as {times}the uncertainty {meaning.header}.")
    notes += unused_lines(key for key in preamble.other if SLOPE not in key)
    return reading


def _is_bare_isotherm(table: RawTable, meanings: Sequence[Meaning], hints: Hints) -> bool:
    """Two columns that say nothing, and the units of a pressure and of a loading for them."""
    return list(meanings) == [Meaning()] * 2 and all(map(hints.value, _UNIT_HINTS))


def declared_gases(table: RawTable, preamble: Preamble, hints: Hints) -> tuple[str, ...]:
    """The gases that the file lists, or else the user's, if they include those of the headers.

    A line such as "gas: ideal" or "gas: 99.99 % pure" lists none if the headers name others.
    """
    hinted = split_names(hints.value("adsorbate"))
    if preamble.lists_components and not hinted:
        return preamble.gases
    meanings = [each for each in meanings_of(table, preamble.gases, hints) if each.quantity != "RH"]
    if preamble.gases and len(hinted) == len(preamble.gases) and not gases_of(meanings, ()):
        if _covers(hinted, preamble.gases):
            return preamble.gases
        return split_names(preamble.prevailing(hints, "adsorbate", join_names(preamble.gases)))
    if preamble.lists_components:
        return preamble.gases
    meanings = [each for each in meanings_of(table, (), hints) if each.quantity != "RH"]
    named = [gas for gas in gases_of(meanings, ()) if not gas.isdigit()]
    if preamble.gases and _covers(preamble.gases, named):
        return preamble.gases
    if hinted and not _covers(hinted, named) and "adsorbate" not in hints.for_gaps:
        preamble.cautions.append(
            f"The headers name {', '.join(named)}, so --adsorbate {','.join(hinted)} is not used. "
            "--column changes what a header says."
        )
    if len(named) == 1 and not any(meaning.quantity in ("x", "y", "p") for meaning in meanings):
        return ()  # a pure gas that names itself, among the files of a mixture
    return hinted if _covers(hinted, named) else ()


def _covers(gases: Sequence[str], names: Iterable[str]) -> bool:
    return all(position_of(name, gases) is not None for name in names)


def meaning_alone(column: RawColumn, gases: Sequence[str]) -> Meaning:
    """What a column holds by its header, or else by its unit or its words, whatever the others."""
    meaning = column.meaning or understand(column.header, gases)
    if column.meaning or column.header.startswith(OTHER_PREFIX):
        return meaning
    if meaning.quantity not in FLAG_COLUMNS and branches(column.cells):
        return Meaning("branch", assumed=True)
    is_desorption = branch_named(re.sub("(?i)^is[ _]", "", column.header)) == "desorption"
    if is_desorption and {cell.lower() for cell in column.cells} <= _YES_OR_NO:
        return Meaning("branch", assumed=True)
    for quantity in ("P", "n") if meaning.quantity == IGNORE else ():
        if unit := unit_of(plain(column.header), quantity):
            return Meaning(quantity, unit=unit, assumed=True)
    return meaning


def meanings_of(table: RawTable, declared: Sequence[str], hints: Hints) -> list[Meaning]:
    """One meaning for each column. `declared` are the gases that the file or the user lists."""
    meanings = [meaning_alone(column, declared) for column in table.columns]
    # Beside "n_Xe(129) [mol/kg]", the brackets of "y_Xe(129)" are no unit.
    if bracketed := [meaning.gas for meaning in meanings if meaning.gas.endswith(")")]:
        meanings = [meaning_alone(column, [*declared, *bracketed]) for column in table.columns]
    meanings = [_numbered(meaning, declared) for meaning in meanings]
    for index, meaning in enumerate(meanings):
        if meaning.quantity == OF_NEIGHBOUR:
            meanings[index] = _uncertainty_of(meanings[:index], meaning)
        elif meaning == Meaning() and hints.value("loading_unit"):
            column = table.columns[index]
            if not column.meaning and identify(column.header) and column.header.lower() != "no":
                meanings[index] = Meaning("n", plain(column.header), assumed=True)
    neighbours = Neighbours(table, meanings, declared)
    meanings = [
        Meaning() if neighbours.rule_out(column, meaning) else meaning
        for column, meaning in zip(table.columns, meanings, strict=True)
    ]
    for index, column in enumerate(table.columns):
        if all(cell.lower() in MISSING for cell in column.cells) and not meanings[index].gas:
            meanings[index] = Meaning()
    for text in hints.values("column"):
        if (position := column_of(table, text)) is not None:
            meanings[position] = _corrected(table, text, meanings[position], declared)
    for index, meaning in enumerate(meanings):
        kind = KINDS.get(meaning.quantity)
        if meaning.unit in ("", UNKNOWN) and not meaning.role and kind in ("pressure", "loading"):
            meanings[index] = replace(meaning, unit=hints.value(f"{kind}_unit") or meaning.unit)
    return meanings


def _uncertainty_of(before: Sequence[Meaning], error: Meaning) -> Meaning:
    """A column "error" is of the one before it, or of the last that has its gas or its unit."""
    is_general = not error.gas and error.unit in ("", "%", "relative")
    for each in reversed(before[-1:] if is_general else before):
        if each.quantity in KINDS and not each.role:
            has_unit = error.unit in ("", "%", "relative") or unit_of(error.unit, each.quantity)
            if has_unit and (not error.gas or _covers([each.gas], [error.gas])):
                return replace(each, role="u", unit=error.unit, coverage=error.coverage)
    return Meaning()


def column_of(table: RawTable, hint: str) -> int | None:
    """The position of the column that "HEADER=MEANING" or "NUMBER=MEANING" speaks of."""
    name = plain(hint.rpartition("=")[0])
    headers = [plain(column.header) for column in table.columns]
    for spelled in (headers, [header.casefold() for header in headers]):
        if name in spelled:
            return spelled.index(name)
    if re.fullmatch("[0-9]{1,4}", name) and 1 <= int(name) <= len(headers):
        return int(name) - 1
    return None


def _numbered(meaning: Meaning, declared: Sequence[str]) -> Meaning:
    """Gas 1 of "y1" is the first that is declared."""
    if re.fullmatch("[1-9]", meaning.gas) and meaning.gas not in declared:
        number = int(meaning.gas)
        return replace(meaning, gas=declared[number - 1]) if number <= len(declared) else meaning
    return meaning


def _corrected(table: RawTable, hint: str, found: Meaning, declared: Sequence[str]) -> Meaning:
    text = hint.rpartition("=")[2].strip()
    meaning = _numbered(understand(text, declared), declared)
    if meaning.quantity == IGNORE and text.lower() != IGNORE:
        raise table.error(f"--column {hint}: {text!r} is not understood. Use {_MEANINGS}.")
    if meaning.quantity == OF_NEIGHBOUR:
        raise table.error(f"--column {hint}: say of what, as in 'u(n_CO2) [mmol/g]'.")
    meaning = replace(meaning, assumed=False)
    if KINDS.get(meaning.quantity) == KINDS.get(found.quantity):
        return replace(meaning, unit=meaning.unit or found.unit, basis=meaning.basis or found.basis)
    return meaning


def gases_of(meanings: Sequence[Meaning], declared: Sequence[str]) -> tuple[str, ...]:
    """The declared gases and then the columns', in the order of the quantity that has most."""
    named = [meaning for meaning in meanings if meaning.gas and meaning.quantity in PER_GAS]
    counts = Counter(meaning.quantity for meaning in named if not meaning.role)
    del counts["RH"]
    ranks = {quantity: rank for rank, (quantity, _) in enumerate(counts.most_common())}
    named.sort(key=lambda meaning: ranks.get(meaning.quantity, len(ranks)))
    gases: list[str] = []
    for name in (*declared, *(meaning.gas for meaning in named)):
        if position_of(name, gases) is None:
            gases.append(name)
    return tuple(gases)


def _gases(
    table: RawTable, meanings: Sequence[Meaning], declared: Sequence[str], notes: list[str]
) -> tuple[str, ...]:
    for column, meaning in zip(table.columns, meanings, strict=False):
        if meaning.quantity == "adsorbate":
            declared = [*declared, *map(plain, filter(None, dict.fromkeys(column.cells)))]
    require_within(
        table.name, len({*declared, *(m.gas for m in meanings)} - {""}), MAX_GASES, "gases"
    )
    gases = gases_of(meanings, declared)
    named = gases_of(meanings, ())
    if len(declared) > 1 and not _covers(declared, named) and not _covers(named, declared):
        raise table.error(
            f"the components are given as {', '.join(declared)}, but the headers name "
            f"{', '.join(named)}. Use the same names in both."
        )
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


def _require_measurements(table: RawTable, meanings: Sequence[Meaning]) -> None:
    quantities = {meaning.quantity for meaning in meanings if not meaning.role}
    slopes = any(plain(column.header).lower().startswith(SLOPE) for column in table.columns)
    if slopes or quantities & {"n", "n_total", "mass", "x"}:
        return
    problem = (
        f"{table.name}: no column gives a loading. Head it as in 'n_CO2 [mmol/g]', or name it by "
        f"header or number with --column '2=n_CO2 [mmol/g]'. {table.header_list}"
    )
    if len(meanings) == 2 and not quantities - {IGNORE}:
        problem += " For a pressure and a loading, --pressure-unit and --loading-unit are enough."
    raise InputError(problem) if len(quantities & KINDS.keys()) > 1 else NotADataFile(problem)


def keyed_columns(
    table: RawTable, preamble: Preamble, meanings: Sequence[Meaning], gases: Sequence[str]
) -> Columns:
    """The columns that have a meaning, and the header lines that stand in for missing ones."""
    present = [(meaning.quantity, meaning.gas, meaning.role) for meaning in meanings]
    columns: Columns = {}
    for number, (column, meaning) in enumerate(zip(table.columns, meanings, strict=True), 1):
        if meaning.quantity == IGNORE:
            continue
        key = _key(meaning, gases, present)
        _require_gas(table, column, key, gases, present)
        if key in columns and _is_converted(table, columns[key], (column, meaning)):
            if not _is_per_mass(meaning) or _is_per_mass(columns[key][1]):
                continue
        elif key in columns:
            raise table.error(
                f"{columns[key][0].header!r} and {column.header!r} both give "
                f"{replace(meaning, unit='').header}. Leave one out with --column {number}=ignore."
            )
        columns[key] = column, replace(meaning, quantity=key[0], gas=key[1])
    constants = {_key(pair[1], gases, columns): pair for pair in preamble.constants}
    return columns | {key: pair for key, pair in constants.items() if key not in columns}


def _is_converted(table: RawTable, *pair: tuple[RawColumn, Meaning]) -> bool:
    """Whether two columns are the same values in different units.

    Between loadings by mass, by amount and per unit cell, only their proportion can be tested.
    """
    kind, texts = KINDS.get(pair[0][1].quantity), [meaning.unit for _, meaning in pair]
    if kind is None or unit_key(texts[0]) == unit_key(texts[1]):
        return False
    marks = decimal_marks(cell for column, _ in pair for cell in column.cells)
    values = [np.nan_to_num(read_numbers(table, column, marks).values) for column, _ in pair]
    sizes = [float(np.abs(each).max()) or 1.0 for each in values]
    loadings = [
        unit for text in texts if kind == "loading" and (unit := tabulated_loading_unit(text))
    ]
    if len({(unit.basis, unit.by_mass) for unit in loadings}) > 1:
        units = [Unit("", 1 / size) for size in sizes if len(table.lines) > 2]
    elif loadings:
        units = [Unit("", unit.factor) for unit in loadings]
    else:
        units = [known for text in texts if (known := tabulated_unit(text, kind))]
    if len(units) < 2:
        return False
    one, other = (
        each * unit.factor + unit.offset for each, unit in zip(values, units, strict=True)
    )
    return bool(np.abs(one - other).max() <= SAME_COLUMN * np.abs(one).max())


def _is_per_mass(meaning: Meaning) -> bool:
    unit = tabulated_loading_unit(meaning.unit)
    return unit is not None and unit.basis == PER_MASS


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
    table: RawTable, column: RawColumn, key: Key, gases: Sequence[str], present: Iterable[Key]
) -> None:
    quantity, gas, role = key
    by_row = any(name == "adsorbate" for name, _, _ in present)
    if quantity in ("y", "x", "n", "p", "f") and not gas and not role and not by_row:
        raise table.error(
            f"{column.header!r} does not say which of {', '.join(gases)} it belongs to. Say so "
            f"with --column '{column.header}={quantity}_{gases[0]}'"
            + (", =n_total or =ignore." if quantity == "n" else " or =ignore.")
        )


def _add_hinted(reading: Reading, hints: Hints) -> None:
    """The options for quantities that no column gives, and the temperature of the title."""
    table, columns, preamble = reading.table, reading.columns, reading.preamble
    if not reading.has("T") and (temperature := temperature_in_title(table)):
        preamble.constants.append(constant_column(table, "the title", Meaning("T"), temperature))
        columns["T", "", ""] = preamble.constants[-1]
        if not hints.value("temperature"):
            reading.notes.append(f"The temperature, {temperature}, is taken from the title.")
    for hint, quantity in (("temperature", "T"), ("pressure", "P"), ("saturation_pressure", "P0")):
        text, own = hints.value(hint), columns.get((quantity, "", ""))
        is_line = any(own is line for line in preamble.constants)
        if own and is_line:
            is_used = preamble.prevailing(hints, hint, f"{own[0].cells[0]} {own[1].unit}") == text
        else:
            is_used = not own and not (
                quantity == "P" and any(map(reading.has, ("P/P0", "p", "f")))
            )
        if text and is_used:
            columns[quantity, "", ""] = constant_column(
                table, option(hint), Meaning(quantity), text
            )
        elif text and own and hint not in hints.for_gaps and not is_line:
            reading.cautions += _unused_option(hint, text, *own)
    if not reading.has("T"):
        raise table.error(
            "the temperature is not given. Add a line '# temperature: 298 K' or a column "
            "'T [K]', or give it with --temperature."
        )


def _unused_option(hint: str, text: str, column: RawColumn, meaning: Meaning) -> list[str]:
    stated = f"{column.cells[0]} {meaning.unit}"
    caution = (
        f"The file's own {hint.replace('_', ' ')} ({stated} in its first row) is used, not "
        f"{option(hint)} {text}: an option replaces a header line, never a column."
    )
    return [] if agree(text, stated, KINDS[meaning.quantity]) else [caution]


def _are_rivals(one: Meaning, other: Meaning) -> bool:
    """Whether the other column holds the values of the same thing."""
    is_loading = {one.quantity, other.quantity} == {"mass", "n"} and one.assumed
    same_gas = not (one.gas and other.gas) or _covers([one.gas], [other.gas])
    same_run = (one.temperature, one.branch) == (other.temperature, other.branch)
    return (
        (one.quantity == other.quantity or is_loading) and same_gas and same_run and not other.role
    )


def _outranks(other: Meaning, assumed: Meaning) -> bool:
    same_role = other.role == assumed.role
    return same_role and not other.assumed and _are_rivals(assumed, replace(other, role=""))


def _are_sizes(column: RawColumn) -> bool:
    """A column "error" may hold residuals, which have a sign; it or "feed" may hold words."""
    cells = (plain(cell) for cell in column.cells if cell.lower() not in MISSING)
    return all(re.match(r"[±+]? ?[.,]?\d", cell) for cell in cells)


@dataclass(frozen=True)
class Neighbours:
    """What each header of a table means when it is taken alone, and the gases that are declared."""

    table: RawTable
    meanings: Sequence[Meaning]
    declared: Sequence[str]

    def rule_out(self, column: RawColumn, meaning: Meaning) -> bool:
        """Whether a header only looks meaningful, or a better column holds the same quantity."""
        rivals = [other for other in self.meanings if _are_rivals(meaning, other)]
        bases = sorted({other.basis for other in rivals}, key=_PREFERRED.index)
        if meaning.basis in bases[1:]:
            return True
        if column.meaning:
            return False
        if meaning.assumed and any(_outranks(other, meaning) for other in self.meanings):
            return True
        is_guess = meaning.role == "u" and not column.header.startswith("u(")
        is_guess |= meaning.assumed and re.search("(?i)feed|inlet|conc", column.header) is not None
        if is_guess and not _are_sizes(column):
            return True
        if meaning.quantity == "adsorbent":
            is_numbering = 2 * len(set(column.cells)) > len(column.cells) > 1
            return (meaning.assumed and is_numbering) or "schema" in self.table.metadata
        if meaning.quantity == "mass":
            return self._is_sample_mass(meaning)
        if meaning.quantity == "adsorbate":  # only a label, where the headers name the gases
            return bool(self._gases_with("n") or self._gases_with("y"))
        if meaning.quantity not in PER_GAS:
            return False
        if not meaning.gas:
            return self._is_spare(meaning)
        return not (self._is_certain(meaning.gas) or self._may_be_gas(meaning))

    def _is_sample_mass(self, meaning: Meaning) -> bool:
        if meaning.unit:
            return not re.search("[/%]|-1", meaning.unit)
        return any(other.quantity in ("n", "n_total") for other in self.meanings)

    def _is_spare(self, meaning: Meaning) -> bool:
        """Whether a column names no gas, beside those that do. (n beside x is the total.)"""
        is_total = meaning.quantity == "n" and self._gases_with("x")
        return not meaning.role and not is_total and len(self._gases_with(meaning.quantity)) > 1

    def _gases_with(self, quantity: str) -> set[str]:
        named = {other.gas for other in self.meanings if other.quantity == quantity and other.gas}
        return set(filter(self._is_certain, named))

    def _is_certain(self, gas: str) -> bool:
        """Whether a name is declared, is a substance, is a number, or heads several quantities."""
        if gas in self.declared or gas.isdigit() or identify(gas):
            return True
        quantities = {other.quantity for other in self.meanings if other.gas == gas}
        if self._extends_a_name(gas):
            return bool(quantities & IN_GAS and quantities & ADSORBED)
        return len(quantities) > 1

    def _extends_a_name(self, gas: str) -> bool:
        """Whether a name is another one with a suffix, as "CO2_theory" is beside "CO2"."""
        names = {other.gas for other in self.meanings if other.gas}
        return any(gas.startswith((f"{name}_", f"{name} ")) for name in names)

    def _may_be_gas(self, meaning: Meaning) -> bool:
        """Whether an unknown name that heads only this quantity is one more gas."""
        gas = meaning.gas
        if self._extends_a_name(gas) or len(self.declared) > 1:
            return False
        if not (meaning.unit or meaning.quantity == "y" or len(gas) == 1):
            return False
        certain = [other for other in self.meanings if other.gas and self._is_certain(other.gas)]
        if not certain:
            return True
        shares_unit = any(other.unit == meaning.unit for other in certain)
        if meaning.unit and not (shares_unit or unit_of(meaning.unit, meaning.quantity)):
            return False
        if meaning.quantity in ("p", "f") and not self._gases_with(meaning.quantity):
            return False
        with_y = self._gases_with("y")
        one_is_left_out = with_y and {other.gas for other in certain} - with_y
        if one_is_left_out and meaning.quantity != "y":
            return False
        return not self._fractions_are_whole()

    def _fractions_are_whole(self) -> bool:
        gases = self._gases_with("y")
        columns = [
            column
            for column, meaning in zip(self.table.columns, self.meanings, strict=True)
            if meaning.quantity == "y" and meaning.gas in gases and not meaning.role
        ]
        if len(columns) < 2:
            return False
        try:
            values = [read_numbers(self.table, column, set()).values for column in columns]
        except InputError:  # it is reported when the table is read
            return False
        typical = np.median(np.nansum(values, axis=0))
        return any(abs(typical / whole - 1) < COMPLETE_SUM for whole in (1, 100))
