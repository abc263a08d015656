"""The priors of a pure isotherm, each set against its rows as a linear model."""

from dataclasses import dataclass, replace

import numpy as np

from ...numeric import Array, Index
from ..observations import Observations
from .curve import GRID_STEP, PureCurve
from .curve_prior import free_priors, jumps, model_prior, with_jumps
from .linear import LinearModel
from .noise import FLOOR

# The relative error of a model's isotherm, where its file states none.
MODEL_UNCERTAINTY = 0.02
# A model with no stated range is taken to be measured down to this share of the top loading.
MODEL_LOWEST_SHARE = 0.1
# Where no uncertainty is stated, a pure isotherm as a whole may be off by this much: it was
# measured on another day, and often in another instrument.
ASSUMED_OFFSET = 0.01
# The mixture rows hint at the pure isotherm, which guides the trend where pure rows are few.
HINT_WEIGHT = 0.3
LEAST_FRACTION = 1e-3


@dataclass(frozen=True, eq=False)
class Trial:
    """A prior set against the rows: `model` is whitened by `spread`, the error of ln n."""

    prior: PureCurve
    model: LinearModel
    spread: Array


def pure_priors(
    obs: Observations, gas: int, temperature: float, rows: Index, mixtures: Index
) -> list[PureCurve]:
    ln_f, ln_n, spread = pure_points(obs, gas, rows)
    if obs.pure:
        pressures = np.log(obs.fugacity[mixtures].sum(axis=1))
        return [_prior_of_model(obs, gas, temperature, np.append(ln_f, pressures))]

    hint_f, hint_n = _hints(obs, gas, mixtures)
    covered = ln_f if len(rows) else hint_f
    priors = free_priors(
        (covered.min(), max(covered.max(), covered.min() + GRID_STEP)),
        np.append(ln_f, hint_f),
        np.append(ln_n, hint_n),
        np.append(1 / spread, np.full_like(hint_f, HINT_WEIGHT)),
        len(np.unique(ln_f.round(2))),
    )
    steps = jumps(ln_f, ln_n, spread)
    return [with_jumps(prior, steps) for prior in priors]


def pure_points(obs: Observations, gas: int, rows: Index) -> tuple[Array, Array, Array]:
    """ln f, ln n, and a rough uncertainty of ln n for use before the slope is known."""
    loading = obs.loading[rows, gas]
    spread = np.hypot(obs.loading_uncertainty[rows, gas] / loading, ASSUMED_OFFSET)
    spread = np.hypot(spread, obs.ln_f_uncertainty[rows, gas] / 2)
    return np.log(obs.fugacity[rows, gas]), np.log(loading), spread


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
    uncertainty = max(obs.pure.uncertainty.get(component.name, MODEL_UNCERTAINTY), FLOOR)
    high = float(needed.max())
    wide = model_prior(component, temperature, (high - GRID_STEP, high), uncertainty)
    lowest = np.interp(high, wide.ln_f, wide.mean) + np.log(MODEL_LOWEST_SHARE)
    low = float(np.interp(lowest, wide.mean, wide.ln_f))
    if fitted := obs.pure.fitted_range.get(component.name):
        low, high = float(np.log(fitted[0])) if fitted[0] > 0 else low, float(np.log(fitted[1]))
    return model_prior(component, temperature, (min(low, high - GRID_STEP), high), uncertainty)


def set_against_rows(
    obs: Observations, gas: int, temperature: float, rows: Index, priors: list[PureCurve]
) -> list[Trial]:
    ln_f, loading = np.log(obs.fugacity[rows, gas]), obs.loading[rows, gas]
    warmth = 1 - temperature / obs.data.temperature[rows]
    of_loading = np.hypot(obs.loading_uncertainty[rows, gas] / loading, FLOOR)

    def trial(prior: PureCurve, slope: Array) -> Trial:
        spread = np.hypot(of_loading, slope * obs.ln_f_uncertainty[rows, gas])
        expected = prior.at(prior.mean, ln_f - warmth * prior.at(prior.heats[1], ln_f))
        design = prior.at(prior.basis, ln_f) - np.outer(slope * warmth, prior.heat_basis)
        model = LinearModel(design / spread[:, None], (np.log(loading) - expected) / spread)
        return Trial(prior, model, spread)

    # An error of pressure counts by the slope, which on a step is far above the trend's.
    loosest = priors[-1]
    trend = np.abs(loosest.at(loosest.realise().slope, ln_f))
    rough = loosest.realise(trial(loosest, trend).model.coefficients())
    slope = np.maximum(trend, loosest.at(rough.slope, ln_f))
    return [trial(prior, slope) for prior in priors]


def posterior(trial: Trial, scale: float) -> PureCurve:
    prior, model = trial.prior, trial.model
    likely = prior.realise(model.coefficients(scale))
    return replace(
        prior,
        mean=likely.ln_n,
        basis=model.spread(prior.basis, scale),
        heats=(prior.heats[0] + likely.heat_shift, prior.heats[1] + likely.heat_shift),
        heat_basis=model.spread(prior.heat_basis, scale),
    )
