"""Agreement with data: the model's deviations beside those of IAST, and the rows that it misses.

A miss is laid on the model. Whether the rows themselves are sound is for `duhem check` to say.
"""

from dataclasses import dataclass

import numpy as np

from ...gibbs.mixture import Mixture
from ...numeric import Array, Mask
from ...report.figure import Axis, Figure, Series, Table
from ...report.finding import Finding
from ...report.phrases import places
from .differences import STEPS, slopes
from .measured import Measured
from .outcome import Outcome
from .subject import States, stable_states
from .survey import Survey, state_at

CHECK = "agreement"
# In standard deviations. Chance alone then marks about one data set of fifty rows in a hundred.
THRESHOLD = 4.0
# No few-constant model follows a real isotherm more closely than this share of the total loading,
# so it is added to each row's uncertainty: exact data must not fail a serviceable model.
ALLOWANCE = 0.01
# Fewer misses than this share of the rows could be faults of those rows.
SYSTEMATIC = 0.25


@dataclass(frozen=True)
class Deviations:
    """Mean absolute deviations over the mixture rows: absolute in x, and relative in the rest."""

    x: float
    total: float
    selectivity: float


def agreement(survey: Survey) -> Outcome:
    measured = survey.measured
    if measured is None:
        return Outcome(Finding(CHECK, "not-applicable", "No data were given."))
    states = survey.subject.states(measured.fugacity, measured.temperature)
    score = _scores(survey, measured, states)
    if np.isnan(score).all():
        return Outcome(Finding(CHECK, "not-applicable", "The rows give no loadings."))

    predictions = {"model": states}
    if model := survey.subject.model:
        ideal = stable_states(Mixture(model.mixture.components))
        predictions["IAST"] = ideal(measured.fugacity, measured.temperature)
    deviations = {name: _deviations(measured, found) for name, found in predictions.items()}
    finding = _finding(survey, measured, score, deviations, predictions)
    if not measured.is_mixture.any():
        return Outcome(finding)
    results = {"deviations": {name.lower(): vars(found) for name, found in deviations.items()}}
    return Outcome(finding, results, (_table(deviations),))


def _scores(survey: Survey, measured: Measured, states: States) -> Array:
    """Each row's largest miss, of one gas's loading or of the total, in standard deviations."""
    jacobian = slopes(survey.subject, measured.fugacity, measured.temperature, states, STEPS[0])
    moved = np.concatenate([jacobian.jacobian, jacobian.jacobian.sum(axis=1, keepdims=True)], 1)
    from_gas = np.nan_to_num(np.einsum("nij,njk,nik->ni", moved, measured.ln_f_covariance, moved))
    stated = np.column_stack([measured.loading_uncertainty, measured.total_uncertainty])
    variance = stated**2 + from_gas + (ALLOWANCE * states.total[:, None]) ** 2

    observed = np.column_stack([measured.loading, measured.total])
    observed[:, :-1][measured.fugacity == 0] = np.nan
    miss = np.abs(np.column_stack([states.loading, states.total]) - observed) / np.sqrt(variance)
    unanswered = np.isfinite(observed).any(axis=1) & ~states.solved
    return np.where(unanswered, np.inf, np.fmax.reduce(miss, axis=1))


def _deviations(measured: Measured, states: States) -> Deviations:
    rows = measured.is_mixture & states.solved
    loading, present = measured.loading[rows], measured.fugacity[rows] > 0
    x = np.where(present, loading / measured.total[rows, None], np.nan)
    # The gas phase is the same for both, so selectivities differ as the ratios of loadings do.
    ratio = np.where(present & (loading > 0), states.loading[rows] / loading, np.nan)
    first, second = np.triu_indices(ratio.shape[1], 1)
    return Deviations(
        x=_mean_size(states.x[rows] - x),
        total=_mean_size(states.total[rows] / measured.total[rows] - 1),
        selectivity=_mean_size(ratio[:, first] / ratio[:, second] - 1),
    )


def _mean_size(values: Array) -> float:
    known = np.abs(values[np.isfinite(values)])
    return float(known.mean()) if len(known) else np.nan


def _finding(
    survey: Survey,
    measured: Measured,
    score: Array,
    deviations: dict[str, Deviations],
    predictions: dict[str, States],
) -> Finding:
    missed, judged = score > THRESHOLD, ~np.isnan(score)
    groups = [score[judged & rows] for rows in (measured.is_mixture, ~measured.is_mixture)]
    typical = max(np.quantile(g, 1 - SYSTEMATIC, method="lower") for g in groups if len(g))
    worst, rows = np.nanargmax(score), measured.rows[missed]
    message = f"The model reproduces all {judged.sum()} rows within their uncertainty."
    advice = ""
    if missed.any():
        message = (
            f"The model misses {missed.sum()} of {judged.sum()} rows by more than their "
            f"uncertainty: {places(measured.data, rows)}."
        )
        advice = (
            "Misfit is no evidence against the rows: `duhem check` judges them without a model. "
            "If they are sound, refit, with another form if need be (`duhem fit --excess auto`)."
        )
    return Finding(
        CHECK,
        "fail" if typical > THRESHOLD else "inconclusive" if missed.any() else "pass",
        message + _comparison(deviations),
        statistic=float(typical),
        threshold=THRESHOLD,
        rows=tuple(rows.tolist()),
        advice=advice,
        state=state_at(measured.temperature[worst], measured.pressure[worst], measured.y[worst]),
        figures=_parity(survey, measured, predictions, missed),
    )


def _comparison(deviations: dict[str, Deviations]) -> str:
    parts = []
    for name, found in deviations.items():
        sizes = (
            (found.x, f"{found.x:.3f} in x"),
            (found.total, f"{100 * found.total:.1f} % in total loading"),
            (found.selectivity, f"{100 * found.selectivity:.1f} % in selectivity"),
        )
        if known := [text for size, text in sizes if np.isfinite(size)]:
            parts.append(f" Mean deviation of {name.replace('model', 'the model')}: ")
            parts.append(f"{', '.join(known)}.")
    return "".join(parts)


def _table(deviations: dict[str, Deviations]) -> Table:
    rows = tuple(
        (name, found.x, 100 * found.total, 100 * found.selectivity)
        for name, found in deviations.items()
    )
    headers = ("", "x", "Total loading [%]", "Selectivity [%]")
    caption = "Mean absolute deviations over the mixture rows, at their measured P and y."
    return Table("deviations", "Deviations from the data", headers, rows, caption)


def _parity(
    survey: Survey, measured: Measured, predictions: dict[str, States], missed: Mask
) -> tuple[Figure, ...]:
    def figure(title: str, axes: tuple[Axis, Axis], seen: Array, values: list[Array]) -> Figure:
        ends = np.array([np.nanmin(seen), np.nanmax(seen)])
        series = [Series("", ends, ends, "line", colour=-1)]
        series += [
            Series(name, seen, predicted, colour=colour)
            for colour, (name, predicted) in enumerate(zip(predictions, values, strict=True))
        ]
        if missed.any():
            series.append(Series("missed", seen[missed], values[0][missed], "flagged"))
        return Figure(title, *axes, tuple(series))

    figures = []
    gas = int((measured.fugacity > 0).any(axis=0).argmax())
    x = np.where(measured.is_mixture, measured.loading[:, gas] / measured.total, np.nan)
    if np.isfinite(x).any():
        name = survey.subject.components[gas]
        axes = Axis(f"Measured x of {name}"), Axis(f"Predicted x of {name}")
        figures.append(
            figure("Adsorbed composition", axes, x, [p.x[:, gas] for p in predictions.values()])
        )
    if np.isfinite(measured.total).any():
        axes = Axis("Measured total loading", "loading"), Axis("Predicted", "loading")
        figures.append(
            figure("Total loading", axes, measured.total, [p.total for p in predictions.values()])
        )
    return tuple(figures)
