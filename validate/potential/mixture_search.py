"""Fitting a group of mixture rows, while choosing the priors and setting wrong rows aside."""

from dataclasses import replace

import numpy as np

from ..observations import Observations
from ..shapes import Group
from ..significance import ROW_ALARMS, threshold
from .linear import choose_prior
from .mixture_fit import GROSS_FAULTS, MixtureFit
from .noise import FLOOR, Outlier, most_wrong, trust
from .pure_fit import PureFit
from .regression import Fit
from .surface import Surface, split
from .targets import Targets
from .wrong_rows import most_suspect, with_miss

# Trial sizes of the excess energy. Even rows that look ideal are allowed the first.
AMPLITUDES = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0)
FIRST_AMPLITUDE = 2.0
# The prior standard deviation of the faults, until one turns out to exceed `GROSS`.
FAULTS, GROSS = 0.15, 0.25
# A change of ln(noise scale) that moves the fit enough for another round.
RESCALED = 0.3
# The first steps are taken with these relative errors on every number, which smooths chi-square.
BLURS, BLURRED_STEPS = (0.15, 0.03), 4
MAX_ROUNDS = 8
ROWS_TO_JUDGE_ONE = 4
# A total loading this far from the ideal one, as a logarithm, is no matter of non-ideality.
WRONG_UNIT = 1.0


def fit_mixture(obs: Observations, group: Group, pure: tuple[PureFit, ...]) -> MixtureFit | None:
    """None if no smooth potential could be fitted."""
    targets = Targets.of(obs, group.rows, group.gases, group.temperature)
    assumed = bool(obs.assumed[group.rows].any())
    limit = threshold(ROW_ALARMS, int(obs.is_mixture.sum()))
    fit, amplitude, faults = _first_fit(targets, pure), FIRST_AMPLITUDE, FAULTS
    surface = fit.potential.surface
    if fit.chi_square == np.inf:
        return None

    outliers: list[Outlier] = []
    worst = None
    for _ in range(MAX_ROUNDS):
        before = amplitude, faults, len(outliers)
        if np.abs(fit.potential.c[surface.is_fault]).max() > GROSS:
            faults = GROSS_FAULTS
        stated = replace(fit, targets=replace(targets, scale=1.0))
        models = [stated.under(surface.prior(size, faults)) for size in AMPLITUDES]
        chosen, scale = choose_prior(models, targets.count, trust(assumed))
        amplitude = AMPLITUDES[chosen]
        if fit.settled and len(group.rows) - len(outliers) >= ROWS_TO_JUDGE_ONE:
            suspect = most_suspect(stated, models, group, assumed)
            worst = suspect.deviations
            if worst > limit and len(outliers) < most_wrong(len(group.rows)):
                outliers.append(suspect)
                worst = 0.0
                targets = targets.without(int(np.searchsorted(group.rows, suspect.row)))
        rescaled = abs(np.log(scale / fit.targets.scale)) > RESCALED
        targets = replace(targets, scale=scale)
        fit = replace(fit, targets=targets, prior=surface.prior(amplitude, faults)).minimised()
        if before == (amplitude, faults, len(outliers)) and not rescaled:
            break
    if not fit.settled:
        return None
    sized = tuple(with_miss(outlier, fit, group) for outlier in outliers)
    return MixtureFit(obs, group, pure, _without_faults(fit), fit, sized, worst, limit)


def _first_fit(targets: Targets, pure: tuple[PureFit, ...]) -> Fit:
    """From the ideal ψ and the measured x, with ever less blur."""
    surface, ideal = Surface.over([gas.curve for gas in pure], targets.ln_f)
    measured = (targets.is_loading & (targets.amounts > targets.knee)).all(axis=1, keepdims=True)
    ln_x = np.log(split(np.log(np.where(measured, targets.amounts, 1.0)))[1])
    states = np.where(measured, split(ideal)[0][:, None] + ln_x, ideal)
    prior = surface.prior(FIRST_AMPLITUDE, FAULTS)
    c = np.zeros(surface.size)
    ideal_amounts = targets.pick @ np.exp(
        surface.realise(c).outputs(ideal, targets.warmth)[:, len(pure) :, None]
    )
    ratio = (targets.amounts * targets.observed).sum() / ideal_amounts[targets.observed].sum()
    if ratio > 0 and abs(np.log(ratio)) > WRONG_UNIT:
        c[surface.fault_columns("scale")] = np.log(ratio)
        prior = surface.prior(FIRST_AMPLITUDE, GROSS_FAULTS)
    fit = Fit(targets, prior, surface.realise(c), states)
    for blur in BLURS:
        fit = replace(fit, targets=replace(targets, blur=blur)).minimised(BLURRED_STEPS)
    return replace(fit, targets=replace(targets, blur=FLOOR)).minimised()


def _without_faults(fit: Fit) -> Fit:
    surface = fit.potential.surface
    allowed = ~surface.is_fault
    potential = surface.realise(fit.potential.c * allowed)
    strict = replace(fit, prior=fit.prior * allowed, potential=potential)
    return strict.minimised() if strict.chi_square < np.inf else fit
