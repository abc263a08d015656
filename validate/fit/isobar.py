"""The states at which a fit's prediction is shown."""

from dataclasses import dataclass

import numpy as np

from ...datasets.model import Model
from ...numeric import Array
from ..observations import Observations

# In Pa: where neither mixture rows nor fitted ranges suggest a pressure.
ONE_BAR = 1e5
# Of the first gas. Tables show every fifth.
FRACTIONS = np.linspace(0.02, 0.98, 25)
TABLE_ROWS = slice(2, None, 5)


@dataclass(frozen=True, eq=False)
class Isobar:
    """One gas's mole fraction rises, while the other gases share the rest equally."""

    temperature: Array
    pressure: Array
    y: Array
    fugacity: Array


def typical_isobar(model: Model, obs: Observations | None) -> Isobar:
    """At the middle pressure of the mixture rows, or else the highest that every gas reached."""
    if obs and obs.is_mixture.any():
        pressure = float(np.median(obs.data.pressure[obs.is_mixture]))
    else:
        pressure = min((high for _, high in model.fitted_range.values()), default=ONE_BAR)
    others = len(model.components) - 1
    y = np.column_stack([FRACTIONS, *[(1 - FRACTIONS) / others] * others])
    state = np.full(len(y), model.temperature), np.full(len(y), pressure), y
    return Isobar(*state, model.gas.fugacity(*state))
