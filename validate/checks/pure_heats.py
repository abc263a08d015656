"""The part of the heats test that compares the isotherms of one gas.

Their shift gives the isosteric heat, which must be positive, nearly the same between any two
temperatures, and equal to the reported heat.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...numeric import Array, Index, Mask
from ..observations import Observations
from ..report.figure import Series
from .isosteres import isosteres
from .runs import (
    HEAT_CAPACITY,
    SAME_RUN,
    Comparison,
    Run,
    by_temperature,
    reported_heats,
    runs_of,
    span_of,
)

# Over three temperatures a heat may change by this share, as molecules move between sites.
HEAT_DRIFT = 0.1
# Isotherms of at least so many rows are compared at so many loadings, of which some must be known.
LEAST_ROWS, LEVELS, LEAST_LEVELS = 3, 9, 3


def pure_comparisons(
    observations: Observations, gas: int, eligible: Mask
) -> tuple[list[Comparison], list[Series]]:
    """The comparisons among the `eligible` rows of a gas, and its heats as curves."""
    alone = eligible & observations.is_pure(gas) & (observations.loading[:, gas] > 0)
    runs = runs_of(observations, _longest_series(observations, alone), LEAST_ROWS)
    curves: list[Series] = []
    shifts = list(_pure_shifts(observations, gas, runs, curves))
    return [*shifts, *_pure_drifts(observations, gas, runs)], curves


def _longest_series(observations: Observations, chosen: Mask) -> Mask:
    """One isotherm a temperature: whether repeats agree is the pure-isotherm test's question."""
    kept = np.zeros_like(chosen)
    for group in by_temperature(observations, np.flatnonzero(chosen)):
        series = observations.data.series[group]
        kept[group[series == np.bincount(series).argmax()]] = True
    return kept


def _levels(observations: Observations, gas: int, *runs: Run) -> Array:
    """Loadings that all the runs reach."""
    loadings = [observations.loading[run.rows, gas] for run in runs]
    low, high = max(n.min() for n in loadings), min(n.max() for n in loadings)
    return np.linspace(low, high, LEVELS + 2)[1:-1] if low < high else np.empty(0)


def _typical(deviation: Array) -> int | None:
    """The level of the median deviation, so that neither one bad row nor one good one decides."""
    known = np.flatnonzero(np.isfinite(deviation))
    if len(known) < LEAST_LEVELS:
        return None
    return int(known[np.argsort(deviation[known])[(len(known) - 1) // 2]])


def _pure_shifts(
    observations: Observations, gas: int, runs: list[Run], curves: list[Series]
) -> Iterator[Comparison]:
    """The heat between neighbouring temperatures is positive, and is the reported one."""
    data = observations.data
    name, energy = data.components[gas], data.units.energy.text
    for cold, hot in pairwise(runs):
        loading = _levels(observations, gas, cold, hot)
        shift = isosteres(observations, gas, cold, hot, loading)
        if (level := _typical(-shift.heat / shift.uncertainty)) is None:
            continue
        rows, between = np.r_[cold.rows, hot.rows], span_of(observations, cold, hot)
        curves.append(
            Series(f"{name}, {between}", loading, shift.heat, "line", shift.uncertainty, gas)
        )
        text = (
            f"pure {name} is adsorbed more when hotter ({between}), which means a negative heat "
            f"({energy(shift.heat[level])})."
        )
        deviation = -shift.heat[level] / shift.uncertainty[level]
        yield Comparison(float(deviation), rows, text, cold.temperature)

        reported, error, sources = _reported(observations, gas, loading, cold, hot)
        misses = np.abs(reported - shift.heat) / np.hypot(error, shift.uncertainty)
        if (level := _typical(misses)) is not None:
            curves.append(Series(f"{name}, reported", loading, reported, "points", error, gas))
            text = (
                f"the reported heat of {name} is {energy(reported[level])} at "
                f"{data.units.loading.text(loading[level])}, but the isotherms ({between}) shift "
                f"by {energy(shift.heat[level])}."
            )
            yield Comparison(float(misses[level]), sources, text, cold.temperature)


def _reported(
    observations: Observations, gas: int, loading: Array, cold: Run, hot: Run
) -> tuple[Array, Array, Index]:
    """A pure gas's reported heats at some loadings, their uncertainty, and their rows."""
    data = observations.data
    rows = np.flatnonzero(observations.is_pure(gas) & np.isfinite(data.heat[:, gas]))
    if not len(rows):
        return np.full_like(loading, np.nan), np.full_like(loading, np.nan), rows
    away = np.abs(data.temperature[rows] - (cold.temperature + hot.temperature) / 2)
    rows = rows[away <= away.min() + SAME_RUN]
    rows = rows[np.argsort(observations.loading[rows, gas])]
    heat, error = reported_heats(observations, rows)
    n = observations.loading[rows, gas]
    value = np.interp(loading, n, heat[:, gas], left=np.nan, right=np.nan)
    return value, np.hypot(np.interp(loading, n, error[:, gas]), HEAT_CAPACITY * away.min()), rows


def _pure_drifts(observations: Observations, gas: int, runs: list[Run]) -> Iterator[Comparison]:
    """Isosteres are straight: the heat is nearly the same on either side of a middle run."""
    data = observations.data
    for cold, middle, hot in zip(runs, runs[1:], runs[2:], strict=False):
        loading = _levels(observations, gas, cold, middle, hot)
        first = isosteres(observations, gas, cold, middle, loading)
        second = isosteres(observations, gas, middle, hot, loading)
        mean = np.abs(first.heat + second.heat) / 2
        drift = np.hypot(
            HEAT_DRIFT * mean, HEAT_CAPACITY * (hot.temperature - cold.temperature) / 2
        )
        # An error in the middle run raises one heat and lowers the other, so the errors add.
        error = np.hypot(first.uncertainty + second.uncertainty, drift)
        misses = np.abs(first.heat - second.heat) / error
        if (level := _typical(misses)) is not None:
            energy = data.units.energy.text
            text = (
                f"the heat of pure {data.components[gas]} at "
                f"{data.units.loading.text(loading[level])} is {energy(first.heat[level])} from "
                f"{span_of(observations, cold, middle)}, but {energy(second.heat[level])} from "
                f"{span_of(observations, middle, hot)}."
            )
            rows = np.r_[cold.rows, middle.rows, hot.rows]
            yield Comparison(float(misses[level]), rows, text, cold.temperature)
