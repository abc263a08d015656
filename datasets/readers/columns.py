"""Giving each column of a table its meaning, from its header, its neighbours and the hints."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ...eos.substances import position_of
from ..hints import Hints
from ..units import plain
from .headers import understand
from .lookalikes import Neighbours
from .meaning import IGNORE, KINDS, PER_GAS, Meaning
from .numbers import MISSING
from .table import Table

UNUSED = Meaning()
_MEANINGS = "P [kPa], T [K], y_CO2, x_CO2, n_CO2 [mmol/g], n_total [mmol/g] or ignore"


def meanings_of(table: Table, declared: Sequence[str], hints: Hints) -> list[Meaning]:
    """One meaning for each column. `declared` are the gases that the file or the user lists."""
    meanings = [_numbered(meaning, declared) for meaning in _understood(table, declared)]
    neighbours = Neighbours(table, meanings, declared)
    meanings = [
        UNUSED if not column.meaning and neighbours.rule_out(meaning) else meaning
        for column, meaning in zip(table.columns, meanings, strict=True)
    ]
    for index, column in enumerate(table.columns):
        if all(cell.lower() in MISSING for cell in column.cells) and not meanings[index].gas:
            meanings[index] = UNUSED
    for text in hints.values("column"):
        if (position := column_of(table, text)) is not None:
            meanings[position] = _corrected(table, text, meanings[position], declared)
    return [_with_unit(meaning, hints) for meaning in meanings]


def column_of(table: Table, hint: str) -> int | None:
    """The position of the column that "HEADER=MEANING" or "NUMBER=MEANING" speaks of."""
    name = plain(hint.rpartition("=")[0])
    headers = [plain(column.header) for column in table.columns]
    for spelled in (headers, [header.casefold() for header in headers]):
        if name in spelled:
            return spelled.index(name)
    if re.fullmatch("[0-9]{1,4}", name) and 1 <= int(name) <= len(headers):
        return int(name) - 1
    return None


def gases_of(meanings: Sequence[Meaning], declared: Sequence[str]) -> tuple[str, ...]:
    """The declared gases and then the columns', in the order of the quantity that has most."""
    named = [meaning for meaning in meanings if meaning.gas and meaning.quantity in PER_GAS]
    counts = Counter(meaning.quantity for meaning in named if not meaning.role)
    ranks = {quantity: rank for rank, (quantity, _) in enumerate(counts.most_common())}
    named.sort(key=lambda meaning: ranks.get(meaning.quantity, len(ranks)))
    gases: list[str] = []
    for name in (*declared, *(meaning.gas for meaning in named)):
        if position_of(name, gases) is None:
            gases.append(name)
    return tuple(gases)


def _understood(table: Table, declared: Sequence[str]) -> list[Meaning]:
    """Beside "n_Xe(129) [mol/kg]", the brackets of "y_Xe(129)" are no unit."""
    meanings = [column.meaning or understand(column.header, declared) for column in table.columns]
    if bracketed := [meaning.gas for meaning in meanings if meaning.gas.endswith(")")]:
        gases = [*declared, *bracketed]
        return [column.meaning or understand(column.header, gases) for column in table.columns]
    return meanings


def _numbered(meaning: Meaning, declared: Sequence[str]) -> Meaning:
    """Gas 1 of "y1" is the first that is declared."""
    if re.fullmatch("[1-9]", meaning.gas) and meaning.gas not in declared:
        number = int(meaning.gas)
        return replace(meaning, gas=declared[number - 1]) if number <= len(declared) else meaning
    return meaning


def _corrected(table: Table, hint: str, found: Meaning, declared: Sequence[str]) -> Meaning:
    text = hint.rpartition("=")[2].strip()
    meaning = _numbered(understand(text, declared), declared)
    if meaning.quantity == IGNORE and text.lower() != IGNORE:
        raise table.error(f"--column {hint}: {text!r} is not understood. Use {_MEANINGS}.")
    if KINDS.get(meaning.quantity) == KINDS.get(found.quantity):
        return replace(meaning, unit=meaning.unit or found.unit, basis=meaning.basis or found.basis)
    return meaning


def _with_unit(meaning: Meaning, hints: Hints) -> Meaning:
    kind = KINDS.get(meaning.quantity)
    if meaning.unit not in ("", "unknown") or meaning.role or kind not in ("pressure", "loading"):
        return meaning
    return replace(meaning, unit=hints.value(f"{kind}_unit") or meaning.unit)
