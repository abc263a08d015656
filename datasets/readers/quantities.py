"""Loadings in a molar unit, from whichever columns give them.

The numbers of a table's columns in SI, each with its rounding and its stated uncertainty.

Pressure and composition, from whichever columns give them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ...eos.substances import identify, position_of, same_substance
from ...errors import InputError
from ...numeric import Array, Index, Mask
from ..stated import spread_of_partials, spread_to_implied
from ..units import (
    PER_MASS,
    UNKNOWN,
    DisplayUnits,
    Kind,
    LoadingUnit,
    Unit,
    parse_loading_unit,
    parse_unit,
    plain,
    unit_key,
)
from .numbers import Numbers, decimal_marks, read_numbers, rounding_step
from .preamble import quantity_of
from .table import KINDS, Column, Meaning, Table

Key = tuple[str, str, str]
"""A column's quantity, gas and role."""


@dataclass(frozen=True)
class Measured:
    """Values, the step to which each was rounded, and their uncertainty (NaN if not stated)."""

    value: Array
    step: Array
    u: Array

    @classmethod
    def exact(cls, value: Array) -> Self:
        return cls(value, np.zeros(value.shape), np.full(value.shape, np.nan))

    @classmethod
    def beside(cls, columns: Sequence[Self]) -> Self:
        """(N, C) from one column for each gas."""
        parts = ([getattr(column, name) for column in columns] for name in ("value", "step", "u"))
        return cls(*map(np.column_stack, parts))

    def times(self, factor: Array | float) -> Self:
        return type(self)(self.value * factor, self.step * np.abs(factor), self.u * np.abs(factor))

    def unless(self, condition: Mask, other: Self) -> Self:
        """These values, or the other's where the condition holds."""
        pairs = ((getattr(other, name), getattr(self, name)) for name in ("value", "step", "u"))
        return type(self)(*(np.where(condition, *pair) for pair in pairs))


@dataclass
class Reading:
    """A table whose columns have their meaning, while it is being read.

    It gathers the `notes`, the first unit of each kind, and the columns that were `used`.
    """

    table: Table
    gases: tuple[str, ...]
    columns: Mapping[Key, tuple[Column, Meaning]]
    notes: list[str] = field(default_factory=list)
    units: dict[Kind, Unit] = field(default_factory=dict)
    loading_units: dict[Key, LoadingUnit] = field(default_factory=dict)
    used: set[Key] = field(default_factory=set)
    _numbers: dict[Key, Numbers] = field(default_factory=dict)

    def __post_init__(self) -> None:
        numeric = [column for (name, _, _), (column, _) in self.columns.items() if name in KINDS]
        typed = (column for column in numeric if not column.is_constant)
        self._marks = decimal_marks(cell for column in typed for cell in column.cells)

    def __len__(self) -> int:
        return len(self.table.lines)

    def has(self, quantity: str) -> bool:
        """Whether there are values of a quantity, for any gas."""
        return any(name == quantity and not role for name, _, role in self.columns)

    def display_units(self, loading: Unit) -> DisplayUnits:
        """The first unit that was read of each kind."""
        shown = {kind: unit for kind, unit in self.units.items() if kind != "fraction"}
        return DisplayUnits(loading=loading, **shown)

    def words(self, quantity: str) -> Sequence[str] | None:
        """The cells of a column of text."""
        key = (quantity, "", "")
        self.used.add(key)
        return self.columns[key][0].cells if key in self.columns else None

    def per_gas(self, quantity: str, groups: Index, scale: float = 1.0) -> Measured:
        """(N, C); NaN for a gas that has no such column."""
        return Measured.beside([self.column(quantity, groups, gas, scale) for gas in self.gases])

    def column(self, quantity: str, groups: Index, gas: str = "", scale: float = 1.0) -> Measured:
        """(N,); NaN if there is no such column. Rounding is judged within each group of rows."""
        key = (quantity, gas, "")
        if key not in self.columns:
            return Measured.exact(np.full(len(self), np.nan))
        numbers, unit = self.numbers(key), self._unit(key)
        factor = unit.factor * scale
        size = factor if quantity in ("x", "y") else 1.0  # 100 % is an end point, as 1 is
        step = rounding_step(numbers.values * size, numbers.last_digit * size, groups, quantity)
        value = numbers.values * factor + unit.offset
        step = self._override((quantity, gas, "step"), step * factor / size, value, factor)
        u = self._override((quantity, gas, "u"), numbers.error * factor, value, factor)
        return Measured(value, step, u)

    def numbers(self, key: Key) -> Numbers:
        """A column as it is printed."""
        if key not in self._numbers:
            self._numbers[key] = read_numbers(self.table, self.columns[key][0], self._marks)
        self.used.add(key)
        return self._numbers[key]

    def unit_text(self, key: Key) -> str:
        """The unit in a column's header or in its cells."""
        column, meaning = self.columns[key]
        in_cells = self.numbers(key).unit
        agree = unit_key(in_cells) == unit_key(meaning.unit)
        agree |= "%" in in_cells and "%" in meaning.unit
        if in_cells and meaning.unit and not agree:
            raise self.table.error(f"{column.header!r} has values in {in_cells}. Use one unit.")
        return meaning.unit or in_cells

    def _override(self, key: Key, default: Array, value: Array, factor: float) -> Array:
        """A u(…) or step(…) column where it is filled; one with no unit has that of its values."""
        of_values = (key[0], key[1], "")
        if key not in self.columns:
            key = (key[0], "", key[2])  # u(n) is of each gas's loading
        if key not in self.columns:
            return default
        given, text = self.numbers(key).values, self.unit_text(key)
        if (given < 0).any():
            header = self.columns[key][0].header
            raise self.table.error(f"{header!r} cannot be negative.", int(np.argmax(given < 0)))
        if text == "%" and "%" not in self.unit_text(of_values):
            return np.where(np.isnan(given), default, given * np.abs(value) / 100)
        factor = self._unit(key).factor if text else factor
        units = [self.loading_units.get(each) for each in (key, of_values)]
        if units[0] and units[1] and units[0].by_mass != units[1].by_mass:
            raise self.table.error(f"give {self.columns[key][0].header!r} in its values' unit.")
        return np.where(np.isnan(given), default, given * factor)

    def _unit(self, key: Key) -> Unit:
        column, meaning = self.columns[key]
        kind, text = KINDS[meaning.quantity], self.unit_text(key)
        if not text and kind != "fraction":
            raise self.table.error(_no_unit(column, meaning, kind))
        try:
            if kind == "loading":
                loading = self.loading_units[key] = parse_loading_unit(text)
                return Unit(loading.label, loading.factor)
            unit = parse_unit(text, kind)
        except InputError as error:
            raise self.table.error(f"under {column.header!r}, {error}") from None
        if not meaning.role:
            self.units.setdefault(kind, unit)
        return unit


def _no_unit(column: Column, meaning: Meaning, kind: Kind) -> str:
    header = column.header
    example = {"pressure": "kPa", "loading": "mmol/g", "temperature": "K", "energy": "kJ/mol"}[kind]
    if column.is_constant:
        return f"{header} has no unit. Add one, as in '{column.cells[0]} {example}'."
    example = "mg/g" if meaning.quantity == "mass" else example
    native = replace(meaning, unit=example).header
    remedy = f"--column '{header}={native}'"
    if kind in ("pressure", "loading"):
        remedy = f"--{kind}-unit {example}"
    return f"{header!r} has no unit. Write it as in '{native}', or give it with {remedy}."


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


@dataclass(frozen=True)
class AdsorbedPhase:
    """`basis` is the molar unit of the loadings, and `unit` the one in which they are shown."""

    loading: Measured
    total: Measured
    x: Measured
    implied: Mask
    mass: Measured
    from_total: Mask
    basis: str
    unit: Unit


def molar_masses(reading: Reading, metadata: Mapping[str, str]) -> Array:
    """In kg/mol: from lines such as "molar mass A: 44 g/mol", else the substance's, else NaN."""
    masses = [found.molar_mass if (found := identify(gas)) else np.nan for gas in reading.gases]
    for key, text in metadata.items():
        if plain(key).lower().startswith("molar mass "):
            for index, gas in enumerate(reading.gases):
                if same_substance(plain(key).removeprefix("molar mass "), gas):
                    masses[index] = quantity_of(reading.table, key, text, "molar mass")
    return np.array(masses)


def read_adsorbed_phase(reading: Reading, gas: GasPhase, molar_mass: Array) -> AdsorbedPhase:
    """From each gas's loading, from the total and x, or from the adsorbed mass."""
    y, groups = gas.y.value, gas.groups
    loading = _loadings(reading, gas, molar_mass)
    x, implied = read_fractions(reading, "x", groups)
    total, mass = _total_and_mass(reading, gas, loading.value, x.value, molar_mass)

    from_total = np.isnan(loading.value).all(axis=1) & np.isfinite(total.value)
    from_total &= np.isfinite(x.value).any(axis=1)
    loading = loading.unless(from_total[:, None], Measured.exact(total.value[:, None] * x.value))
    for whole, per_mole in ((total, 1.0), (mass, molar_mass)):
        alone = np.isnan(loading.value) & (y == 1)
        loading = loading.unless(alone, _each(whole, len(reading.gases)).times(1 / per_mole))
    absent = (y == 0) & ~(np.abs(loading.value) > 0)
    loading = loading.unless(absent, Measured(np.zeros(y.shape), np.zeros(y.shape), loading.u))
    return AdsorbedPhase(loading, total, x, implied, mass, from_total, *_units(reading))


def _each(whole: Measured, count: int) -> Measured:
    return Measured.beside([whole] * count)


def _loadings(reading: Reading, gas: GasPhase, molar_mass: Array) -> Measured:
    if ("n", "", "") in reading.columns:  # one column, for the gas that each row names
        loading = _each(reading.column("n", gas.groups), len(reading.gases))
        loading = loading.unless(gas.y.value == 0, Measured.exact(np.zeros(gas.y.value.shape)))
        keys = [("n", "", "")] * len(reading.gases)
    else:
        loading = reading.per_gas("n", gas.groups)
        keys = [("n", name, "") for name in reading.gases]
    units = [reading.loading_units.get(key) for key in keys]
    by_mass = np.array([unit is not None and unit.by_mass for unit in units])
    for name, is_mass, size in zip(reading.gases, by_mass, molar_mass, strict=True):
        if is_mass and np.isnan(size):
            raise reading.table.error(
                f"the loading of {name} is a mass, and its molar mass is not known. Use the "
                f"substance's full name, or add a line such as '# molar mass {name}: 44 g/mol'."
            )
        if is_mass:
            reading.notes.append(f"Masses of {name} are converted with {size * 1e3:.5g} g/mol.")
    return loading.times(np.where(by_mass, 1 / molar_mass, 1.0))


def _total_and_mass(
    reading: Reading, gas: GasPhase, loading: Array, x: Array, molar_mass: Array
) -> tuple[Measured, Measured]:
    """A total in a unit of mass becomes molar where the adsorbed composition is known."""
    total, mass = (reading.column(quantity, gas.groups) for quantity in ("n_total", "mass"))
    if (unit := reading.loading_units.get(("mass", "", ""))) and not unit.by_mass:
        raise reading.table.error(f"{unit.label} is not a unit of adsorbed mass. Use mg/g or g/g.")
    unit = reading.loading_units.get(("n_total", "", ""))
    if unit is None or not unit.by_mass:
        return total, mass
    amounts = np.where(np.isfinite(x), x, loading)
    weight = amounts @ molar_mass
    per_mass = np.divide(amounts.sum(1), weight, out=np.full(len(x), np.nan), where=weight != 0)
    return total.times(per_mass), mass.unless(np.isnan(per_mass) & np.isnan(mass.value), total)


def _units(reading: Reading) -> tuple[str, Unit]:
    units = list(reading.loading_units.values())
    basis = units[0].basis if units else PER_MASS
    for unit in units:
        if unit.basis != basis:
            raise reading.table.error(
                f"loadings in {units[0].label or UNKNOWN} and in {unit.label or UNKNOWN} cannot be "
                "compared. Convert them to one basis, such as per mass of adsorbent."
            )
        if unit.assumption:
            reading.notes.append(unit.assumption)
    shown = (Unit(unit.label, unit.factor) for unit in units if not unit.by_mass)
    return basis, next(shown, Unit(basis))
