"""The part of the heats test that compares mixture rows.

A row moves to another temperature at fixed loadings by Δln fᵢ = −qᵢ Δ(1/RT), and must then be
stable beside the rows there: Σ Δnᵢ Δln fᵢ ≥ 0.
"""

from collections.abc import Iterator

import numpy as np

from ...numeric import Array, Index
from ..observations import Observations
from .runs import (
    HEAT_CAPACITY,
    Comparison,
    Run,
    inverse_gap,
    loading_error,
    reported_heats,
    span_of,
)

# Pairs of mixture rows grow with the square of this.
MOST_ROWS = 200


def mixture_shifts(observations: Observations, cold: Run, hot: Run) -> Iterator[Comparison]:
    """Every hot row against every cold row with the same gases."""
    one, other = (grid.ravel() for grid in np.meshgrid(_thinned(cold.rows), _thinned(hot.rows)))
    alike = (observations.present[one] == observations.present[other]).all(axis=1)
    one, other = one[alike], other[alike]
    present = observations.present[one]
    if not len(one):
        return
    gain = observations.loading[other] - observations.loading[one]
    gain_error = np.hypot(loading_error(observations, one), loading_error(observations, other))
    rise = np.where(present, np.log(observations.fugacity[other] / observations.fugacity[one]), 0)
    rise_error = np.hypot(observations.ln_f_uncertainty[one], observations.ln_f_uncertainty[other])

    def instability(rise: Array, rise_error: Array) -> Array:
        # The gases' errors are correlated, through y or x: adding them covers any correlation.
        from_loading = np.abs(rise * gain_error).sum(axis=1)
        error = np.hypot(from_loading, np.abs(gain * rise_error).sum(axis=1))
        return np.asarray(-(gain * rise).sum(axis=1) / error)

    def worst(deviation: Array, text: str) -> Iterator[Comparison]:
        if np.isfinite(deviation).any():
            pair = int(np.nanargmax(deviation))
            rows = np.array([one[pair], other[pair]])
            yield Comparison(float(deviation[pair]), rows, text, cold.temperature, len(one))

    between = span_of(observations, cold, hot)
    # Unknown positive heats only make matters worse where every loading is higher when hot.
    all_gain = np.where(present, gain / gain_error, np.inf).min(axis=1)
    yield from worst(
        np.minimum(instability(rise, rise_error), all_gain),
        f"the hotter mixture ({between}) holds more of every gas without the higher fugacities "
        "that this needs, which means negative heats.",
    )
    gap, gap_error = inverse_gap(cold, hot)
    drift = HEAT_CAPACITY * (hot.temperature - cold.temperature) / 2
    for rows in (one, other):
        heat, error = (np.where(present, part, 0.0) for part in reported_heats(observations, rows))
        shift_error = gap * np.sqrt(error**2 + (gap_error * heat) ** 2 + drift**2)
        yield from worst(
            instability(rise - gap * heat, np.hypot(rise_error, shift_error)),
            f"the mixture's loadings ({between}) do not shift as its reported heats require.",
        )


def _thinned(rows: Index) -> Index:
    return rows[:: -(-len(rows) // MOST_ROWS)]
