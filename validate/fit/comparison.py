"""How far any constants are from the rows, by the fit's objective and by the papers' measures."""

from dataclasses import dataclass

import numpy as np

from ...gibbs.mixture import Mixture
from ...numeric import Array
from .heats import heat_misses
from .objectives import Kaur, Objective, Siperstein


@dataclass(frozen=True)
class Comparison:
    """Mean absolute deviations: relative, but in J/mol for the heats. NaN if no row gives one.

    `x` is Kaur's measure, at the measured P and y. The others are Siperstein's, at the loadings.
    """

    objective: float
    x: float
    pressure: float
    selectivity: float
    heat: float


def compare(objective: Objective, mixture: Mixture) -> Comparison:
    points = objective.points
    kaur, siperstein = Kaur(points, mixture), Siperstein(points, mixture)
    logarithms = siperstein.residuals(siperstein.solve(mixture))
    is_pressure = np.diff(siperstein.row_of, prepend=-1) > 0
    return Comparison(
        objective=objective.value(objective.residuals(objective.solve(mixture))),
        x=_mean_size(kaur.residuals(kaur.solve(mixture))),
        pressure=_mean_size(np.expm1(logarithms[is_pressure])),
        selectivity=_mean_size(np.expm1(logarithms[~is_pressure])),
        heat=_mean_size(heat_misses(mixture, points)),
    )


def _mean_size(values: Array) -> float:
    return float(np.abs(values).mean()) if len(values) else np.nan
