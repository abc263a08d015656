"""Would the rows be more consistent if one gas's loadings, or its pure isotherm, were scaled?"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...numeric import Array, Mask
from .mixture import GROSS_FAULTS, Measure, MixtureFit
from .regression import Fit
from .surface import split

# A gas nears its pure end where both its x and its y are above this; on a sweep, where y is fixed,
# only if it is almost pure.
NEAR_END, ALMOST_PURE = 0.6, 0.97
# Coverage is low while every pure gas is this close to Henry's law, n = ψ.
HENRY_LIKE = 0.12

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
    measure: Measure
    members: Mask

    @property
    def column(self) -> int:
        """Its coefficient in the surface."""
        return int(self.fit.surface.fault_columns("pure" if self.of_pure else "scale")[self.gas])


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
    spans = (np.minimum(fit.x, y).max(axis=0) > NEAR_END).all()
    return bool(known and spans and fit.group.shape == "path" and len(fit.group.rows) > 2)


def _low_coverage(fit: MixtureFit) -> Mask:
    """The rows in Henry's region."""
    ln_psi = split(fit.relaxed.states)[0]
    lag = fit.relaxed.potential.standard_states(ln_psi)[1] - ln_psi[:, None]
    return np.asarray((np.abs(lag) < HENRY_LIKE).all(axis=1))


def _through_potential(fit: MixtureFit) -> list[Bias]:
    """With everything else held to thermodynamics: the sharpest test of each single fault."""
    everywhere = np.ones(len(fit.group.rows), dtype=bool)
    found = []
    for gas, pure in enumerate(fit.pure):
        column = fit.surface.fault_columns("scale")[gas]
        measure = fit.measure(fit.unit(column), fit.allowing(column))
        found.append(Bias(fit, "potential", gas, False, measure, everywhere))
        if pure.known:
            column = fit.surface.fault_columns("pure")[gas]
            measure = fit.measure(-fit.unit(column), fit.allowing(column))
            found.append(Bias(fit, "potential", gas, True, measure, everywhere))
    return found


def _at_ends(fit: MixtureFit) -> list[Bias]:
    """With the interior free to break thermodynamics, so that only the ends speak."""
    scale, interior = fit.surface.fault_columns("scale"), fit.surface.fault_columns("interior")
    prior = fit.allowing(np.append(scale, interior))
    y = fit.obs.y[np.ix_(fit.group.rows, fit.group.gases)]
    least_y = ALMOST_PURE if fit.group.shape in ("sweep", "point") else NEAR_END
    kept = fit.strict.targets.observed.any(axis=1, keepdims=True)
    rich = (fit.x > NEAR_END) & kept
    near = rich & (y > least_y)
    return [
        Bias(fit, "end-point", gas, False, fit.measure(fit.unit(scale[gas]), prior), rich[:, gas])
        for gas, pure in enumerate(fit.pure)
        if pure.known and fit.reported[gas] and near[:, gas].any()
    ]


def _at_zero_loading(fit: MixtureFit) -> list[Bias]:
    """With the other rows free to be biased as well, so that only Henry's region speaks."""
    low = _low_coverage(fit)
    if not all(pure.known for pure in fit.pure):
        return []

    def faults(at: Fit) -> Array:
        parts = [at.loading_effects * rows[:, None, None] for rows in (low, ~low)]
        return np.concatenate(parts, axis=2).reshape(at.states.size, -1)

    prior = np.append(fit.strict.prior, [GROSS_FAULTS] * 2 * len(fit.pure))
    units = np.eye(len(fit.pure), len(prior), fit.surface.size)
    return [
        Bias(fit, "zero-loading", gas, False, fit.measure(units[gas], prior, faults), low)
        for gas in np.flatnonzero(fit.strict.targets.is_loading[low].any(axis=0)).tolist()
    ]
