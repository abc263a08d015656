"""The states at which a fit's prediction is shown."""

from dataclasses import dataclass

import numpy as np

from ...datasets.model import TEMPERATURE_REACH, Model
from ...numeric import Array, Mask
from ..measurements.observations import Observations

# In Pa: where neither mixture rows nor fitted ranges suggest a pressure.
ONE_BAR = 1e5
# Of the first gas: closer at the ends, where a selective adsorbent changes fast.
FRACTIONS = np.array([0.002, 0.005, 0.01, 0.02, *np.arange(1, 20) / 20, 0.98, 0.99, 0.995, 0.998])
IN_TABLES = np.isin(FRACTIONS, (0.1, 0.3, 0.5, 0.7, 0.9))
# Rows within this share of an isobar's pressure are drawn with it.
SAME_PRESSURE = 0.03


@dataclass(frozen=True, eq=False)
class GasStates:
    """States of the gas."""

    temperature: Array
    pressure: Array
    y: Array
    fugacity: Array


def typical_isobar(model: Model, obs: Observations | None) -> GasStates:
    """The first gas's mole fraction rises, and the other gases share the rest equally.

    The pressure is the middle one of the mixture rows, or else the highest that every gas reached.
    """
    if obs and obs.is_mixture.any():
        pressure = float(np.quantile(obs.data.pressure[obs.is_mixture], 0.5, method="lower"))
    else:
        pressure = min((high for _, high in model.fitted_range.values()), default=ONE_BAR)
    others = len(model.components) - 1
    y = np.column_stack([FRACTIONS, *[(1 - FRACTIONS) / others] * others])
    state = np.full(len(y), model.temperature), np.full(len(y), pressure), y
    return GasStates(*state, model.gas.fugacity(*state))


def rows_on(isobar: GasStates, obs: Observations) -> Mask:
    """The rows of a binary that lie on the isobar."""
    near = np.abs(obs.data.pressure / isobar.pressure[0] - 1) < SAME_PRESSURE
    level = np.abs(obs.data.temperature - isobar.temperature[0]) <= TEMPERATURE_REACH
    return np.asarray(obs.is_mixture & near & level & (obs.y.shape[1] == 2))
