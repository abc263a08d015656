"""Heats: isotherms must shift with temperature as Clausius–Clapeyron says."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..observations import Observations
from ..report.figure import Axis, Figure, Series
from ..report.finding import Estimate, Finding
from .faults import Fault, conclude, threshold_for
from .mixture_heats import mixture_shifts
from .pure_heats import pure_comparisons
from .runs import LEAST_GAP, Comparison, runs_of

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
