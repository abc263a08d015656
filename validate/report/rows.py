"""The data of a report as a table for people, with the rows at fault marked."""

import numpy as np

from ...datasets.dataset import Dataset
from ...datasets.display import DisplayUnits, Unit
from ...numeric import Array
from .figure import Table
from .outline import flagged
from .phrases import MISSING, number
from .report import Report

# More rows than this are no longer read on a page. The JSON form holds them all.
MOST_ROWS = 500
MOST_DECIMALS = 5

Column = tuple[str, list[str]]


def data_table(report: Report) -> Table | None:
    """The last column names the failed tests that point at each row, if there are any."""
    if report.data is None or not len(report.data):
        return None
    faults = flagged(report)
    by_interest = sorted(range(len(report.data)), key=lambda row: row not in faults)
    shown = sorted(by_interest[:MOST_ROWS])
    data = report.data.take(np.array(shown))
    columns = _places(data) + _measurements(data, report.units)
    if faults:
        columns.append(("Flagged by", [", ".join(faults.get(row, ())) for row in shown]))
    caption = "The rows as they were read, never corrected."
    if len(shown) < len(report.data):
        caption += f" Only {len(shown)} of {len(report.data)} are shown; the JSON form has all."
    headers, cells = zip(*columns, strict=True)
    return Table("data", "Data", headers, tuple(zip(*cells, strict=True)), caption)


def _places(data: Dataset) -> list[Column]:
    lines = ("Line", [str(line) for line in data.line])
    files = ("File", [str(source) for source in data.source])
    return [files, lines] if len(set(data.source)) > 1 else [lines]


def _measurements(data: Dataset, units: DisplayUnits) -> list[Column]:
    """A column is left out if it is empty, or if all of it was derived from the others."""
    derived = {**data.implied, "loading": data.from_total[:, None]}

    def by_gas(symbol: str, key: str, unit: Unit) -> list[tuple[str, Array, Unit]]:
        values = getattr(data, key)
        is_read = ~np.broadcast_to(derived.get(key, False), values.shape).all(axis=0)
        gases = enumerate(data.components)
        return [(f"{symbol}({gas})", values[:, i], unit) for i, gas in gases if is_read[i]]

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
