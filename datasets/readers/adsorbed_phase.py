"""Loadings in a molar unit, from whichever columns give them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...eos.substances import identify, same_substance
from ...numeric import Array, Mask
from ..units import PER_MASS, UNKNOWN, Unit, plain
from .gas_phase import GasPhase, read_fractions
from .measured import Measured, Reading
from .preamble import quantity_of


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
