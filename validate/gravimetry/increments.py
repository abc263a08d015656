"""The limiting slopes of an isobar from its raw increments.

The paper differentiates a cubic in the partial pressure, which cannot follow a selective mixture.
Here the curve is followed by a mixture whose excess energy has no fixed form, and the slopes are
that mixture's. Each row is compared at its own pressure, so a drift of the pressure does no harm.
"""

from dataclasses import dataclass

import numpy as np

from ...gibbs.mixture import Mixture
from ...gibbs.stable import stable_state
from ...numeric import Array, Index
from ..measurements.observations import Observations
from .dilution import SOLVENTS, Limits
from .series import Target, fit_series
from .table import Uptake

# The mole fraction, in either phase, over which the limiting slope is taken.
TRACE = 1e-6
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
    # After the rows come each gas as a trace in the other, and then that other alone.
    temperature = np.full(4, seen.data.temperature[rows].mean())
    pressure = np.full(4, seen.pressure[rows].mean())
    trace = TRACE * np.minimum(pressure[0], 1 / limits.ideal_share)
    y = np.vstack([SOLVENTS + (trace / pressure[0])[:, None] * (1 - 2 * SOLVENTS), SOLVENTS])
    target = Target(
        fugacity=np.vstack([seen.fugacity[rows], seen.gas.fugacity(temperature, pressure, y)]),
        temperature=np.append(seen.data.temperature[rows], temperature),
        weights=uptake.weights,
        uptake=uptake.value[rows],
        sigma=row_uncertainty(seen, uptake, rows, ideal),
        stated=uptake.stated,
        free_factors=True,
    )
    fit = fit_series(ideal, target)
    near, alone = np.split(fit.loading[-4:] @ uptake.weights, 2)
    near_terms, alone_terms = np.split(uptake.weights @ fit.terms[-4:], 2)
    return Ends(
        slope=(near - alone) / trace,
        slope_uncertainty=fit.smoothed.uncertainty(near_terms - alone_terms) / trace,
        offset=alone - limits.solvent_loading * uptake.weights[::-1],
        offset_uncertainty=fit.smoothed.uncertainty(alone_terms),
        scatter=float(np.median(fit.smoothed.scatter / target.uptake)),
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
