"""Isosteric heats of a pure gas, from the shift of its isotherm between two temperatures.

Clausius–Clapeyron: q = −R ∂ln f/∂(1/T) at constant loading (Siperstein and Myers, 2001, Eq. 22).
No isotherm equation is fitted, so that none can be blamed on the data.
"""

from dataclasses import dataclass

import numpy as np

from ...numeric import Array
from ..observations import Observations
from .runs import Run, inverse_gap, loading_error

# The band that must enclose an isotherm, in σ. Its width in ln f gives the uncertainty of ln f.
BAND = 2.0
# Between two rows whose ln n rises faster than this with ln f, there may be a step.
STEP_SLOPE = 1.3


@dataclass(frozen=True, eq=False)
class Isosteres:
    """Heats in J/mol, and their standard uncertainties, at some loadings; NaN where unknown."""

    heat: Array
    uncertainty: Array


def isosteres(
    observations: Observations, gas: int, cold: Run, hot: Run, loading: Array
) -> Isosteres:
    low, low_error = _ln_fugacity(observations, gas, cold, loading)
    high, high_error = _ln_fugacity(observations, gas, hot, loading)
    gap, gap_error = inverse_gap(cold, hot)
    heat = (high - low) / gap
    return Isosteres(heat, np.hypot(np.hypot(low_error, high_error) / gap, gap_error * heat))


def _ln_fugacity(
    observations: Observations, gas: int, run: Run, loading: Array
) -> tuple[Array, Array]:
    """Where an isotherm reaches each loading: between where its upper and lower bounds do."""
    rows = run.rows[np.argsort(observations.fugacity[run.rows, gas])]
    ln_f = np.log(observations.fugacity[rows, gas])
    n = observations.loading[rows, gas]
    ln_n, relative = np.log(n), loading_error(observations, rows)[:, gas] / n
    upper = np.maximum.accumulate(ln_n + BAND * relative)
    lower = np.minimum.accumulate((ln_n - BAND * relative)[::-1])[::-1]
    earliest, latest = (
        np.interp(np.log(loading), bound, ln_f, left=np.nan, right=np.nan)
        for bound in (upper, lower)
    )
    middle = (earliest + latest) / 2

    # A chord of width h misses a smooth isotherm by about h²/12, and a step by up to h.
    segment = np.clip(np.searchsorted(ln_f, middle) - 1, 0, len(rows) - 2)
    width, rise = np.diff(ln_f)[segment], np.diff(ln_n)[segment]
    chord = np.where(rise > STEP_SLOPE * width, width / 3, np.minimum(width**2 / 12, width / 3))
    gauge = observations.ln_f_uncertainty[rows[segment], gas]
    return middle, np.sqrt(((latest - earliest) / (2 * BAND)) ** 2 + chord**2 + gauge**2)
