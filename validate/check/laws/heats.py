"""Heats: isotherms must shift with temperature as Clausius–Clapeyron says.

Runs at different temperatures, and what any comparison between two of them needs.

Isosteric heats of a pure gas, from the shift of its isotherm between two temperatures.

Clausius–Clapeyron: q = −R ∂ln f/∂(1/T) at constant loading (Siperstein and Myers, 2001, Eq. 22).
No isotherm equation is fitted, so that none can be blamed on the data.

The part of the heats test that compares the isotherms of one gas.

Their shift gives the isosteric heat, which must be positive, nearly the same between any two
temperatures, and equal to the reported heat.

The part of the heats test that compares mixture rows.

A row moves to another temperature at fixed loadings by Δln fᵢ = −qᵢ Δ(1/RT), and must then be
stable beside the rows there: Σ Δnᵢ Δln fᵢ ≥ 0.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ....numeric import GAS_CONSTANT, Array, Index, Mask
from ....report.figure import Axis, Figure, Series
from ....report.finding import Estimate, Finding
from ...measurements.observations import Observations
from ...measurements.shapes import clusters
from ...measurements.uncertainty import TYPICAL_LOADING
from ..faults import Fault, conclude, threshold_for

# In K: rows closer than the first are one run, and runs closer than the second show no shift.
SAME_RUN, LEAST_GAP = 2.0, 5.0
# Isotherms at two temperatures are separate runs, whose sample mass or activation differs by this
# much: where the user states no uncertainty, and where they do.
BETWEEN_RUNS, BETWEEN_STATED_RUNS = 1.5 * TYPICAL_LOADING, 0.005
# Of a bath, or of a temperature that was rounded to a kelvin.
TEMPERATURE_UNCERTAINTY = 0.3
# Of a calorimetric heat whose uncertainty is not stated.
TYPICAL_HEAT = 0.04
# A heat changes with temperature through the heat capacity, in J/(mol K).
HEAT_CAPACITY = 2 * GAS_CONSTANT


@dataclass(frozen=True, eq=False)
class Run:
    """Rows at one temperature."""

    rows: Index
    temperature: float
    uncertainty: float


@dataclass(frozen=True, eq=False)
class Comparison:
    """`deviation`, in σ, is the largest of `count` trials. `text` is said if it is too large."""

    deviation: float
    rows: Index
    text: str
    coldest: float
    count: int = 1


def runs_of(observations: Observations, chosen: Mask, least_rows: int) -> list[Run]:
    """The chosen rows by temperature, coldest first, each run well apart from the last."""
    rows = np.flatnonzero(chosen)
    runs: list[Run] = []
    for group in by_temperature(observations, rows):
        if len(group) >= least_rows:
            run = _run_of(observations, group)
            if not runs or run.temperature - runs[-1].temperature >= LEAST_GAP:
                runs.append(run)
    return runs


def by_temperature(observations: Observations, rows: Index) -> list[Index]:
    temperature = observations.data.temperature[rows]
    return [rows[members] for members in clusters(temperature, SAME_RUN, LEAST_GAP)]


def _run_of(observations: Observations, rows: Index) -> Run:
    temperature = observations.data.temperature[rows]
    stated = np.nan_to_num(observations.data.stated("temperature")[rows]).max()
    spread = np.linalg.norm([TEMPERATURE_UNCERTAINTY, temperature.std(), stated])
    return Run(rows, float(temperature.mean()), float(spread))


def inverse_gap(cold: Run, hot: Run) -> tuple[float, float]:
    """(1/T₁ − 1/T₂)/R, by which a heat multiplies to a shift in ln f, and its relative error."""
    gap = (1 / cold.temperature - 1 / hot.temperature) / GAS_CONSTANT
    error = np.hypot(cold.uncertainty, hot.uncertainty) / (hot.temperature - cold.temperature)
    return gap, float(error)


def loading_error(observations: Observations, rows: Index) -> Array:
    """(rows, C): each loading's uncertainty when it is compared with another run."""
    between = np.where(observations.assumed[rows], BETWEEN_RUNS, BETWEEN_STATED_RUNS)
    own = observations.loading_uncertainty[rows]
    return np.asarray(np.hypot(own, between[:, None] * observations.loading[rows]))


def reported_heats(observations: Observations, rows: Index) -> tuple[Array, Array]:
    """Heats and their uncertainty. The other sign is a convention, and no fault."""
    data = observations.data
    heat, stated = np.abs(data.heat[rows]), data.stated("heat")[rows]
    error = np.where(np.isnan(stated), TYPICAL_HEAT * heat, stated)
    return heat, np.hypot(error, data.step("heat")[rows] / 2)


def span_of(observations: Observations, cold: Run, hot: Run) -> str:
    show = observations.data.units.temperature.text
    return f"{show(cold.temperature)} to {show(hot.temperature)}"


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


# Below this temperature gases often enter pores too slowly to reach equilibrium, or open them.
CRYOGENIC = 200.0
# Above this fugacity, in Pa, isotherms that are not declared absolute may cross as excess ones do.
HIGHEST_FUGACITY = 2e6


def heats(observations: Observations) -> Finding:
    data = observations.data
    eligible = (
        observations.usable & ~data.desorption & np.isfinite(observations.loading).all(axis=1)
    )
    eligible &= observations.fugacity.sum(axis=1) < HIGHEST_FUGACITY
    comparisons: list[Comparison] = []
    curves: list[Series] = []
    with np.errstate(all="ignore"):  # A loading beyond an isotherm's range gives NaN, and no test.
        for gas in range(len(data.components)):
            found, drawn = pure_comparisons(observations, gas, eligible)
            comparisons += found
            curves += drawn
        mixed = runs_of(observations, eligible & observations.is_mixture, 1)
        for cold, hot in pairwise(mixed):
            comparisons += mixture_shifts(observations, cold, hot)
    if not comparisons:
        return Finding("heats", "not-applicable", _why_not(observations))
    return _judge(observations, comparisons, curves)


def _why_not(observations: Observations) -> str:
    temperature = observations.data.temperature[observations.usable]
    if len(temperature) and np.ptp(temperature) >= LEAST_GAP:
        return "The isotherms at different temperatures share too little of their loading range."
    reason = f"It needs isotherms at two temperatures, at least {LEAST_GAP:g} K apart."
    if np.isfinite(observations.data.heat).any():
        return f"Heats are reported, but there is no shift to compare them with. {reason}"
    return reason


def _judge(observations: Observations, trials: list[Comparison], curves: list[Series]) -> Finding:
    data = observations.data
    threshold = threshold_for(sum(trial.count for trial in trials))
    faults = []
    for trial in sorted(trials, key=lambda trial: -trial.deviation):
        if trial.deviation <= threshold:
            break
        rows = np.isin(np.arange(len(data)), trial.rows)
        if trial.coldest < CRYOGENIC:
            text = f"{trial.text} So cold, slow diffusion or a flexible solid can do that."
            faults.append(Fault(rows, text, "Confirm that the coldest run was at rest.", "doubt"))
        else:
            advice = (
                "Check the temperatures, that every run used the same sample, and that the "
                "colder run reached equilibrium."
            )
            faults.append(Fault(rows, trial.text, advice))
    sound = "Nothing in the shift of the isotherms with temperature contradicts Clausius–Clapeyron."
    finding = conclude("heats", data, faults, sound)
    statistic = max(0.0, *(trial.deviation for trial in trials))
    finding = replace(finding, statistic=statistic, threshold=threshold)
    if not curves:
        return finding
    axes = Axis("Loading", "loading"), Axis("Heat of desorption", "energy")
    figure = Figure(
        "Isosteric heats", *axes, tuple(curves), "From the shift of the pure isotherms."
    )
    return replace(finding, estimate=_estimate(curves[0]), figures=(figure,))


def _estimate(curve: Series) -> Estimate | None:
    """The best-known heat of the first gas."""
    if curve.error is None:
        return None
    best = int(np.nanargmin(curve.error))
    label = f"Isosteric heat of {curve.label}"
    return Estimate(label, float(curve.y[best]), float(curve.error[best]), "J/mol")
