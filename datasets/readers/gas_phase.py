"""Pressure and composition, from whichever columns give them."""

from dataclasses import dataclass

import numpy as np

from ...eos.substances import position_of
from ...numeric import Array, Index, Mask
from ..stated import spread_of_partials, spread_to_implied
from .measured import Measured, Reading

ROUND_OFF = 1e-12
"""What is left of 1 − Σy when the printed fractions add up exactly."""
PER_CENT_TOLERANCE = 0.03
"""Fractions with no unit are in per cent if they sum to 100 this closely."""
LARGEST_FRACTION = 1.5
"""A column mostly above this is not a fraction with a few errors in it."""


@dataclass(frozen=True)
class GasPhase:
    """`groups` tell apart the rows of each series that are one pure gas, or a mixture."""

    pressure: Measured
    y: Measured
    implied: Mask
    is_fugacity: bool
    groups: Index


def read_gas_phase(reading: Reading, series: Index) -> GasPhase:
    """From P and y, from partial pressures, or from fugacities."""
    several = len(reading.gases) > 1 and not reading.has("adsorbate")
    if (not reading.has("y") and several) or not (reading.has("P") or reading.has("P/P0")):
        for quantity in ("f", "p"):
            if reading.has(quantity):
                return _from_partials(reading, series, quantity)
    if reading.has("y"):
        y, implied = read_fractions(reading, "y", series)
    else:
        y = _pure(reading, several)
        implied = np.zeros(y.value.shape, dtype=bool)
    groups = _groups(series, y.value)
    return GasPhase(_pressure(reading, groups), y, implied, False, groups)


def read_fractions(reading: Reading, quantity: str, groups: Index) -> tuple[Measured, Mask]:
    """y or x, and which cells are 1 minus the others because the table leaves them out."""
    return _completed(reading.per_gas(quantity, groups, _scale(reading, quantity)))


def _completed(fractions: Measured) -> tuple[Measured, Mask]:
    missing = np.isnan(fractions.value)
    count = missing.sum(axis=1, keepdims=True)
    rest = 1 - np.nansum(fractions.value, axis=1, keepdims=True)
    rest[np.abs(rest) < ROUND_OFF] = 0.0
    implied = missing & ((count == 1) | (rest == 0)) & (count < missing.shape[1])
    completed = Measured(
        np.where(implied, rest, fractions.value),
        spread_to_implied(fractions.step, implied),
        spread_to_implied(fractions.u, implied),
    )
    return completed, implied


def _scale(reading: Reading, quantity: str) -> float:
    """The factor for fractions in per cent that do not say so, or that only seem to be."""
    keys = [key for key in reading.columns if key[0] == quantity and not key[2]]
    if not keys:
        return 1.0
    units = {reading.unit_text(key) for key in keys}
    values = np.column_stack([reading.numbers(key).values for key in keys])
    sums = np.nansum(values, axis=1)
    sums = sums[sums != 0]
    if reading.table.percent_cells and units == {"%"} and not (values > 1).any():
        reading.notes.append(f"{quantity} is taken as fractions that the workbook shows as %.")
        return 100.0
    if units != {""} or not len(sums):
        return 1.0
    if len(keys) > 1 and abs(np.median(sums) / 100 - 1) < PER_CENT_TOLERANCE:
        reading.notes.append(f"{quantity} sums to 100, so it is read in per cent.")
        return 0.01
    if len(keys) < len(reading.gases) and np.median(sums) > LARGEST_FRACTION * len(keys):
        column, meaning = reading.columns[keys[0]]
        raise reading.table.error(
            f"{column.header!r} is mostly above 1, so it is not a mole fraction. "
            f"If it is in per cent, say so: --column '{column.header}={meaning.header} [%]'."
        )
    return 1.0


def _pure(reading: Reading, several: bool) -> Measured:
    """y of a table that gives none: of one gas, or of the gas that each row names."""
    y = np.zeros((len(reading), len(reading.gases)))
    if several and reading.has("heat") and reading.has("x") and not reading.has("P"):
        return Measured.exact(y + np.nan)  # a table of heats against loading
    if several:
        example = f"y_{reading.gases[0]}"
        raise reading.table.error(
            f"no column gives the gas composition of {', '.join(reading.gases)}. Head it "
            f"{example}, or name it with --column 'HEADER={example}'. {reading.table.header_list}"
        )
    names = reading.words("adsorbate") or [reading.gases[0]] * len(reading)
    positions = {name: position_of(name, reading.gases) for name in set(names)}
    for row, name in enumerate(names):
        if positions[name] is None:
            raise reading.table.error("the gas is not named.", row)
        y[row, positions[name]] = 1.0
    return Measured.exact(y)


def _pressure(reading: Reading, groups: Index) -> Measured:
    if not reading.has("P") and reading.has("P/P0"):
        if not reading.has("P0"):
            raise reading.table.error(
                "the pressure is relative, and no saturation pressure is given. "
                "Add a column 'P0 [kPa]' or a line '# P0: 101.3 kPa'."
            )
        return reading.column("P/P0", groups).times(reading.column("P0", groups).value)
    if not reading.has("P") and not (reading.has("heat") and reading.has("x")):
        raise reading.table.error(
            "no column gives the pressure. Head it 'P [kPa]', name it with --column "
            f"'HEADER=P [kPa]', or give it with --pressure. {reading.table.header_list}"
        )
    return reading.column("P", groups)


def _from_partials(reading: Reading, series: Index, quantity: str) -> GasPhase:
    partial = _partials(reading, series, quantity)
    if quantity == "p" and reading.has("P"):
        pressure = reading.column("P", series)
        y, implied = _completed(partial.times(_inverse(pressure.value)[:, None]))
        return GasPhase(pressure, y, implied, False, _groups(series, y.value))
    for gas in reading.gases:
        if (quantity, gas, "") not in reading.columns:
            raise reading.table.error(
                f"there is no column {quantity}_{gas}, and no total pressure."
            )
    total = partial.value.sum(axis=1)
    # At zero pressure any composition will do; an even one keeps the row valid.
    shares = np.where((total == 0)[:, None], 1 / len(reading.gases), 0.0)
    shares = shares + partial.value * _inverse(total, 0.0)[:, None]
    steps, errors = (spread_of_partials(partial.value, each) for each in (partial.step, partial.u))
    if quantity == "p" and len(reading.gases) > 1:
        reading.notes.append("Each row is a mixture, with the sum of its partial pressures as P.")
    return GasPhase(
        Measured(total, steps[0], errors[0]),
        Measured(shares, steps[1], errors[1]),
        np.zeros(shares.shape, dtype=bool),
        quantity == "f",
        _groups(series, shares),
    )


def _partials(reading: Reading, series: Index, quantity: str) -> Measured:
    """A gas whose cells a row leaves empty, beside those of another gas, is absent from it."""
    partial = reading.per_gas(quantity, series)
    if not reading.has("n") or reading.has("P"):
        return partial
    loading = reading.per_gas("n", series).value
    has_column = np.array([("n", gas, "") in reading.columns for gas in reading.gases])
    absent = np.isnan(partial.value) & ~(np.abs(loading) > 0) & has_column
    absent &= np.isfinite(partial.value).any(axis=1, keepdims=True)
    return partial.unless(absent, Measured.exact(np.zeros(absent.shape)))


def _inverse(values: Array, of_zero: float = np.nan) -> Array:
    return np.where(values == 0, of_zero, 1 / np.where(values == 0, 1.0, values))


def _groups(series: Index, y: Array) -> Index:
    pure = np.where((y == 1).any(axis=1), 1 + np.argmax(y == 1, axis=1), 0)
    return np.asarray(series * (y.shape[1] + 1) + pure)
