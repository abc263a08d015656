"""The limiting slopes of an isobar from its raw increments.

The paper differentiates a cubic in the partial pressure, which cannot follow a selective mixture.
Here only the departure from a nearby model is smoothed, by a free series, and its slope is exact. Each
gas's loading also has a free factor, so that the curve may miss the pure isotherms. Each row is
compared at its own pressure, so a drift of the pressure does no harm.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...gibbs.excess.base import Excess
from ...gibbs.excess.margules import Margules
from ...gibbs.mixture import Mixture
from ...gibbs.stable import stable_state
from ...numeric import Array, Index
from ..observations import Observations
from .dilution import Limits, ras_gamma
from .series import ORDERS, loading_terms
from .smoothing import smooth
from .table import Uptake

SOLVENTS = np.eye(2)[::-1]
# The mole fraction, in either phase, over which the series' limiting slope is taken.
TRACE = 1e-6
# A third pass changes the slopes by far less than their uncertainty.
REFINEMENTS = 2
# Of ln γ∞. Within it a Margules mixture does not demix, whatever its two constants.
REFERENCE_RANGE = (-2.5, 1.0)
# In y, for the slope by which an error in the composition becomes one in the uptake.
COMPOSITION_STEP = 1e-6


@dataclass(frozen=True, eq=False)
class Ends:
    """For each gas as the trace. `offset` is the uptake of the pure solvent above its isotherm's.

    `scatter` is the typical relative uncertainty of a row.
    """

    slope: Array
    slope_uncertainty: Array
    offset: Array
    offset_uncertainty: Array
    scatter: float


def ends_of_curve(
    seen: Observations, uptake: Uptake, rows: Index, ideal: Mixture, limits: Limits
) -> Ends:
    """The series is exact only to first order, so it is taken again about a closer mixture."""
    ends = _ends_about(ideal, seen, uptake, rows, limits)
    for _ in range(REFINEMENTS):
        ln_gamma = np.nan_to_num(np.log(ras_gamma(limits, ends.slope)))
        pair = Margules(*np.clip(ln_gamma, *REFERENCE_RANGE).tolist())
        ends = _ends_about(
            replace(ideal, excess=Excess({(0, 1): pair})), seen, uptake, rows, limits
        )
    return ends


def _ends_about(
    reference: Mixture, seen: Observations, uptake: Uptake, rows: Index, limits: Limits
) -> Ends:
    # After the rows come each gas as a trace in the other, and then that other alone.
    trace = TRACE * np.minimum(1, 1 / (limits.ideal_share * seen.pressure[rows].mean()))
    y = np.vstack([SOLVENTS + trace[:, None] * (1 - 2 * SOLVENTS), SOLVENTS])
    temperature, pressure = (
        np.full(len(y), values[rows].mean()) for values in (seen.data.temperature, seen.pressure)
    )
    fugacity = np.vstack([seen.fugacity[rows], seen.gas.fugacity(temperature, pressure, y)])
    temperature = np.append(seen.data.temperature[rows], temperature)

    parts = stable_state(reference, fugacity, temperature).loading * uptake.weights
    terms = np.hstack([parts, uptake.weights @ loading_terms(reference, fugacity, temperature)])
    design, near, heights = np.split(terms, [len(rows), len(rows) + 2])
    slopes = (near - heights) / (trace * pressure[0])[:, None]
    expected = design[:, :2].sum(axis=1)
    sigma = row_uncertainty(seen, uptake, rows, Mixture(reference.components))
    orders = np.append([0, 0], ORDERS)
    curve = smooth(design, orders, uptake.value[rows] - expected, sigma, uptake.stated)
    return Ends(
        slope=slopes[:, :2].sum(axis=1) + curve.value(slopes),
        slope_uncertainty=curve.uncertainty(slopes),
        offset=curve.value(heights),
        offset_uncertainty=curve.uncertainty(heights),
        scatter=float(curve.noise * np.median(sigma / expected)),
    )


def row_uncertainty(seen: Observations, uptake: Uptake, rows: Index, ideal: Mixture) -> Array:
    """That of the uptake, with what a stated uncertainty of y or P adds to it."""
    data, fugacity = seen.data, seen.fugacity[rows]

    def change(shift: Array) -> Array:
        pair = [
            stable_state(ideal, f, data.temperature[rows]).loading @ uptake.weights
            for f in (fugacity, fugacity + COMPOSITION_STEP * shift)
        ]
        return np.asarray((pair[1] - pair[0]) / COMPOSITION_STEP)

    by_y = change(fugacity.sum(axis=1, keepdims=True) * np.array([1.0, -1.0]))
    by_pressure = change(fugacity) / data.pressure[rows]
    added = np.stack(
        [by_y * data.stated("y")[rows, 0], by_pressure * data.stated("pressure")[rows]]
    )
    return np.asarray(np.sqrt(uptake.uncertainty[rows] ** 2 + np.nansum(added**2, axis=0)))
