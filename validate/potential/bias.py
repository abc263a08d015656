"""Would the rows be more consistent if one gas's loadings, or its pure isotherm, were scaled?

Three routes estimate such a factor, each from other rows (docs/theory.md, section 6).
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...numeric import Array, Mask
from .. import criteria
from .mixture import Discrepancy, MixtureFit
from .regression import Regression
from .surface import split

Route = Literal["potential", "end-point", "zero-loading"]


@dataclass(frozen=True, eq=False)
class Bias:
    """ln of the factor by which a gas's mixture loadings, or else its pure ones, are too high.

    `gas` is a position in the group, and `members` the rows that show it.
    """

    fit: MixtureFit
    route: Route
    gas: int
    of_pure: bool
    discrepancy: Discrepancy
    members: Mask

    @property
    def column(self) -> int:
        """Its coefficient in the surface."""
        return int(self.fit.surface.bias_columns("pure" if self.of_pure else "scale")[self.gas])


def biases(fit: MixtureFit, closed_isobar: bool) -> list[Bias]:
    """By each route that the shape of the rows leaves open."""
    found = _at_ends(fit) + _at_zero_loading(fit)
    if fit.complete and (fit.group.shape == "area" or closed_isobar or _joins_pure_ends(fit)):
        found += _through_potential(fit)
    return found


def _joins_pure_ends(fit: MixtureFit) -> bool:
    """Whether a binary path runs from one state of known ψ to another, at any pressures."""
    known = len(fit.pure) == 2 and all(pure.known for pure in fit.pure)
    y = fit.obs.y[np.ix_(fit.group.rows, fit.group.gases)]
    spans = (np.minimum(fit.x, y).max(axis=0) > criteria.NEAR_END).all()
    return bool(known and spans and fit.group.shape == "path" and len(fit.group.rows) > 2)


def _low_coverage(fit: MixtureFit) -> Mask:
    """The rows in Henry's region."""
    ln_psi = split(fit.relaxed.states)[0]
    lag = fit.relaxed.potential.standard_states(ln_psi)[1] - ln_psi[:, None]
    return np.asarray((np.abs(lag) < criteria.HENRY_LIKE).all(axis=1))


def _through_potential(fit: MixtureFit) -> list[Bias]:
    """With everything else held to thermodynamics: the sharpest test of each single fault."""
    everywhere = np.ones(len(fit.group.rows), dtype=bool)
    found = []
    for gas, pure in enumerate(fit.pure):
        column = fit.surface.bias_columns("scale")[gas]
        discrepancy = fit.discrepancy(fit.unit(column), fit.allowing(column))
        found.append(Bias(fit, "potential", gas, False, discrepancy, everywhere))
        if pure.known:
            column = fit.surface.bias_columns("pure")[gas]
            discrepancy = fit.discrepancy(-fit.unit(column), fit.allowing(column))
            found.append(Bias(fit, "potential", gas, True, discrepancy, everywhere))
    return found


def _at_ends(fit: MixtureFit) -> list[Bias]:
    """With the interior free to break thermodynamics, so that only the ends speak."""
    scale, interior = fit.surface.bias_columns("scale"), fit.surface.bias_columns("interior")
    prior = fit.allowing(np.append(scale, interior))
    y = fit.obs.y[np.ix_(fit.group.rows, fit.group.gases)]
    least_y = criteria.ALMOST_PURE if fit.group.shape in ("sweep", "point") else criteria.NEAR_END
    kept = fit.strict.targets.observed.any(axis=1, keepdims=True)
    rich = (fit.x > criteria.NEAR_END) & kept
    near = rich & (y > least_y)
    return [
        Bias(
            fit, "end-point", gas, False, fit.discrepancy(fit.unit(scale[gas]), prior), rich[:, gas]
        )
        for gas, pure in enumerate(fit.pure)
        if pure.known and fit.reported[gas] and near[:, gas].any()
    ]


def _at_zero_loading(fit: MixtureFit) -> list[Bias]:
    """With the other rows free to be biased as well, so that only Henry's region speaks."""
    low = _low_coverage(fit)
    if not all(pure.known for pure in fit.pure):
        return []

    def bias_terms(at: Regression) -> Array:
        parts = [at.loading_effects * rows[:, None, None] for rows in (low, ~low)]
        return np.concatenate(parts, axis=2).reshape(at.states.size, -1)

    prior = np.append(fit.strict.prior, [criteria.FREE_BIAS] * 2 * len(fit.pure))
    units = np.eye(len(fit.pure), len(prior), fit.surface.size)
    return [
        Bias(fit, "zero-loading", gas, False, fit.discrepancy(units[gas], prior, bias_terms), low)
        for gas in np.flatnonzero(fit.strict.targets.is_loading[low].any(axis=0)).tolist()
    ]
