"""Isotherms of NIST's database, ISODB, in JSON."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ..source import require_shape
from ..units import UNKNOWN
from .isodb_composition import composition_columns
from .isodb_record import Record, key_of, number_or_nan, read_record
from .json_text import Json, cell_of, objects_of, point_lines, text_of
from .meaning import Meaning
from .preamble import join_names
from .table import Column, Table

SAME_NUMBER = 1e-4
"""A total this close to the sum of the listed gases was calculated from them."""

Point = dict[str, Json]
"""The entry of each gas that a point lists."""


def read_isodb(name: str, document: Json, text: str) -> Table:
    """One record."""
    record = read_record(name, document)
    points = objects_of(name, document, "isotherm_data")
    if not points:
        raise InputError(f"{name}: the record has no points.")
    require_shape(name, len(points), 2 * len(record.gases) + 2)
    table = Table(name, (), point_lines(text, len(points)), _metadata(document, record))
    entries = [_entries(table, record, point, row) for row, point in enumerate(points)]
    listed = [gas for gas in record.gases if any(gas in entry for entry in entries)]

    def cells(key: str) -> dict[str, list[str]]:
        return {gas: [cell_of(entry.get(gas, {}), key) for entry in entries] for gas in listed}

    notes = _notes(record, listed)
    in_unit = Meaning("P", unit=text_of(document, "pressureUnits"))
    pressure = Column("pressure", [cell_of(point, "pressure") for point in points], in_unit)
    with np.errstate(over="ignore", invalid="ignore"):
        composition = composition_columns(name, record, cells("composition"), pressure, notes)
    _refuse_ragged(table, entries)
    loadings = [
        Column(f"adsorption of {gas}", column, Meaning("n", gas, record.unit))
        for gas, column in cells("adsorption").items()
    ]
    total = _total(record, points, loadings, notes)
    return replace(table, columns=(pressure, *composition, *loadings, *total), notes=tuple(notes))


def _metadata(document: Json, record: Record) -> dict[str, str]:
    temperature = text_of(document, "temperature")
    metadata = {
        "components": join_names(record.gases),
        "adsorbent": record.adsorbent,
        "citation": record.doi and f"doi:{record.doi}",
        "temperature [K]": temperature,
        "basis": record.basis,
        "category": record.category,
        "digitised": "yes" if record.digitised else "no",
        "database record": "yes",
        "place in the article": record.place,
    }
    return {key: value for key, value in metadata.items() if value}


def _entries(table: Table, record: Record, point: Json, row: int) -> Point:
    entries: Point = {}
    for species in objects_of(table.name, point, "species_data"):
        key = key_of(species)
        if key not in record.keys:
            raise table.error(f"the gas {key!r} is not among the record's adsorbates.", row)
        gas = record.gases[record.keys.index(key)]
        if entries.setdefault(gas, species) != species:
            raise table.error(f"the point lists {gas} twice, with different values.", row)
    return entries


def _refuse_ragged(table: Table, entries: Sequence[Point]) -> None:
    """Points may leave out a gas that is absent, or all leave out the same ones."""
    first_rows: dict[tuple[str, ...], int] = {}
    for row, entry in enumerate(entries):
        whole = sum(number_or_nan(text_of(species, "composition")) for species in entry.values())
        if entry and not math.isclose(whole, 1):
            first_rows.setdefault(tuple(sorted(entry)), row)
    sets = [set(gases) for gases in first_rows]
    if sets and set.union(*sets) not in sets:
        (one, row), (other, later) = list(first_rows.items())[:2]
        raise table.error(
            f"the record is ragged: this point lists only {' and '.join(other)}, and the one on "
            f"line {table.lines[row]} only {' and '.join(one)}. It joins different experiments: "
            "split it, or give every gas in every point.",
            later,
        )


def _notes(record: Record, listed: Sequence[str]) -> list[str]:
    notes = []
    if unlisted := [gas for gas in record.gases if gas not in listed]:
        notes.append(f"The record gives no composition or loading of {', '.join(unlisted)}.")
    if record.unit == UNKNOWN:
        unit = f"unit of loading, {record.unit_text!r}, cannot be made molar"
        notes.append(f"The record's {unit}." if record.unit_text else "The loadings have no unit.")
    return notes


def _total(
    record: Record, points: Sequence[Json], loadings: Sequence[Column], notes: list[str]
) -> list[Column]:
    """The total, where it says more than the loadings do."""
    cells = [cell_of(point, "total_adsorption") for point in points]
    totals = list(map(number_or_nan, cells))
    if not any(abs(total) > 0 for total in totals):
        return []
    rows = zip(*(column.cells for column in loadings), strict=True)
    sums = [sum(map(number_or_nan, row)) for row in rows]
    pairs = [pair for pair in zip(totals, sums, strict=False) if not math.isnan(pair[0])]
    repeats = bool(pairs) and all(math.isclose(*pair, rel_tol=SAME_NUMBER) for pair in pairs)
    if repeats and len(loadings) < len(record.gases):
        notes.append("The record's total only repeats the gases that it lists, and is not used.")
        return []
    if repeats and len(record.gases) == 1:
        return []
    return [Column("total_adsorption", cells, Meaning("n_total", unit=record.unit))]
