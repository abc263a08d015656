"""The pure-gas rows of one gas, and how far an isotherm misses them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...datasets.model import TEMPERATURE_REACH
from ...gibbs.component import Component
from ...numeric import Array, Index
from ..measurements.observations import Observations

# J/mol. Siperstein and Myers (2001) fit their calorimeter's heats to 1.3 %, or about this.
TYPICAL_HEAT_ERROR = 500.0
# No loading is known better than this share of itself, whatever a file says.
FINEST_LOADING = 1e-6
# Bounds on d ln n/d ln f where it only serves to turn an error of pressure into one of loading.
SLOPE_RANGE = (0.0, 3.0)


@dataclass(frozen=True, eq=False)
class PurePoints:
    """`spread` is the standard uncertainty of a loading, that of its fugacity included.

    `heat` is NaN where none was measured. `assumed`: some uncertainty was not stated.
    """

    rows: Index
    temperature: Array
    fugacity: Array
    loading: Array
    spread: Array
    heat: Array
    heat_spread: Array
    assumed: bool

    @classmethod
    def of(cls, obs: Observations, gas: int, rows: Index) -> Self:
        temperature = obs.data.temperature[rows]
        fugacity, loading = obs.fugacity[rows, gas], obs.loading[rows, gas]
        slope = _rough_slope(temperature, fugacity, loading)
        through_pressure = loading * slope * obs.ln_f_uncertainty[rows, gas]
        spread = np.hypot(obs.loading_uncertainty[rows, gas], through_pressure)
        # A zero with a relative uncertainty would otherwise count as exact.
        spread = np.where(loading > 0, spread, np.maximum(spread, loading[loading > 0].min()))
        stated_heat = obs.data.stated("heat")[rows, gas]
        return cls(
            rows=rows,
            temperature=temperature,
            fugacity=fugacity,
            loading=loading,
            spread=np.maximum(spread, FINEST_LOADING * loading),
            heat=obs.data.heat[rows, gas],
            heat_spread=np.where(stated_heat > 0, stated_heat, TYPICAL_HEAT_ERROR),
            assumed=bool(obs.assumed[rows].any()),
        )

    @property
    def heat_count(self) -> int:
        return int(np.isfinite(self.heat).sum())

    @property
    def count(self) -> int:
        """The number of residuals."""
        return len(self.rows) + self.heat_count

    @property
    def needs_heat(self) -> bool:
        """Whether one isotherm cannot serve all the temperatures."""
        return bool(np.ptp(self.temperature) > 2 * TEMPERATURE_REACH)

    @property
    def reference_temperature(self) -> float:
        """A measured temperature in the middle; without a heat, one within reach of every row."""
        middle = float(np.sort(self.temperature)[(len(self.rows) - 1) // 2])
        if self.needs_heat or np.abs(self.temperature - middle).max() <= TEMPERATURE_REACH:
            return middle
        return float(self.temperature.min() + self.temperature.max()) / 2

    def predicted(self, component: Component) -> Array:
        return component.pure_state(self.fugacity, self.temperature)[1]

    def residuals(self, component: Component) -> Array:
        """The misses of the loadings, then of the heats, in standard uncertainties."""
        misses = (self.predicted(component) - self.loading) / self.spread
        if not self.heat_count:
            return misses
        heats = (component.differential_heat(self.loading) - self.heat) / self.heat_spread
        return np.append(misses, heats[np.isfinite(self.heat)])


def _rough_slope(temperature: Array, fugacity: Array, loading: Array) -> Array:
    """d ln n/d ln f from a parabola, so that every form is fitted with the same weights."""
    positive = loading > 0
    ln_f = np.log(fugacity) - np.log(fugacity).mean()
    cooling = temperature.mean() / temperature - 1
    design = np.column_stack([ln_f, ln_f**2, ln_f * cooling, cooling, np.ones_like(ln_f)])
    linear, square, cross, *_ = np.linalg.lstsq(design[positive], np.log(loading[positive]))[0]
    return np.asarray(np.clip(linear + 2 * square * ln_f + cross * cooling, *SLOPE_RANGE))
