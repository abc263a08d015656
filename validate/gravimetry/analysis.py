"""From a table to all that it determines: isobars, excess enthalpies and the Van Ness split."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...datasets.model import TEMPERATURE_REACH, Model
from ...errors import InputError
from ...gibbs.stable import stable_state
from ...numeric import Array, Index
from ..measurements.observations import Observations
from ..measurements.shapes import clusters
from .enthalpy import Enthalpy, excess_enthalpy
from .isobars import FEWEST_COMPOSITIONS, Isobar, analyse_isobar, has_curve
from .isotherms import isotherms_at
from .table import Uptake
from .van_ness import Split, split_uptake

# In ln P. The paper's runs up and down differ by 0.5 %.
PRESSURE_DRIFT = 0.03
# Van Ness needs a surface: this many pressures, and this many compositions.
FEWEST_LEVELS = 3
# Compositions closer than this are one level.
COMPOSITION_DRIFT = 0.01
# Steps of 0.025, and finer towards both ends, where the curves bend most.
_NEAR_END = np.array([0.001, 0.002, 0.005, 0.01, 0.017, 0.035])
PREDICTED_Y = np.sort([*np.linspace(0.0, 1.0, 41), *_NEAR_END, *(1 - _NEAR_END)]).round(3)


@dataclass(frozen=True, eq=False)
class Analysis:
    seen: Observations
    uptake: Uptake
    isobars: list[Isobar]
    enthalpies: list[Enthalpy]
    splits: list[Split]
    notes: list[str]

    def place(self, isobar: Isobar) -> str:
        units = self.seen.data.units
        temperature = units.temperature.text(isobar.temperature, 4)
        return f"{temperature} and {units.pressure.text(isobar.pressure, 4)}"

    def predict(self, isobar: Isobar, rank: int = 0) -> Array:
        """Loadings along the isobar, at `PREDICTED_Y`, from the model of this rank."""
        y = np.column_stack([PREDICTED_Y, 1 - PREDICTED_Y])
        temperature, pressure = (
            np.full(len(y), isobar.temperature),
            np.full(len(y), isobar.pressure),
        )
        fugacity = self.seen.gas.fugacity(temperature, pressure, y)
        return stable_state(isobar.candidates[rank].mixture, fugacity, temperature).loading


def analyse(seen: Observations, uptake: Uptake, models: Sequence[Model]) -> Analysis:
    data = seen.data
    rows = np.flatnonzero(seen.usable & ((uptake.value > 0) | np.isfinite(uptake.slope)))
    isobars: list[Isobar] = []
    splits: list[Split] = []
    notes: list[str] = []
    for isotherm in (rows[part] for part in _levels(data.temperature[rows], TEMPERATURE_REACH)):
        lines = [
            isotherm[part] for part in _levels(np.log(seen.pressure[isotherm]), PRESSURE_DRIFT)
        ]
        lines = [line for line in lines if _gives_slopes(seen, uptake, line)]
        surface = isotherm[seen.is_mixture[isotherm] & np.isfinite(uptake.value[isotherm])]
        if not lines and not _is_surface(seen, surface):
            continue
        pure = isotherms_at(seen, models, data.temperature[np.concatenate([*lines, surface])])
        notes += pure.notes
        found = [analyse_isobar(seen, uptake, line, pure) for line in lines]
        isobars += found
        notes += pure.extrapolations([isobar.limits for isobar in found], data.units.pressure)
        if _is_surface(seen, surface):
            splits.append(split_uptake(seen, uptake, surface, pure))
    if not isobars and not splits:
        raise InputError(
            f"{data.name} has too few rows for gravimetry. Give the adsorbed mass or total loading "
            f"at {FEWEST_COMPOSITIONS} or more compositions of one pressure, or at {FEWEST_LEVELS} "
            f"pressures of each of {FEWEST_LEVELS} compositions, or limiting slopes in a column "
            "such as 'dm/dp [mg/g/kPa]'."
        )
    same_pressure = _levels(np.log([isobar.pressure for isobar in isobars]), PRESSURE_DRIFT)
    series = [sorted(part) for part in same_pressure if len(part) > 1]
    enthalpies = [excess_enthalpy([isobars[k] for k in part]) for part in series]
    return Analysis(seen, uptake, isobars, enthalpies, splits, notes)


def _levels(values: Array, gap: float) -> list[Index]:
    """Positions of the values, grouped so that each group spans at most twice the gap."""
    return clusters(values, gap, 2 * gap)


def _gives_slopes(seen: Observations, uptake: Uptake, rows: Index) -> bool:
    return has_curve(seen, uptake, rows) or bool(np.isfinite(uptake.slope[rows]).any())


def _is_surface(seen: Observations, rows: Index) -> bool:
    pressures = _levels(np.log(seen.pressure[rows]), PRESSURE_DRIFT)
    compositions = _levels(seen.y[rows, 0], COMPOSITION_DRIFT)
    enough = len(rows) >= FEWEST_LEVELS**2
    return enough and min(len(pressures), len(compositions)) >= FEWEST_LEVELS
