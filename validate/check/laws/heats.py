"""Isosteric heats: isotherms must shift with temperature as Clausius–Clapeyron says.

For a pure gas, q = −R ∂ln f/∂(1/T) at constant loading (docs/theory.md, Eq. 6.5). It must be
positive, nearly the same between any two temperatures, and equal to a reported heat. No isotherm
equation is fitted, so that none can be blamed on the data.

A mixture row moves to another temperature at fixed loadings by Δln fᵢ = −qᵢ Δ(1/RT), and must then
be stable beside the rows there: Σ Δnᵢ Δln fᵢ ≥ 0.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ....numeric import GAS_CONSTANT, Array, Index, Mask
from ....report.figure import Axis, Figure, Series
from ....report.finding import Estimate, Finding
from ... import criteria
from ...measurements.observations import Observations
from ...measurements.shapes import by_temperature, same_temperature
from ..comparisons import SIMULATION_ADVICE, conclude, identity_limit, row_fault

# The band that must enclose an isotherm, in σ. Its width in ln f gives the uncertainty of ln f.
BAND = 2.0
# Two isotherms are compared at this many loadings.
LEVELS = 9
# Pairs of mixture rows grow with the square of this.
MOST_ROWS = 200


@dataclass(frozen=True, eq=False)
class Run:
    """Rows at one temperature."""

    rows: Index
    temperature: float
    uncertainty: float


@dataclass(frozen=True, eq=False)
class HeatComparison:
    """`deviation`, in σ, is the largest of `count` trials. `text` is said if it is too large."""

    deviation: float
    rows: Index
    text: str
    coldest: float
    count: int = 1


def _runs_of(obs: Observations, chosen: Mask, least_rows: int) -> list[Run]:
    """The chosen rows by temperature, coldest first, each run well apart from the last."""
    rows = np.flatnonzero(chosen)
    runs: list[Run] = []
    for group in _isotherms(obs, rows):
        if len(group) >= least_rows:
            run = _run_of(obs, group)
            if not runs or run.temperature - runs[-1].temperature >= criteria.LEAST_TEMPERATURE_GAP:
                runs.append(run)
    return runs


def _isotherms(obs: Observations, rows: Index) -> list[Index]:
    return [rows[members] for members in by_temperature(obs.data.temperature[rows])]


def _run_of(obs: Observations, rows: Index) -> Run:
    temperature = obs.data.temperature[rows]
    reported = np.nan_to_num(obs.data.stated("temperature")[rows]).max()
    sigma = np.linalg.norm([criteria.TEMPERATURE_UNCERTAINTY, temperature.std(), reported])
    return Run(rows, float(temperature.mean()), float(sigma))


def _inverse_gap(cold: Run, hot: Run) -> tuple[float, float]:
    """(1/T₁ − 1/T₂)/R, by which a heat multiplies to a shift in ln f, and its relative error."""
    gap = (1 / cold.temperature - 1 / hot.temperature) / GAS_CONSTANT
    error = np.hypot(cold.uncertainty, hot.uncertainty) / (hot.temperature - cold.temperature)
    return gap, float(error)


def _loading_error(obs: Observations, rows: Index) -> Array:
    """(rows, C): each loading's uncertainty when it is compared with another run."""
    between = np.where(obs.assumed[rows], criteria.BETWEEN_RUNS, criteria.BETWEEN_REPORTED_RUNS)
    own = obs.loading_uncertainty[rows]
    return np.asarray(np.hypot(own, between[:, None] * obs.loading[rows]))


def _reported_heats(obs: Observations, rows: Index) -> tuple[Array, Array]:
    """Heats and their uncertainty. The other sign is a convention, and no fault."""
    data = obs.data
    heat, reported = np.abs(data.heat[rows]), data.stated("heat")[rows]
    error = np.where(np.isnan(reported), criteria.HEAT_UNCERTAINTY * heat, reported)
    return heat, np.hypot(error, data.step("heat")[rows] / 2)


def _span_of(obs: Observations, cold: Run, hot: Run) -> str:
    show = obs.data.units.temperature.text
    return f"{show(cold.temperature)} to {show(hot.temperature)}"


@dataclass(frozen=True, eq=False)
class Isosteres:
    """Heats in J/mol, and their standard uncertainties, at some loadings; NaN where unknown."""

    heat: Array
    uncertainty: Array


def _isosteres(obs: Observations, gas: int, cold: Run, hot: Run, loading: Array) -> Isosteres:
    low, low_error = _ln_fugacity(obs, gas, cold, loading)
    high, high_error = _ln_fugacity(obs, gas, hot, loading)
    gap, gap_error = _inverse_gap(cold, hot)
    heat = (high - low) / gap
    return Isosteres(heat, np.hypot(np.hypot(low_error, high_error) / gap, gap_error * heat))


def _ln_fugacity(obs: Observations, gas: int, run: Run, loading: Array) -> tuple[Array, Array]:
    """Where an isotherm reaches each loading: between where its upper and lower bounds do."""
    rows = run.rows[np.argsort(obs.fugacity[run.rows, gas])]
    ln_f = np.log(obs.fugacity[rows, gas])
    n = obs.loading[rows, gas]
    ln_n, relative = np.log(n), _loading_error(obs, rows)[:, gas] / n
    upper = np.maximum.accumulate(ln_n + BAND * relative)
    lower = np.minimum.accumulate((ln_n - BAND * relative)[::-1])[::-1]
    earliest, latest = (
        np.interp(np.log(loading), bound, ln_f, left=np.nan, right=np.nan)
        for bound in (upper, lower)
    )
    middle = (earliest + latest) / 2

    # A chord of width h deviates from a smooth isotherm by about h²/12, and a step by up to h.
    segment = np.clip(np.searchsorted(ln_f, middle) - 1, 0, len(rows) - 2)
    width, rise = np.diff(ln_f)[segment], np.diff(ln_n)[segment]
    chord = np.where(
        rise > criteria.STEP_SLOPE * width, width / 3, np.minimum(width**2 / 12, width / 3)
    )
    gauge = obs.ln_f_uncertainty[rows[segment], gas]
    return middle, np.sqrt(((latest - earliest) / (2 * BAND)) ** 2 + chord**2 + gauge**2)


def _pure_comparisons(
    obs: Observations, gas: int, eligible: Mask
) -> tuple[list[HeatComparison], list[Series]]:
    """The comparisons among the `eligible` rows of a gas, and its heats as curves."""
    alone = eligible & obs.is_pure(gas) & (obs.loading[:, gas] > 0)
    runs = _runs_of(obs, _longest_series(obs, alone), criteria.HEAT_ROWS)
    curves: list[Series] = []
    shifts = list(_pure_shifts(obs, gas, runs, curves))
    return [*shifts, *_pure_drifts(obs, gas, runs)], curves


def _longest_series(obs: Observations, chosen: Mask) -> Mask:
    """One isotherm a temperature: whether repeats agree is the pure-isotherm test's question."""
    kept = np.zeros_like(chosen)
    for group in _isotherms(obs, np.flatnonzero(chosen)):
        series = obs.data.series[group]
        kept[group[series == np.bincount(series).argmax()]] = True
    return kept


def _levels(obs: Observations, gas: int, *runs: Run) -> Array:
    """Loadings that all the runs reach."""
    loadings = [obs.loading[run.rows, gas] for run in runs]
    low, high = max(n.min() for n in loadings), min(n.max() for n in loadings)
    return np.linspace(low, high, LEVELS + 2)[1:-1] if low < high else np.empty(0)


def _typical(deviation: Array) -> int | None:
    """The level of the median deviation, so that neither one bad row nor one good one decides."""
    known = np.flatnonzero(np.isfinite(deviation))
    if len(known) < criteria.HEAT_ROWS:
        return None
    return int(known[np.argsort(deviation[known])[(len(known) - 1) // 2]])


def _pure_shifts(
    obs: Observations, gas: int, runs: list[Run], curves: list[Series]
) -> Iterator[HeatComparison]:
    """The heat between neighbouring temperatures is positive, and is the reported one."""
    data = obs.data
    name, energy = data.components[gas], data.units.energy.text
    for cold, hot in pairwise(runs):
        loading = _levels(obs, gas, cold, hot)
        shift = _isosteres(obs, gas, cold, hot, loading)
        if (level := _typical(-shift.heat / shift.uncertainty)) is None:
            continue
        rows, between = np.r_[cold.rows, hot.rows], _span_of(obs, cold, hot)
        curves.append(
            Series(f"{name}, {between}", loading, shift.heat, "line", shift.uncertainty, gas)
        )
        text = (
            f"pure {name} is adsorbed more when hotter ({between}), which means a negative heat "
            f"({energy(shift.heat[level])})."
        )
        deviation = -shift.heat[level] / shift.uncertainty[level]
        yield HeatComparison(float(deviation), rows, text, cold.temperature)

        reported, error, sources = _reported(obs, gas, loading, cold, hot)
        residuals = np.abs(reported - shift.heat) / np.hypot(error, shift.uncertainty)
        if (level := _typical(residuals)) is not None:
            curves.append(Series(f"{name}, reported", loading, reported, "points", error, gas))
            text = (
                f"the reported heat of {name} is {energy(reported[level])} at "
                f"{data.units.loading.text(loading[level])}, but the isotherms ({between}) shift "
                f"by {energy(shift.heat[level])}."
            )
            yield HeatComparison(float(residuals[level]), sources, text, cold.temperature)


def _reported(
    obs: Observations, gas: int, loading: Array, cold: Run, hot: Run
) -> tuple[Array, Array, Index]:
    """A pure gas's reported heats at some loadings, their uncertainty, and their rows."""
    data = obs.data
    rows = np.flatnonzero(obs.is_pure(gas) & np.isfinite(data.heat[:, gas]))
    if not len(rows):
        return np.full_like(loading, np.nan), np.full_like(loading, np.nan), rows
    away = np.abs(data.temperature[rows] - (cold.temperature + hot.temperature) / 2)
    rows = rows[same_temperature(data.temperature[rows], data.temperature[rows[away.argmin()]])]
    rows = rows[np.argsort(obs.loading[rows, gas])]
    heat, error = _reported_heats(obs, rows)
    n = obs.loading[rows, gas]
    value = np.interp(loading, n, heat[:, gas], left=np.nan, right=np.nan)
    return (
        value,
        np.hypot(
            np.interp(loading, n, error[:, gas]), criteria.HEAT_CAPACITY * GAS_CONSTANT * away.min()
        ),
        rows,
    )


def _pure_drifts(obs: Observations, gas: int, runs: list[Run]) -> Iterator[HeatComparison]:
    """Isosteres are straight: the heat is nearly the same on either side of a middle run."""
    data = obs.data
    for cold, middle, hot in zip(runs, runs[1:], runs[2:], strict=False):
        loading = _levels(obs, gas, cold, middle, hot)
        first = _isosteres(obs, gas, cold, middle, loading)
        second = _isosteres(obs, gas, middle, hot, loading)
        mean = np.abs(first.heat + second.heat) / 2
        drift = np.hypot(
            criteria.HEAT_DRIFT * mean,
            criteria.HEAT_CAPACITY * GAS_CONSTANT * (hot.temperature - cold.temperature) / 2,
        )
        # An error in the middle run raises one heat and lowers the other, so the errors add.
        error = np.hypot(first.uncertainty + second.uncertainty, drift)
        residuals = np.abs(first.heat - second.heat) / error
        if (level := _typical(residuals)) is not None:
            energy = data.units.energy.text
            text = (
                f"the heat of pure {data.components[gas]} at "
                f"{data.units.loading.text(loading[level])} is {energy(first.heat[level])} from "
                f"{_span_of(obs, cold, middle)}, but {energy(second.heat[level])} from "
                f"{_span_of(obs, middle, hot)}."
            )
            rows = np.r_[cold.rows, middle.rows, hot.rows]
            yield HeatComparison(float(residuals[level]), rows, text, cold.temperature)


def _mixture_shifts(obs: Observations, cold: Run, hot: Run) -> Iterator[HeatComparison]:
    """Every hot row against every cold row with the same gases."""
    one, other = (grid.ravel() for grid in np.meshgrid(_thinned(cold.rows), _thinned(hot.rows)))
    alike = (obs.present[one] == obs.present[other]).all(axis=1)
    one, other = one[alike], other[alike]
    present = obs.present[one]
    if not len(one):
        return
    gain = obs.loading[other] - obs.loading[one]
    gain_error = np.hypot(_loading_error(obs, one), _loading_error(obs, other))
    rise = np.where(present, np.log(obs.fugacity[other] / obs.fugacity[one]), 0)
    rise_error = np.hypot(obs.ln_f_uncertainty[one], obs.ln_f_uncertainty[other])

    def instability(rise: Array, rise_error: Array) -> Array:
        # The gases' errors are correlated, through y or x: adding them covers any correlation.
        from_loading = np.abs(rise * gain_error).sum(axis=1)
        error = np.hypot(from_loading, np.abs(gain * rise_error).sum(axis=1))
        return np.asarray(-(gain * rise).sum(axis=1) / error)

    def worst(deviation: Array, text: str) -> Iterator[HeatComparison]:
        if np.isfinite(deviation).any():
            pair = int(np.nanargmax(deviation))
            rows = np.array([one[pair], other[pair]])
            yield HeatComparison(float(deviation[pair]), rows, text, cold.temperature, len(one))

    between = _span_of(obs, cold, hot)
    # Unknown positive heats only make matters worse where every loading is higher when hot.
    all_gain = np.where(present, gain / gain_error, np.inf).min(axis=1)
    yield from worst(
        np.minimum(instability(rise, rise_error), all_gain),
        f"the hotter mixture ({between}) holds more of every gas without the higher fugacities "
        "that this needs, which means negative heats.",
    )
    gap, gap_error = _inverse_gap(cold, hot)
    drift = criteria.HEAT_CAPACITY * GAS_CONSTANT * (hot.temperature - cold.temperature) / 2
    for rows in (one, other):
        heat, error = (np.where(present, part, 0.0) for part in _reported_heats(obs, rows))
        shift_error = gap * np.sqrt(error**2 + (gap_error * heat) ** 2 + drift**2)
        yield from worst(
            instability(rise - gap * heat, np.hypot(rise_error, shift_error)),
            f"the mixture's loadings ({between}) do not shift as its reported heats require.",
        )


def _thinned(rows: Index) -> Index:
    return rows[:: -(-len(rows) // MOST_ROWS)]


def heats(obs: Observations) -> Finding:
    data = obs.data
    eligible = obs.usable & ~data.desorption & np.isfinite(obs.loading).all(axis=1)
    eligible &= obs.fugacity.sum(axis=1) < criteria.HEATS_HIGHEST_FUGACITY
    comparisons: list[HeatComparison] = []
    curves: list[Series] = []
    with np.errstate(all="ignore"):  # A loading beyond an isotherm's range gives NaN, and no test.
        for gas in range(len(data.components)):
            found, drawn = _pure_comparisons(obs, gas, eligible)
            comparisons += found
            curves += drawn
        mixed = _runs_of(obs, eligible & obs.is_mixture, 1)
        for cold, hot in pairwise(mixed):
            comparisons += _mixture_shifts(obs, cold, hot)
    if not comparisons:
        return Finding("heats", "not-applicable", _why_not(obs))
    return _judge(obs, comparisons, curves)


def _why_not(obs: Observations) -> str:
    temperature = obs.data.temperature[obs.usable]
    if len(temperature) and np.ptp(temperature) >= criteria.LEAST_TEMPERATURE_GAP:
        return "The isotherms at different temperatures share too little of their loading range."
    gap = criteria.LEAST_TEMPERATURE_GAP
    reason = f"It needs isotherms at two temperatures, at least {gap:g} K apart."
    if np.isfinite(obs.data.heat).any():
        return f"Heats are reported, but there is no shift to compare them with. {reason}"
    return reason


def _judge(obs: Observations, trials: list[HeatComparison], curves: list[Series]) -> Finding:
    data = obs.data
    threshold = identity_limit(sum(trial.count for trial in trials))
    faults = []
    for trial in sorted(trials, key=lambda trial: -trial.deviation):
        if trial.deviation <= threshold:
            break
        rows = np.isin(np.arange(len(data)), trial.rows)
        if trial.coldest < criteria.CRYOGENIC:
            text = f"{trial.text} So cold, slow diffusion or a flexible solid can do that."
            faults.append(
                row_fault(data, rows, text, "Confirm that the coldest run was at rest.", "doubt")
            )
        else:
            advice = (
                "Check the temperatures, that every run used the same sample, and that the "
                "colder run reached equilibrium."
            )
            if data.category == "simulated":
                advice = SIMULATION_ADVICE
            faults.append(
                row_fault(data, rows, trial.text, advice, score=(trial.deviation, threshold))
            )
    sound = "Nothing in the shift of the isotherms with temperature contradicts Clausius–Clapeyron."
    finding = conclude("heats", faults, sound, always_applies=True)
    statistic = max(0.0, *(trial.deviation for trial in trials))
    finding = replace(finding, statistic=statistic, threshold=threshold)
    if not curves:
        return finding
    axes = Axis("Loading", "loading"), Axis("Isosteric heat", "energy")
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
