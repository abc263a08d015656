"""One gas's pure isotherm at one temperature, from its rows or from a model.

Each prior of `curve_prior.py` is set against the rows (docs/theory.md, Eq. 3.2). The row with the
largest likelihood ratio (Eq. 5.4) is set aside while that exceeds its threshold. The rest choose
the prior, and give the curve with its uncertainty.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ...numeric import Array, Index
from .. import criteria
from ..measurements.observations import Observations
from ..significance import threshold
from .curve import GRID_STEP, PureCurve
from .curve_prior import (
    STEPPED_PRIORS,
    continue_ends,
    free_priors,
    jumps,
    model_prior,
    with_jumps,
    with_uncertain_ends,
)
from .linear import LinearModel, choose_prior, row_ratios
from .outliers import Outlier, most_wrong, scale_prior, worst_row

LEAST_FRACTION = 1e-3


@dataclass(frozen=True, eq=False)
class Trial:
    """A prior set against the rows: `model` is whitened by `sigma`, the error of ln n."""

    prior: PureCurve
    model: LinearModel
    sigma: Array


@dataclass(frozen=True)
class Repeat:
    """How far one series of rows lies above the other series, or above the model."""

    rows: tuple[int, ...]
    offset: float
    uncertainty: float


@dataclass(frozen=True, eq=False)
class PureCurveFit:
    """`known`: rows or a model stand behind the curve. `worst` is its worst remaining row, in σ."""

    gas: int
    temperature: float
    curve: PureCurve
    rows: Index
    known: bool
    scale: float = 1.0
    worst: float = 0.0
    limit: float = 0.0
    outliers: tuple[Outlier, ...] = ()
    repeats: tuple[Repeat, ...] = ()

    @property
    def ambiguous(self) -> bool:
        """Whether the curve is a blend of series that contradict each other."""
        return any(
            abs(repeat.offset) > criteria.REPEATS_DISAGREE * repeat.uncertainty
            for repeat in self.repeats
        )


def fit_pure(obs: Observations, gas: int, temperature: float, nearby: Index) -> PureCurveFit | None:
    """`nearby` are the usable rows, pure or not, at about that temperature."""
    detected = (
        obs.loading[nearby, gas] > criteria.LEAST_LOADING * obs.loading_uncertainty[nearby, gas]
    )
    rows = _without_copies(obs, nearby[obs.is_pure(gas)[nearby] & detected], gas)
    mixtures = nearby[obs.is_mixture[nearby] & obs.present[nearby, gas]]
    if not len(rows) and not len(mixtures):
        return None
    priors = _pure_priors(obs, gas, temperature, rows, mixtures)
    if not len(rows):
        return PureCurveFit(
            gas, temperature, with_uncertain_ends(priors[0]), rows, known=obs.pure is not None
        )

    assumed = bool(obs.assumed[rows].any())
    limit = threshold(criteria.PURE_ALARMS / 2, int((obs.usable & ~obs.is_mixture).sum()))
    kept, worst = rows, 0.0
    outliers: list[Outlier] = []
    trials = _set_against_rows(obs, gas, temperature, kept, priors)
    while obs.pure or len(kept) >= criteria.PURE_ROWS_TO_JUDGE_ONE:
        models = [trial.model for trial in trials]
        width = (
            scale_prior(assumed)
            if len(kept) >= criteria.PURE_ROWS_TO_JUDGE_ONE
            else criteria.SCALE_PRIOR_FEW_ROWS
        )
        ratios, residuals = row_ratios(models, len(kept), width, 1)
        at, worst, rival = worst_row(kept, ratios, np.ones_like(kept), obs.allowance(rows))
        if worst <= limit or len(outliers) == most_wrong(len(rows)):
            break
        deviation = float(np.expm1(residuals[at, 0] * trials[0].sigma[at]))
        outlier, rest, worst = (
            Outlier(int(kept[at]), worst, rival, gas, deviation),
            np.delete(kept, at),
            0.0,
        )
        if not len(rest):
            curve = with_uncertain_ends(priors[0])
            return PureCurveFit(
                gas, temperature, curve, rows, True, limit=limit, outliers=(outlier,)
            )
        without = _set_against_rows(
            obs, gas, temperature, rest, _pure_priors(obs, gas, temperature, rest, mixtures)
        )
        if not obs.pure and _on_a_step(obs, outlier, rest, without, assumed):
            break
        outliers.append(outlier)
        kept, trials = rest, without

    chosen, scale = choose_prior([trial.model for trial in trials], len(kept), scale_prior(assumed))
    repeats = _repeats(obs, gas, kept, trials[chosen], assumed)
    curve = _posterior(trials[chosen], scale)
    if not obs.pure:
        offset = max(
            [criteria.ISOTHERM_OFFSET * assumed, *(abs(repeat.offset) / 2 for repeat in repeats)]
        )
        curve = continue_ends(curve.widened(np.full((len(curve.mean), 1), offset)))
    curve = with_uncertain_ends(curve)
    return PureCurveFit(
        gas, temperature, curve, rows, True, scale, worst, limit, (*outliers,), repeats
    )


def _pure_priors(
    obs: Observations, gas: int, temperature: float, rows: Index, mixtures: Index
) -> list[PureCurve]:
    ln_f, ln_n, sigma = _pure_points(obs, gas, rows)
    if obs.pure:
        pressures = np.log(obs.fugacity[mixtures].sum(axis=1))
        return [_prior_of_model(obs, gas, temperature, np.append(ln_f, pressures))]

    hint_f, hint_n = _hints(obs, gas, mixtures)
    covered = ln_f if len(rows) else hint_f
    priors = free_priors(
        (covered.min(), max(covered.max(), covered.min() + GRID_STEP)),
        np.append(ln_f, hint_f),
        np.append(ln_n, hint_n),
        np.append(1 / sigma, np.full_like(hint_f, criteria.HINT_WEIGHT)),
        len(np.unique(ln_f.round(2))),
    )
    steps = jumps(ln_f, ln_n, sigma)
    return [with_jumps(prior, steps) for prior in priors]


def _pure_points(obs: Observations, gas: int, rows: Index) -> tuple[Array, Array, Array]:
    """ln f, ln n, and a rough uncertainty of ln n for use before the slope is known."""
    loading = obs.loading[rows, gas]
    sigma = np.hypot(obs.loading_uncertainty[rows, gas] / loading, criteria.ISOTHERM_OFFSET)
    sigma = np.hypot(sigma, obs.ln_f_uncertainty[rows, gas] / 2)
    return np.log(obs.fugacity[rows, gas]), np.log(loading), sigma


def _hints(obs: Observations, gas: int, mixtures: Index) -> tuple[Array, Array]:
    """ln f° and ln n° if the solution were ideal and all gases took the same room."""
    loading = np.clip(obs.loading[mixtures], 0, None)
    total = np.fmax(obs.total[mixtures], np.nansum(loading, axis=1))
    total = np.maximum(total, LEAST_FRACTION * total.max(initial=0) or 1.0)
    complete = np.isfinite(loading).all(axis=1)
    x = np.where(complete, loading[:, gas] / total, obs.y[mixtures, gas])
    return np.log(obs.fugacity[mixtures, gas] / np.maximum(x, LEAST_FRACTION)), np.log(total)


def _prior_of_model(obs: Observations, gas: int, temperature: float, needed: Array) -> PureCurve:
    assert obs.pure is not None
    component = obs.pure.mixture.components[gas]
    uncertainty = max(
        obs.pure.uncertainty.get(component.name, criteria.MODEL_UNCERTAINTY),
        criteria.LEAST_UNCERTAINTY,
    )
    high = float(needed.max())
    wide = model_prior(component, temperature, (high - GRID_STEP, high), uncertainty)
    lowest = np.interp(high, wide.ln_f, wide.mean) + np.log(criteria.MODEL_LOWEST_SHARE)
    low = float(np.interp(lowest, wide.mean, wide.ln_f))
    if fitted := obs.pure.fitted_range.get(component.name):
        low, high = float(np.log(fitted[0])) if fitted[0] > 0 else low, float(np.log(fitted[1]))
    return model_prior(component, temperature, (min(low, high - GRID_STEP), high), uncertainty)


def _set_against_rows(
    obs: Observations, gas: int, temperature: float, rows: Index, priors: list[PureCurve]
) -> list[Trial]:
    ln_f, loading = np.log(obs.fugacity[rows, gas]), obs.loading[rows, gas]
    drift = 1 - temperature / obs.data.temperature[rows]
    of_loading = np.hypot(obs.loading_uncertainty[rows, gas] / loading, criteria.LEAST_UNCERTAINTY)

    def trial(prior: PureCurve, slope: Array) -> Trial:
        sigma = np.hypot(of_loading, slope * obs.ln_f_uncertainty[rows, gas])
        expected = prior.at(prior.mean, ln_f - drift * prior.at(prior.heats[1], ln_f))
        design = prior.at(prior.basis, ln_f) - np.outer(slope * drift, prior.heat_basis)
        model = LinearModel(design / sigma[:, None], (np.log(loading) - expected) / sigma)
        return Trial(prior, model, sigma)

    # An error of pressure counts by the slope, which on a step is far above the trend's.
    loosest = priors[-1]
    trend = np.abs(loosest.at(loosest.realise().slope, ln_f))
    rough = loosest.realise(trial(loosest, trend).model.coefficients())
    slope = np.maximum(trend, loosest.at(rough.slope, ln_f))
    return [trial(prior, slope) for prior in priors]


def _posterior(trial: Trial, scale: float) -> PureCurve:
    prior, model = trial.prior, trial.model
    likely = prior.realise(model.coefficients(scale))
    return replace(
        prior,
        mean=likely.ln_n,
        basis=model.covariance_root(prior.basis, scale),
        heats=(prior.heats[0] + likely.heat_shift, prior.heats[1] + likely.heat_shift),
        heat_basis=model.covariance_root(prior.heat_basis, scale),
    )


def _on_a_step(
    obs: Observations, row: Outlier, rest: Index, trials: list[Trial], assumed: bool
) -> bool:
    """Whether the other rows are not smooth either, and the row lies between its neighbours."""
    chosen, scale = choose_prior([trial.model for trial in trials], len(rest), scale_prior(assumed))
    smooth = chosen < len(trials) - STEPPED_PRIORS and scale < criteria.ROUGH_SCATTER
    smooth &= not jumps(*_pure_points(obs, row.gas, rest))
    fugacity, loading = obs.fugacity[:, row.gas], obs.loading[:, row.gas]
    allowance = criteria.LEAST_LOADING * np.sqrt(2) * obs.loading_uncertainty[row.row, row.gas]
    out_of_order = np.sign(fugacity[rest] - fugacity[row.row]) * (loading[row.row] - loading[rest])
    return not smooth and bool(out_of_order.max() < allowance)


def _without_copies(obs: Observations, rows: Index, gas: int) -> Index:
    """A table that is printed twice was measured once."""
    values = np.column_stack([obs.pressure[rows], obs.loading[rows, gas]])
    return rows[np.sort(np.unique(values, axis=0, return_index=True)[1])]


def _repeats(
    obs: Observations, gas: int, rows: Index, trial: Trial, assumed: bool
) -> tuple[Repeat, ...]:
    """Each series, shifted in loading and in pressure. The offset is the largest change of ln n."""
    series = obs.data.series[rows]
    labels, counts = np.unique(series, return_counts=True)
    if len(labels) < 2 and not obs.pure:
        return ()
    slope = np.abs(trial.prior.at(trial.prior.realise().slope, np.log(obs.fugacity[rows, gas])))
    repeats = []
    for label, shape in product(labels[counts >= criteria.ROWS_OF_A_REPEAT], (1.0, slope)):
        column = (series == label) * shape
        design = np.column_stack([trial.model.design, column / column.max() / trial.sigma])
        model = LinearModel(design, trial.model.values)
        _, scale = choose_prior([model], len(rows), scale_prior(assumed))
        offset, sigma = model.estimate(np.eye(design.shape[1])[-1], scale)
        if abs(offset) > sigma:
            sigma = float(np.hypot(sigma, np.sqrt(2) * criteria.ISOTHERM_OFFSET * assumed))
            repeats.append(Repeat(tuple(rows[series == label].tolist()), offset, sigma))
    return tuple(repeats)
