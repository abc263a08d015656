"""The fit of a group of mixture rows (docs/theory.md, sections 4 and 5).

There are two regressions: the strict one obeys thermodynamics, and the relaxed one has the bias
terms too. The rows choose the size of the excess energy and their noise scale (Eq. 5.3), and a row
that contradicts the others is set aside (Eq. 5.4).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...numeric import Array, Index, Mask
from .. import criteria
from ..measurements.observations import Observations
from ..measurements.shapes import RowGroup
from ..significance import threshold
from .linear import LinearModel, choose_prior, constraint_statistic, row_ratios
from .outliers import Outlier, most_wrong, scale_prior, worst_row
from .pure import PureCurveFit
from .regression import Regression, Targets
from .surface import Surface, ideal_loadings, split

MAX_TREND_CENTRES = 30
Columns = Callable[[Regression], Array]
FIRST_AMPLITUDE = 2.0
# A change of ln(noise scale) that moves the fit enough for another round.
RESCALED = 0.3
# The first steps are taken with these relative errors on every number, which smooths chi-square.
ADDED_ERRORS, ROUGH_STEPS = (0.15, 0.03), 4
MAX_ROUNDS = 8
# A total loading this far from the ideal one, as a logarithm, is no matter of non-ideality.
WRONG_UNIT = 1.0


@dataclass(frozen=True)
class Discrepancy:
    """A quantity that thermodynamics makes zero, and its test statistic in σ."""

    value: float
    uncertainty: float
    statistic: float


@dataclass(frozen=True, eq=False)
class MixtureFit:
    """Both fits leave out the `outliers`. `worst` is the worst remaining row in σ, if judged."""

    obs: Observations
    group: RowGroup
    pure: tuple[PureCurveFit, ...]
    strict: Regression
    relaxed: Regression
    outliers: tuple[Outlier, ...]
    worst: float | None
    row_limit: float

    @property
    def surface(self) -> Surface:
        return self.strict.potential.surface

    @property
    def assumed(self) -> bool:
        return bool(self.obs.assumed[self.group.rows].any())

    @property
    def reported(self) -> Mask:
        """The gases whose own loading is given."""
        return np.asarray(self.strict.targets.is_loading.any(axis=0))

    @property
    def complete(self) -> bool:
        return bool(self.reported.all())

    @property
    def x(self) -> Array:
        return split(self.relaxed.states)[1]

    @cached_property
    def special_sites(self) -> bool:
        """Whether its outliers may be sound, so that the fit's ends cannot be trusted."""
        sound = [_on_special_sites(self.obs, self.group, row) for row in self.outliers]
        return bool(sound) and all(sound)

    @cached_property
    def smoothed(self) -> Regression:
        """A fit that only smooths the mixture rows, with the bias terms free."""
        fit, surface = self.relaxed, self.surface
        scale, pure = surface.bias_columns("scale"), surface.bias_columns("pure")
        prior, c = fit.prior.copy(), fit.potential.c.copy()
        prior[surface.is_bias] = max(criteria.SMOOTHING_BIAS, prior[scale[0]])
        prior[surface.excess_columns] *= criteria.AMPLITUDE_FREEDOM[1]
        prior[pure] = c[pure] = 0
        return replace(fit, prior=prior, potential=surface.realise(c)).minimised()

    def ideal_loadings(self, ln_f: Array, drift: Array | float = 0.0) -> Array:
        """What IAST makes of the pure isotherms."""
        return ideal_loadings([pure.curve.realise() for pure in self.pure], ln_f, drift)

    def name(self, gas: int) -> str:
        """Of a gas, by its position in the group."""
        return self.obs.data.components[int(self.group.gases[gas])]

    def allowing(self, columns: Index | int) -> Array:
        """The strict prior, with some bias terms set free."""
        prior = self.strict.prior.copy()
        prior[columns] = criteria.FREE_BIAS
        return prior

    def discrepancy(
        self, weights: Array, prior: Array, extra: Columns | None = None
    ) -> Discrepancy:
        """`weights` · coefficients, where `extra` may append columns to the design (Eq. 5.5).

        An alarm must hold when linearised at either fit, and when the consistent explanation may
        take a larger excess energy than the one that suits the inconsistent.
        """

        def model(fit: Regression, freedom: float = 1.0) -> tuple[LinearModel, Array]:
            sigma = prior.copy()
            sigma[self.surface.excess_columns] *= freedom
            design = fit.design if extra is None else np.hstack([fit.design, extra(fit)])
            return LinearModel(design * sigma, fit.values), weights * sigma

        value, uncertainty = LinearModel.estimate(*model(self.relaxed))
        if abs(value) < criteria.SUSPICIOUS * uncertainty:
            return Discrepancy(value, uncertainty, abs(value) / uncertainty)
        statistic = [
            constraint_statistic([model(fit, freedom) for freedom in criteria.AMPLITUDE_FREEDOM])
            for fit in (self.relaxed, self.strict)
        ]
        return Discrepancy(value, uncertainty, min(abs(value) / uncertainty, *statistic))

    def unit(self, column: int) -> Array:
        """The weights that pick one coefficient."""
        return np.eye(1, self.surface.size, column).ravel()


def fit_mixture(
    obs: Observations, group: RowGroup, pure: tuple[PureCurveFit, ...]
) -> MixtureFit | None:
    """None if no smooth potential could be fitted."""
    targets = Targets.of(obs, group.rows, group.gases, group.temperature)
    assumed = bool(obs.assumed[group.rows].any())
    limit = threshold(criteria.ROW_ALARMS, int(obs.is_mixture.sum()))
    fit, amplitude, bias = _first_fit(targets, pure), FIRST_AMPLITUDE, criteria.USUAL_BIAS
    surface = fit.potential.surface
    if fit.chi_square == np.inf:
        return None

    outliers: list[Outlier] = []
    worst = None
    for _ in range(MAX_ROUNDS):
        before = amplitude, bias, len(outliers)
        if np.abs(fit.potential.c[surface.is_bias]).max() > criteria.GROSS_BIAS:
            bias = criteria.FREE_BIAS
        stated = replace(fit, targets=replace(targets, scale=1.0))
        models = [stated.under(surface.prior(size, bias)) for size in criteria.AMPLITUDES]
        chosen, scale = choose_prior(models, targets.count, scale_prior(assumed))
        amplitude = criteria.AMPLITUDES[chosen]
        if fit.settled and len(group.rows) - len(outliers) >= criteria.MIXTURE_ROWS_TO_JUDGE_ONE:
            suspect = _most_suspect(stated, models, group, obs)
            worst = suspect.statistic
            if worst > limit and len(outliers) < most_wrong(len(group.rows)):
                outliers.append(suspect)
                worst = 0.0
                targets = targets.without(int(np.searchsorted(group.rows, suspect.row)))
        rescaled = abs(np.log(scale / fit.targets.scale)) > RESCALED
        targets = replace(targets, scale=scale)
        fit = replace(fit, targets=targets, prior=surface.prior(amplitude, bias)).minimised()
        if before == (amplitude, bias, len(outliers)) and not rescaled:
            break
    if not fit.settled:
        return None
    sized = tuple(_with_deviation(outlier, fit, group) for outlier in outliers)
    return MixtureFit(obs, group, pure, _without_bias(fit), fit, sized, worst, limit)


def _first_fit(targets: Targets, pure: tuple[PureCurveFit, ...]) -> Regression:
    """From the ideal ψ and the measured x, with ever less added error."""
    surface, ideal = Surface.over([gas.curve for gas in pure], targets.ln_f)
    measured = (targets.is_loading & (targets.amounts > targets.knee)).all(axis=1, keepdims=True)
    ln_x = np.log(split(np.log(np.where(measured, targets.amounts, 1.0)))[1])
    states = np.where(measured, split(ideal)[0][:, None] + ln_x, ideal)
    prior = surface.prior(FIRST_AMPLITUDE, criteria.USUAL_BIAS)
    c = np.zeros(surface.size)
    ideal_amounts = targets.pick @ np.exp(
        surface.realise(c).outputs(ideal, targets.drift)[:, len(pure) :, None]
    )
    ratio = (targets.amounts * targets.observed).sum() / ideal_amounts[targets.observed].sum()
    if ratio > 0 and abs(np.log(ratio)) > WRONG_UNIT:
        c[surface.bias_columns("scale")] = np.log(ratio)
        prior = surface.prior(FIRST_AMPLITUDE, criteria.FREE_BIAS)
    fit = Regression(targets, prior, surface.realise(c), states)
    for added_error in ADDED_ERRORS:
        fit = replace(fit, targets=replace(targets, added_error=added_error)).minimised(ROUGH_STEPS)
    return replace(
        fit, targets=replace(targets, added_error=criteria.LEAST_UNCERTAINTY)
    ).minimised()


def _without_bias(fit: Regression) -> Regression:
    surface = fit.potential.surface
    allowed = ~surface.is_bias
    potential = surface.realise(fit.potential.c * allowed)
    strict = replace(fit, prior=fit.prior * allowed, potential=potential)
    return strict.minimised() if strict.chi_square < np.inf else fit


def _on_special_sites(obs: Observations, group: RowGroup, outlier: Outlier) -> bool:
    """Whether a gas's most dilute row is high, yet simply continues the rows before it.

    If a few sites take one gas far more strongly than the rest, its loading does not head for zero
    with its y. The outermost row of an isobar then looks too high, and much of ψ hides beyond it.
    """
    order = group.rows[np.argsort(obs.y[group.rows, outlier.gas])][
        : criteria.SPECIAL_SITE_NEIGHBOURS + 1
    ]
    if (
        group.shape != "isobar"
        or len(order) <= criteria.SPECIAL_SITE_NEIGHBOURS
        or order[0] != outlier.row
    ):
        return False
    y, loading = obs.y[order, outlier.gas], obs.loading[order, outlier.gas]
    weights = np.append(-1, np.linalg.pinv(np.vander(y[1:] - y[0], 3))[-1])
    sigma = np.linalg.norm(weights * obs.loading_uncertainty[order, outlier.gas])
    return bool(
        outlier.deviation > 0 and abs(weights @ loading) < criteria.SPECIAL_SITE_AGREEMENT * sigma
    )


def _most_suspect(
    fit: Regression, models: list[LinearModel], group: RowGroup, obs: Observations
) -> Outlier:
    """The row that the others explain least."""
    targets, gases = fit.targets, len(group.gases)
    assumed = bool(obs.assumed[group.rows].any())
    trends = [
        LinearModel(np.hstack([fit.model.design, size * _trend(fit, width)]), fit.values)
        for size, width, _ in criteria.TRENDS
    ]
    costs = [0] * len(models) + [cost for _, _, cost in criteria.TRENDS]
    ratios, _ = row_ratios(models + trends, targets.count, scale_prior(assumed), gases, costs)
    at, statistic, rival = worst_row(
        group.rows, ratios, targets.observed.sum(axis=1), obs.allowance(group.rows)
    )
    return Outlier(int(group.rows[at]), statistic, rival)


def _with_deviation(outlier: Outlier, fit: Regression, group: RowGroup) -> Outlier:
    """With the loading that deviates most from the fit of the other rows, and by how much."""
    at, targets = int(np.searchsorted(group.rows, outlier.row)), fit.targets
    outputs = fit.potential.outputs(fit.states, targets.drift)
    expected = targets.pick[at] @ np.exp(outputs[at, len(group.gases) :])
    sigma = np.sqrt(targets.covariance[at].diagonal())
    residuals = np.abs(targets.amounts[at] - expected) / np.where(sigma > 0, sigma, np.inf)
    gas = int(np.argmax(residuals))
    deviation = float(targets.amounts[at, gas] / expected[gas] - 1)
    return replace(outlier, gas=int(group.gases[gas]), deviation=deviation)


def _trend(fit: Regression, width: float) -> Array:
    """Columns for residuals of each gas's loading that vary smoothly from row to row."""
    place = fit.targets.ln_f
    centres = place[:: len(place) // MAX_TREND_CENTRES + 1]
    waves = np.exp(-((place[:, None] - centres) ** 2).sum(axis=2) / width**2) + 1e-12
    waves /= np.linalg.norm(waves, axis=1, keepdims=True)
    columns: Array = fit.loading_effects[..., None] * waves[:, None, None]
    return columns.reshape(fit.states.size, -1)
