"""Would the rows be more consistent if one gas's loadings, or its pure isotherm, were scaled?

Three routes estimate such a factor, each from other rows (docs/theory.md, Eqs. 5.5 to 5.7). Rows
that cover an area or join states of known ψ fix it by a law. On any other curve it rests on a bound
on non-ideality, which is tight for the gas that holds most of the adsorbed phase.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from ...numeric import Array, Index, Mask
from .. import criteria
from .linear import LinearModel
from .mixture import MixtureFit
from .regression import Regression
from .surface import split

Route = Literal["potential", "end-point", "zero-loading"]
Columns = Callable[[Regression], Array]


@dataclass(frozen=True)
class Discrepancy:
    """A quantity that thermodynamics makes zero, its 95 % interval, and its statistic in σ.

    `deviance` is that of the rows with the quantity free: the lower, the better it explains them.
    `at_strict` is the statistic when linearised at the fit that obeys thermodynamics.
    """

    value: float
    uncertainty: float
    statistic: float
    low: float = -np.inf
    high: float = np.inf
    deviance: float = np.inf
    at_strict: float = np.inf


@dataclass(frozen=True, eq=False)
class Estimator:
    """Estimates of bias terms beside the consistent models of one fit, which it keeps."""

    fit: MixtureFit
    _models: dict[tuple[int, float], LinearModel] = field(default_factory=dict)

    def __call__(self, columns: Columns, least: float = 0.0, most: float = np.inf) -> Discrepancy:
        """The first column's coefficient, with the others free too.

        The excess energy has at `least` that amplitude. The consistent explanation may take a
        larger one than suits the biased, up to `most`.
        """
        trials = max(least, self.fit.amplitude) * np.array(criteria.AMPLITUDE_FREEDOM)
        trials = trials[trials <= most]
        value, sigma, cost = self._profile(self.fit.relaxed, columns, trials)
        statistic = np.sqrt((cost - cost.min() + (value / sigma) ** 2).min())
        at_strict = statistic
        if statistic > criteria.SUSPICIOUS:
            other, its_sigma, its_cost = self._profile(self.fit.strict, columns, trials)
            squares = its_cost - its_cost.min() + (other / its_sigma) ** 2
            at_strict = np.fmin(statistic, np.sqrt(squares.min()))
        best = int(np.argmin(cost))
        if sigma[best] > criteria.LOOSEST_BOUND:
            at_strict = 0.0  # So loose an estimate can raise a doubt, and no more.
        reach = sigma * np.sqrt(criteria.COVERAGE**2 - (cost - cost[best]))
        low, high = np.fmin.reduce(value - reach), np.fmax.reduce(value + reach)
        return Discrepancy(
            *map(float, (value[best], sigma[best], statistic, low, high, cost[best], at_strict))
        )

    def suffices(self, found: Discrepancy) -> bool:
        """Whether one term explains the rows as well as all bias terms together do."""
        return found.deviance < self._all_free

    def is_quotable(self, found: Discrepancy) -> bool:
        terms = self.fit.relaxed.potential.c[self.fit.surface.is_bias]
        return bool(np.abs(terms).max() < criteria.LINEAR_BIAS or self.suffices(found))

    @cached_property
    def _all_free(self) -> float:
        columns = _terms(np.flatnonzero(self.fit.surface.is_bias))
        return float(self._profile(self.fit.relaxed, columns, np.array([self.fit.amplitude]))[2, 0])

    def _profile(self, at: Regression, columns: Columns, amplitudes: Array) -> Array:
        """The estimate, its uncertainty and the deviance, at each amplitude."""
        design, results = columns(at), []
        for amplitude in amplitudes.tolist():
            key = id(at), amplitude
            if key not in self._models:
                self._models[key] = self.fit.consistent(at, amplitude)
            results.append(self._models[key].freeing(design, criteria.FREE_BIAS))
        value, sigma, deviance = np.transpose(results)
        return np.array([value, np.hypot(sigma, self.fit.own_error), deviance])


@dataclass(frozen=True, eq=False)
class Bias:
    """ln of the factor by which a gas's mixture loadings, or else its pure ones, are too high.

    `gas` is a position in the group, and `members` the rows that show it. `by_law` is false where
    it rests on a bound on non-ideality.
    """

    estimator: Estimator
    route: Route
    gas: int
    members: Mask
    columns: Columns
    of_pure: bool = False
    by_law: bool = True

    @property
    def fit(self) -> MixtureFit:
        return self.estimator.fit

    @property
    def component(self) -> int:
        """The gas's position in the data."""
        return int(self.fit.group.gases[self.gas])

    @property
    def column(self) -> int:
        """Its coefficient in the surface."""
        return int(self.fit.surface.bias_columns("pure" if self.of_pure else "scale")[self.gas])

    @cached_property
    def discrepancy(self) -> Discrepancy:
        return self.estimator(self.columns, *self._amplitudes)

    @cached_property
    def extreme(self) -> Discrepancy:
        """What remains of it in the most non-ideal systems that are known. A law holds in all."""
        if self.by_law:
            return self.discrepancy
        return self.estimator(self.columns, criteria.EXTREME_AMPLITUDE, self._amplitudes[1])

    @property
    def surviving(self) -> float:
        """The least statistic: a failure must hold at either linearisation, and in the extreme."""
        return min(self.discrepancy.statistic, self.discrepancy.at_strict, self.extreme.at_strict)

    def beside(self, others: list[int]) -> Discrepancy:
        """With the mixture loadings of other gases free to be biased too."""
        columns = self.fit.surface.bias_columns("scale")[[self.gas, *others]]
        return self.estimator(_terms(columns), *self._amplitudes)

    @property
    def below_pure(self) -> float:
        """The σ by which the rows' ψ lies below the pure gas's, which a law forbids (Eq. 5.7)."""
        fit, found = self.fit.relaxed, self.discrepancy
        if found.uncertainty > criteria.LOOSEST_BOUND:
            return 0.0
        ln_psi, x = split(fit.states)
        gas = fit.potential.pure[self.gas]
        alone = gas.curve.at(gas.ln_psi, fit.targets.ln_f[:, self.gas])
        least = np.log1p(np.maximum(np.expm1(alone - ln_psi) / x[:, self.gas], -0.99)).max()
        return float((least - found.value * (-1 if self.of_pure else 1)) / found.uncertainty)

    @cached_property
    def is_test(self) -> bool:
        """A bound tests only the major gas. The other's bias looks just like non-ideality."""
        return self.by_law or bool(self.fit.x.mean(axis=0).argmax() == self.gas)

    @property
    def _amplitudes(self) -> tuple[float, float]:
        """The least and the most."""
        if not self.is_test:
            return criteria.OPEN_AMPLITUDE, np.inf
        usual = not self.by_law and self.fit.amplitude <= criteria.EXTREME_AMPLITUDE
        return 0.0, criteria.MOST_KNOWN_AMPLITUDE if usual else np.inf


def biases(fit: MixtureFit, closed_isobar: bool) -> list[Bias]:
    """By each route that the rows leave open."""
    estimator = Estimator(fit)
    by_law = fit.complete and (fit.group.shape == "area" or closed_isobar or _joins_pure_ends(fit))
    return _at_ends(estimator) + _at_zero_loading(estimator) + _through_potential(estimator, by_law)


def _terms(columns: Index, sign: float = 1.0) -> Columns:
    return lambda at: sign * at.design[:, columns]


def _joins_pure_ends(fit: MixtureFit) -> bool:
    """Whether a binary path runs from one state of known ψ to another, at any pressures."""
    known = len(fit.pure) == 2 and fit.has_pure_isotherms
    y = fit.obs.y[np.ix_(fit.group.rows, fit.group.gases)]
    spans = (np.minimum(fit.x, y).max(axis=0) > criteria.NEAR_END).all()
    return bool(known and spans and fit.group.shape == "path" and len(fit.group.rows) > 2)


def _through_potential(estimator: Estimator, by_law: bool) -> list[Bias]:
    """With everything else held to thermodynamics: the sharpest test of each single bias."""
    fit, found = estimator.fit, []
    everywhere = np.ones(len(fit.group.rows), dtype=bool)
    scale, of_pure = (fit.surface.bias_columns(term)[:, None] for term in ("scale", "pure"))
    # Off an area, a gas needs its pure isotherm, and something must say how much there is of each.
    counted = all(pure.known or given for pure, given in zip(fit.pure, fit.reported, strict=True))
    for gas, pure in enumerate(fit.pure):
        if not (by_law or (counted and pure.known and fit.reported[gas])):
            continue
        bias = Bias(estimator, "potential", gas, everywhere, _terms(scale[gas]), False, by_law)
        suspicious = bias.is_test and bias.discrepancy.statistic > criteria.SUSPICIOUS
        if by_law or suspicious or bias.discrepancy.uncertainty < criteria.LOOSEST_BOUND:
            found.append(bias)
            if pure.known and bias.is_test:
                found.append(replace(bias, columns=_terms(of_pure[gas], -1), of_pure=True))
    return found


def _at_ends(estimator: Estimator) -> list[Bias]:
    """With the interior free to break thermodynamics, so that only the ends speak."""
    fit = estimator.fit
    free = np.append(fit.surface.bias_columns("scale"), fit.surface.bias_columns("interior"))
    y = fit.obs.y[np.ix_(fit.group.rows, fit.group.gases)]
    least_y = criteria.ALMOST_PURE if fit.group.shape in ("sweep", "point") else criteria.NEAR_END
    kept = fit.strict.targets.observed.any(axis=1, keepdims=True)
    rich = (fit.x > criteria.NEAR_END) & kept
    return [
        Bias(estimator, "end-point", gas, rich[:, gas], _terms(np.roll(free, -gas)))
        for gas, pure in enumerate(fit.pure)
        if pure.known and fit.reported[gas] and (rich & (y > least_y))[:, gas].any()
    ]


def _at_zero_loading(estimator: Estimator) -> list[Bias]:
    """With the other rows free to be biased as well, so that only Henry's region speaks."""
    fit = estimator.fit
    if not fit.has_pure_isotherms:
        return []
    # A stepped isotherm passes through n = ψ again, far from Henry's law.
    ln_psi, low = split(fit.relaxed.states)[0], np.ones(len(fit.group.rows), dtype=bool)
    for gas in fit.relaxed.potential.pure:
        measured = gas.curve.ln_f >= np.log(gas.curve.measured[0]) - 1e-9
        lag = np.abs(gas.ln_n - gas.ln_psi)
        lag = np.maximum(lag, np.maximum.accumulate(lag * measured))
        low &= np.interp(ln_psi, gas.ln_psi, lag) < criteria.HENRY_LIKE

    def columns(gas: int) -> Columns:
        parts = np.hstack([np.outer(rows, np.ones(len(fit.pure))) for rows in (low, ~low)])
        changes = parts[:, None] * np.tile(np.eye(len(fit.pure)), 2)
        return lambda at: at.effects(np.roll(changes, -gas, axis=2))

    return [
        Bias(estimator, "zero-loading", gas, low, columns(gas))
        for gas in np.flatnonzero(fit.strict.targets.is_loading[low].any(axis=0)).tolist()
    ]
