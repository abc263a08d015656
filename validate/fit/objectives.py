"""What a fit of excess constants minimises. A new objective is one class and its registration."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from ...gibbs.mixture import Mixture
from ...gibbs.specifications import from_loading
from ...gibbs.stable import stable_state
from ...numeric import Array, Index, Mask
from .mixture_points import MixturePoints
from .tangent import Tangent

# No loading of a mixture counts as better known than this share of the total: the solver's limit.
FINEST_SHARE = 1e-7


@dataclass(frozen=True, eq=False)
class Objective(ABC):
    """The sum of |residual| to some `power` over the rows.

    `reference` is a model near the rows. Residuals that are `weighted` are in standard
    uncertainties, and the reference says how an error in P or y moves a loading.
    """

    name: ClassVar[str]
    description: ClassVar[str]
    needs: ClassVar[str]
    power: ClassVar[int] = 2
    weighted: ClassVar[bool] = False

    points: MixturePoints
    reference: Mixture

    @classmethod
    @abstractmethod
    def terms(cls, points: MixturePoints) -> Mask:
        """(N, K): which of a row's possible residuals its measurements give."""

    @abstractmethod
    def misses(self, states: Tangent, mixture: Mixture) -> Array:
        """(N, K): the residuals of `mixture`, which is that of `states` or near it."""

    def solve(self, mixture: Mixture) -> Tangent:
        """The stable state at each row's fugacities."""
        return stable_states(mixture, self.points.fugacity, self.points.temperature)

    def residuals(self, states: Tangent, mixture: Mixture | None = None) -> Array:
        with np.errstate(all="ignore"):
            return self.misses(states, mixture or states.mixture)[self.used]

    def value(self, residuals: Array) -> float:
        """The objective as it is reported: per residual."""
        return float(np.mean(np.abs(residuals) ** self.power))

    @cached_property
    def used(self) -> Mask:
        return self.terms(self.points)

    @cached_property
    def row_of(self) -> Index:
        """The row, among the points, of each residual."""
        return np.nonzero(self.used)[0]


class Loadings(Objective):
    """χ² of each gas's loading at the measured P and y, or of the total if only that is given."""

    name = "loadings"
    description = "mean squared miss of the loadings, in standard uncertainties"
    needs = "a loading"
    weighted = True

    @classmethod
    def terms(cls, points: MixturePoints) -> Mask:
        given = points.present & np.isfinite(points.loading)
        incomplete = (given != points.present).any(axis=1)
        return np.column_stack([given, incomplete & np.isfinite(points.total)])

    def misses(self, states: Tangent, mixture: Mixture) -> Array:
        predicted = states.loading_of(mixture) @ self._quantities.T
        measured = np.column_stack([self.points.loading, self.points.total])
        misses = np.where(self.used, predicted - measured, 0.0)
        return np.asarray(np.einsum("nij,nj->ni", self._whitening, misses))

    @cached_property
    def _quantities(self) -> Array:
        """From loadings to what may be measured: each of them, and their sum."""
        gases = self.points.fugacity.shape[1]
        return np.vstack([np.eye(gases), np.ones(gases)])

    @cached_property
    def _whitening(self) -> Array:
        points, states = self.points, self.solve(self.reference)
        moved = self._quantities @ states.jacobian
        covariance = moved @ points.ln_f_covariance @ moved.transpose(0, 2, 1)
        covariance[:, :-1, :-1] += points.loading_covariance
        covariance[:, -1, -1] += points.total_uncertainty**2

        total = np.nan_to_num(states.loading.sum(axis=1), nan=1.0)[:, None]
        # A loading of zero with a relative uncertainty would otherwise count as exact.
        unseen = np.column_stack([points.loading, points.total]) == 0
        floor = np.where(unseen, states.loading @ self._quantities.T, 0.0) + FINEST_SHARE * total
        diagonal = np.where(self.used, np.nan_to_num(floor, nan=1.0) ** 2, 1.0)
        covariance = np.where(self.used[:, :, None] & self.used[:, None, :], covariance, 0.0)
        covariance += diagonal[:, :, None] * np.eye(len(self._quantities))
        return np.asarray(np.linalg.inv(np.linalg.cholesky(covariance)))


class Kaur(Objective):
    """The average relative deviation of x₁: Kaur et al. (2019), Eq. 21."""

    name = "kaur"
    description = "mean relative deviation of x of the first gas (Kaur et al., 2019, Eq. 21)"
    needs = "the loading of every gas"
    power = 1

    @classmethod
    def terms(cls, points: MixturePoints) -> Mask:
        return ((points.loading[points.first_gas] > 0) & (points.total > 0))[:, None]

    def misses(self, states: Tangent, mixture: Mixture) -> Array:
        loading, points = states.loading_of(mixture), self.points
        measured = points.loading[points.first_gas] / points.total
        return np.asarray(loading[points.first_gas] / loading.sum(axis=1) / measured - 1)[:, None]


class Siperstein(Objective):
    """The errors of pressure and selectivity at the measured loadings, as squared logarithms.

    Siperstein and Myers (2001), Eqs. 38 to 40. The selectivities are those of a row's first gas.
    """

    name = "siperstein"
    description = "mean squared error of ln P and ln selectivity at the measured loadings"
    needs = "a loading above zero of every gas"

    @classmethod
    def terms(cls, points: MixturePoints) -> Mask:
        return points.present & points.complete[:, None]

    def solve(self, mixture: Mixture) -> Tangent:
        return states_at_loadings(mixture, self.points.loading, self.points.temperature)

    def misses(self, states: Tangent, mixture: Mixture) -> Array:
        fugacity, points = states.fugacity_of(mixture), self.points
        ln_ratio = np.log(fugacity / points.fugacity)
        misses = ln_ratio - ln_ratio[points.first_gas][:, None]
        misses[points.first_gas] = np.log(fugacity.sum(axis=1) / points.fugacity.sum(axis=1))
        return np.asarray(misses)


OBJECTIVES: dict[str, type[Objective]] = {kind.name: kind for kind in (Loadings, Kaur, Siperstein)}


def stable_states(mixture: Mixture, fugacity: Array, temperature: Array) -> Tangent:
    found = stable_state(mixture, fugacity, temperature)
    return Tangent(mixture, temperature, found.x, found.psi, fugacity, found.loading)


def states_at_loadings(mixture: Mixture, loading: Array, temperature: Array) -> Tangent:
    found = from_loading(mixture, loading, temperature)
    return Tangent(mixture, temperature, found.x, found.psi, found.fugacity, loading)
