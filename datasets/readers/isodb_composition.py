"""The mole fractions of an ISODB record, from its several kinds of composition."""

import math
from collections.abc import Mapping

import numpy as np

from ...eos.substances import Substance, identify
from ...errors import InputError
from ...numeric import Array
from ..units import tabulated_unit
from .isodb_record import Record, number_or_nan
from .meaning import Meaning
from .refusals import LiquidMixture
from .table import Column

Cells = Mapping[str, list[str]]
"""The composition cells of each gas that the points list."""

SUM_TOLERANCE = 0.03
"""Ratios that sum to one this closely are fractions, and stay as they are printed."""
WILSON_SLOPE = 5.373
LIQUID_MARGIN = 2.0
"""Wilson's estimate of a vapour pressure is good to this factor."""


def composition_columns(
    name: str, record: Record, cells: Cells, pressure: Column, notes: list[str]
) -> list[Column]:
    """Columns of y, or of partial pressures."""
    kind = record.composition
    if kind == "concentration" or (kind == "volumefraction" and _is_liquid(record, pressure)):
        raise LiquidMixture(
            f"{name} is a liquid mixture ({' and '.join(record.gases)}). Duhem tests gases only."
        )
    if record.is_undiluted:
        return []
    if kind in ("molefraction", "volumefraction", ""):
        return _columns(cells, "y")
    if kind == "partialpressure" and pressure.meaning:
        return _columns(cells, "p", pressure.meaning.unit)
    values = np.array([list(map(number_or_nan, cells.get(gas, []))) for gas in cells]).T
    if kind == "relhumidity":
        return _from_humidity(record, cells, pressure, notes)
    if kind not in ("moleratio", "massratio", "massfraction"):
        raise InputError(f"{name}: the kind of composition, {kind!r}, is not known.")
    return _from_ratios(record, cells, values, notes)


def _columns(cells: Cells, quantity: str, unit: str = "mol/mol") -> list[Column]:
    return [
        Column(f"composition of {gas}", column, Meaning(quantity, gas, unit))
        for gas, column in cells.items()
    ]


def _computed(fractions: Mapping[str, Array]) -> list[Column]:
    cells = {gas: [repr(float(y)) for y in column] for gas, column in fractions.items()}
    return _columns(cells, "y")


def _undetermined(cells: Cells, notes: list[str], reason: str) -> list[Column]:
    notes.append(f"The gas's mole fractions cannot be told: {reason}.")
    return _columns({gas: [""] * len(column) for gas, column in cells.items()}, "y")


def _from_ratios(record: Record, cells: Cells, values: Array, notes: list[str]) -> list[Column]:
    by_mass = record.composition.startswith("mass")
    complete = len(cells) == len(record.gases)
    if not by_mass and complete and (np.abs(values.sum(axis=1) - 1) < SUM_TOLERANCE).all():
        return _columns(cells, "y")
    if not complete and not (values < 1).all():
        return _undetermined(cells, notes, "the record gives only a part of each ratio")
    if not complete:
        notes.append(f"The record's {record.composition} is below 1, and is read as a fraction.")
    if not complete and not by_mass:
        return _columns(cells, "y")
    shares = dict(zip(cells, values.T, strict=True))
    for gas in record.gases:
        rest = 1 - values.sum(axis=1) if len(record.gases) == len(cells) + 1 else np.nan
        substance = identify(gas)
        molar_mass = (substance.molar_mass if substance else np.nan) if by_mass else 1.0
        shares[gas] = np.broadcast_to(shares.get(gas, rest) / molar_mass, len(values))
    whole = np.sum(list(shares.values()), axis=0)
    if np.isnan(whole).all():
        return _undetermined(cells, notes, "a gas's share or its molar mass is not known")
    notes.append(f"Mole fractions are calculated from the record's {record.composition}.")
    whole = np.where(whole == 0, np.nan, whole)
    return _computed({gas: share / whole for gas, share in shares.items()})


def _from_humidity(
    record: Record, cells: Cells, pressure: Column, notes: list[str]
) -> list[Column]:
    from ...eos.saturation import saturation_pressure

    water = identify("water")
    gas = next((name for name in cells if identify(name) == water), None)
    saturated = saturation_pressure(water, record.temperature) if water and gas else None
    if gas is None or saturated is None:
        return _undetermined(cells, notes, "they are relative humidities")
    humidity = np.array(list(map(number_or_nan, cells[gas])))
    whole = 100.0 if (humidity > 1).any() else 1.0
    notes.append(f"y of water is calculated from its relative humidity, out of {whole:g}.")
    total = _pascals(pressure)
    return _computed({gas: humidity / whole * saturated / np.where(total == 0, np.nan, total)})


def _pascals(pressure: Column) -> Array:
    unit = tabulated_unit(pressure.meaning.unit if pressure.meaning else "", "pressure")
    factor = unit.factor if unit else math.nan
    return np.array([number_or_nan(cell) * factor for cell in pressure.cells])


def _is_liquid(record: Record, pressure: Column) -> bool:
    """Whether every point lies far above the vapour pressure of each of its substances."""
    substances = [found for found in map(identify, record.gases) if found]
    if len(substances) < len(record.gases) or not record.temperature > 0:
        return False
    highest = max(_vapour_pressure(substance, record.temperature) for substance in substances)
    return bool((_pascals(pressure) > LIQUID_MARGIN * highest).all())


def _vapour_pressure(substance: Substance, temperature: float) -> float:
    """Wilson's estimate, ln(P/Pc) = 5.373 (1 + ω)(1 − Tc/T), which needs no import of thermo."""
    if temperature >= substance.critical_temperature:
        return math.inf
    reduced = 1 - substance.critical_temperature / temperature
    exponent = WILSON_SLOPE * (1 + substance.acentric_factor) * reduced
    return substance.critical_pressure * math.exp(exponent)
