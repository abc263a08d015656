"""The data of a report as a table for people, with the rows at fault marked."""

import numpy as np

from ..datasets.dataset import Dataset
from ..datasets.units import DisplayUnits, Unit
from ..numeric import Array
from .figure import Table
from .outline import flagged
from .phrases import MISSING, number
from .report import Report

# More rows of a file than this are no longer read on a page. The JSON form holds them all.
MOST_ROWS = 500
MOST_DECIMALS = 5
FLAGGED = "Flagged by"

Column = tuple[str, list[str]]


def data_tables(report: Report) -> list[Table]:
    """One table a file. Where rows are at fault, its last column names the tests that they fail."""
    if report.data is None:
        return []
    data, faults = report.data, flagged(report)
    files = {source: np.flatnonzero(data.source == source) for source in dict.fromkeys(data.source)}
    tables = []
    for rows in files.values():
        shown = sorted(sorted(rows.tolist(), key=lambda row: row not in faults)[:MOST_ROWS])
        columns = [("Line", [str(line) for line in data.line[shown]])]
        columns += _measurements(data.take(np.array(shown)), report.units)
        if faults.keys() & shown:
            columns.append((FLAGGED, [", ".join(faults.get(row, ())) for row in shown]))
        headers, cells = zip(*columns, strict=True)
        title = f"Data of {data.file_of(shown[0])}" if len(files) > 1 else "Data"
        caption = "The rows as they were read, never corrected."
        if len(shown) < len(rows):
            caption += f" Only {len(shown)} of {len(rows)} are shown; the JSON form has all."
        tables.append(Table("data", title, headers, tuple(zip(*cells, strict=True)), caption))
    return tables


def _measurements(data: Dataset, units: DisplayUnits) -> list[Column]:
    """A column is left out if it is empty, or if all of it was derived from the others."""
    derived = {**data.implied, "loading": data.from_total[:, None]}

    def by_gas(symbol: str, key: str, unit: Unit) -> list[tuple[str, Array, Unit]]:
        values = getattr(data, key)
        is_read = ~np.broadcast_to(derived.get(key, False), values.shape)
        gases = enumerate(data.components)
        return [(f"{symbol}({gas})", values[:, i], unit) for i, gas in gases if is_read[:, i].any()]

    quantities = [
        ("T", data.temperature, units.temperature),
        ("Σf" if data.is_fugacity.all() else "P", data.pressure, units.pressure),
        *by_gas("y", "y", Unit("")),
        *by_gas("n", "loading", units.loading),
        *by_gas("x", "x", Unit("")),
        ("Total n", data.total, units.loading),
        ("Selectivity", data.selectivity, Unit("")),
        ("Mass", data.mass, Unit("mg/g", 1e-3)),
        *by_gas("Heat", "heat", units.energy),
    ]
    return [
        (f"{name} [{unit.label}]" if unit.label else name, _aligned(unit.from_si(values)))
        for name, values, unit in quantities
        if not np.isnan(values).all()
    ]


def _aligned(values: Array) -> list[str]:
    """One number of decimals for a column, if that shows each value; else significant digits."""
    known = values[np.isfinite(values)]
    for decimals in range(MOST_DECIMALS + 1):
        if (np.abs(known) < 1e9).all() and np.allclose(known.round(decimals), known, 1e-9, 0):
            return [MISSING if np.isnan(value) else f"{value:.{decimals}f}" for value in values]
    return [number(value, 6) for value in values]
